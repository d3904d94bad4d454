//! The `rebuild` command.

use std::time::Duration;

use super::transaction::act;
use super::{Result, TenantOptions, say};
use crate::areas::requirements::cache;
use crate::engine::write::Mode;

/// A running server looks for the lock at most this far apart.
const PAUSE: Duration = Duration::from_millis(100);

pub(super) fn run(tenants: &TenantOptions) -> Result {
    let db = tenants.open()?;
    let entities = db.transaction(|| act(&db, "rebuild", Mode::Request, cache::start_rebuilding))?;
    while db.transaction(|| act(&db, "rebuild", Mode::Request, cache::work))? {
        std::thread::sleep(PAUSE);
    }
    say(format_args!("{entities} entities rebuilt"))
}
