//! The `backup` and `restore` commands.

use std::path::Path;

use super::sheets::note_irregular_marks;
use super::{Result, TenantOptions, say};
use crate::app::DEFINITIONS;

pub(super) fn back_up(tenants: &TenantOptions, path: &Path) -> Result {
    let (tenant, name) = (tenants.chosen()?, path.display());
    let done = tenants.storage()?.back_up(&tenant, &DEFINITIONS, path);
    done.map_err(|error| format!("cannot back up tenant '{tenant}' to {name}: {error}"))?;
    say(format_args!("Tenant '{tenant}' is backed up in {name}"))
}

pub(super) fn restore(tenants: &TenantOptions, path: &Path) -> Result {
    let (done, name) = (tenants.storage()?.restore(path, tenants.tenant.as_deref(), &DEFINITIONS), path.display());
    let tenant = done.map_err(|error| format!("cannot restore {name}: {error}"))?;
    say(format_args!("Tenant '{tenant}' is restored from {name}"))?;
    note_irregular_marks(&tenants.open_tenant(&tenant)?)
}
