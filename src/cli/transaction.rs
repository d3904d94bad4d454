//! A command's way to the rows.

use super::Result;
use crate::app::act;
use crate::base;
use crate::engine::write::{Mode, Transaction};
use crate::store::Db;

pub(super) fn read<T>(db: &Db, work: impl FnOnce(&Transaction) -> base::Result<T>) -> Result<T> {
    Ok(act(db, "command", Mode::Request, work)?)
}

pub(super) fn change<T>(db: &Db, work: impl FnOnce(&Transaction) -> base::Result<T>) -> Result<T> {
    Ok(db.transaction(|| act(db, "command", Mode::Request, work))?)
}
