//! Who may have a file's bytes.

use crate::areas::files::Entities;
use crate::areas::people::role::REPORTER;
use crate::areas::people::{Access, access_lists};
use crate::areas::requirements::approvals;
use crate::base::{Code, Error, Result};
use crate::engine::write::{Record, Transaction};

/// Fails unless the caller has the right to download the entity.
pub fn permit(tx: &Transaction, entity: &Record<Entities>) -> Result<()> {
    refuse_reporter(tx)?;
    access_lists::require(tx, entity, Access::Download)?;
    approvals::require_met(tx, entity.id())
}

/// Why the caller may not download the entity, if that is so.
pub fn refusal(tx: &Transaction, entity: &Record<Entities>) -> Result<Option<Error>> {
    match permit(tx, entity) {
        Err(error) if error.code == Code::Forbidden => Ok(Some(error)),
        outcome => outcome.map(|()| None),
    }
}

pub fn refuse_reporter(tx: &Transaction) -> Result<()> {
    match tx.context.caller.role {
        REPORTER => Err(Code::Forbidden.because("A reporter gets no file's bytes.")),
        _ => Ok(()),
    }
}
