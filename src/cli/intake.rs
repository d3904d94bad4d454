//! The `intake` command.

use super::sheets::{Disk, load_or_rehearse};
use super::transaction::act;
use super::{Result, TenantOptions, say};
use crate::areas::intake::{self, Options};
use crate::engine::write::{Mode, Transaction};

pub(super) fn run(tenants: &TenantOptions, file: &str, options: &Options) -> Result {
    let (db, disk) = (tenants.open()?, Disk::new()?);
    // The progress bar goes with `disk`, before anything is printed.
    let load = move |tx: &Transaction| intake::load(tx, &disk, file, true, options);
    say(load_or_rehearse(&db, options.dry_run, || act(&db, "intake", Mode::Request, load))?)
}
