//! Updating a row together with its `LastUpdatedOn`.

use super::tables::{Contents, Contributions, Programs, Reviews};
use crate::base::Result;
use crate::engine::model::{Col, Table, Time};
use crate::engine::write::{Draft, Record, Transaction};

pub(super) trait Timestamped: Table {
    const LAST_UPDATED_ON: Col<Self, Time>;
}

impl Timestamped for Programs {
    const LAST_UPDATED_ON: Col<Self, Time> = Self::LastUpdatedOn;
}

impl Timestamped for Contents {
    const LAST_UPDATED_ON: Col<Self, Time> = Self::LastUpdatedOn;
}

impl Timestamped for Contributions {
    const LAST_UPDATED_ON: Col<Self, Time> = Self::LastUpdatedOn;
}

impl Timestamped for Reviews {
    const LAST_UPDATED_ON: Col<Self, Time> = Self::LastUpdatedOn;
}

pub(super) fn save<S: Timestamped>(tx: &Transaction, old: &Record<S>, changed: Draft<S>) -> Result<Record<S>> {
    tx.update(old, changed.with(S::LAST_UPDATED_ON, tx.context.now))
}
