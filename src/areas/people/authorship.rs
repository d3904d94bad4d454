//! Who made a row and who last changed it.

use crate::base::Result;
use crate::engine::model::{Col, Int64, Table, Time};
use crate::engine::write::{Draft, Transaction};

pub trait Authored: Table {
    const CREATED_BY: Col<Self, Int64>;
    const MODIFIED_BY: Col<Self, Int64>;
    const MODIFIED_ON: Col<Self, Time>;
}

/// Records a change as the caller's, made now.
pub fn by_caller<S: Authored>(tx: &Transaction, draft: Draft<S>) -> Result<Draft<S>> {
    let user = tx.context.caller.user()?;
    let creator = draft.get(S::CREATED_BY).unwrap_or(user);
    Ok(draft.with(S::CREATED_BY, creator).with(S::MODIFIED_BY, user).with(S::MODIFIED_ON, tx.context.now))
}
