//! The `intake` command.

use super::sheets::{Disk, load_or_rehearse};
use super::{Place, Result, say};
use crate::engine::write::{Mode, Transaction};
use crate::pipeline;
use crate::scoring::intake::{self, Options};

pub(super) fn run(place: &Place, file: &str, options: &Options) -> Result {
    let (db, disk) = (place.open()?, Disk::new()?);
    // The progress bar goes with `disk`, before anything is printed.
    let load = move |tx: &Transaction| intake::load(tx, &disk, file, true, options);
    say(load_or_rehearse(&db, options.dry_run, || pipeline::act(&db, "intake", Mode::Request, load))?)
}
