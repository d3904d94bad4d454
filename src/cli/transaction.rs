//! A command's way to the rows.

use super::Result;
use crate::app::MODEL;
use crate::areas::people::role::system_caller;
use crate::base;
use crate::engine::write::{Mode, Transaction};
use crate::engine::{Context, Site};
use crate::store::Db;

pub(super) fn read<T>(db: &Db, work: impl FnOnce(&Transaction) -> base::Result<T>) -> Result<T> {
    Ok(act(db, "command", Mode::Request, work)?)
}

pub(super) fn change<T>(db: &Db, work: impl FnOnce(&Transaction) -> base::Result<T>) -> Result<T> {
    Ok(db.transaction(|| act(db, "command", Mode::Request, work))?)
}

/// Does work of the program's own inside a transaction that is already open.
pub(super) fn act<T>(
    db: &Db,
    name: &str,
    mode: Mode,
    work: impl FnOnce(&Transaction) -> base::Result<T>,
) -> base::Result<T> {
    Transaction::run(db, Context::new(*MODEL, &system_caller(name), Site::NOWHERE), mode, work)
}
