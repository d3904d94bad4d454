//! Rules that need more than one change to have been made.

use std::cell::RefCell;
use std::collections::HashSet;

use super::{Record, Transaction};
use crate::base::Result;
use crate::engine::model::EntitySet;
use crate::store::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Once a request's whole body is stored, and before its reply is written.
    EndOfRequest,
    /// After the last request of a change set, so that those before may pass through a broken state.
    Commit,
}

type AnyWork = dyn Fn(&Transaction, &Record) -> Result<()>;

pub(super) struct Deferred {
    stage: Stage,
    set: &'static EntitySet,
    key: Box<[Value]>,
    /// The address of the typed function, by which a repeat is known.
    identity: usize,
    work: Box<AnyWork>,
}

pub(super) type Notes = RefCell<HashSet<(&'static str, i64)>>;

impl Transaction<'_> {
    /// Remembers, until the transaction ends, that `fact` is true of the row with this id. Returns whether that is news.
    pub fn note(&self, fact: &'static str, id: i64) -> bool {
        self.notes.borrow_mut().insert((fact, id))
    }

    pub fn has_noted(&self, fact: &'static str, id: i64) -> bool {
        self.notes.borrow().contains(&(fact, id))
    }

    /// Runs `work` later on the row as it then is, unless it has been deleted.
    pub fn defer<S: 'static>(
        &self,
        stage: Stage,
        record: &Record<S>,
        work: fn(&Transaction, &Record<S>) -> Result<()>,
    ) {
        let mut deferred = self.deferred.borrow_mut();
        let identity = work as usize;
        let is_repeat =
            |last: &Deferred| (last.set.name, &*last.key, last.identity) == (record.set.name, record.key(), identity);
        if !deferred.last().is_some_and(is_repeat) {
            let work = Box::new(move |tx: &Transaction, record: &Record| work(tx, &record.as_row_of()));
            deferred.push(Deferred { stage, set: record.set, key: record.key().into(), identity, work });
        }
    }

    /// Runs what was deferred to this stage or an earlier one.
    pub fn reach(&self, stage: Stage) -> Result<()> {
        loop {
            let due: Vec<_> = self.deferred.borrow_mut().extract_if(.., |deferred| deferred.stage <= stage).collect();
            if due.is_empty() {
                return Ok(());
            }
            for Deferred { set, key, work, .. } in due {
                if let Some(record) = Record::with_key(self.db, set, &key)? {
                    self.as_consequence(|| work(self, &record))?;
                }
            }
        }
    }
}
