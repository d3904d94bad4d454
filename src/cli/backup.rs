//! The `backup` and `restore` commands.

use std::path::Path;

use super::{Place, Result, say};
use crate::app::DEFINITIONS;

pub(super) fn back_up(place: &Place, path: &Path) -> Result {
    let (tenant, name) = (place.tenant()?, path.display());
    let done = place.storage()?.back_up(&tenant, &DEFINITIONS, path);
    done.map_err(|error| format!("cannot back up tenant '{tenant}' to {name}: {error}"))?;
    say(format_args!("Tenant '{tenant}' is backed up in {name}"))
}

pub(super) fn restore(place: &Place, path: &Path) -> Result {
    let (done, name) = (place.storage()?.restore(path, place.tenant.as_deref(), &DEFINITIONS), path.display());
    let tenant = done.map_err(|error| format!("cannot restore {name}: {error}"))?;
    say(format_args!("Tenant '{tenant}' is restored from {name}"))
}
