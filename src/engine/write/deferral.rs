//! Rules that need more than one change to have been made.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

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
    identity: Option<usize>,
    work: Box<AnyWork>,
}

impl Deferred {
    fn new<S>(
        stage: Stage,
        record: &Record<S>,
        work: impl Fn(&Transaction, &Record<S>) -> Result<()> + 'static,
    ) -> Self {
        let work = Box::new(move |tx: &Transaction, record: &Record| work(tx, &record.as_row_of()));
        Self { stage, set: record.set, key: record.key().into(), identity: None, work }
    }
}

#[derive(Default)]
pub(super) struct Notes {
    facts: RefCell<HashSet<(&'static str, i64)>>,
    tallies: RefCell<HashMap<(&'static str, Vec<i64>), i64>>,
}

fn numbers(key: &[Value]) -> Vec<i64> {
    key.iter().filter_map(|part| part.cell().integer()).collect()
}

impl Transaction<'_> {
    /// Remembers, until the transaction ends, that `fact` is true of the row with this id. Returns whether that is news.
    pub fn note(&self, fact: &'static str, id: i64) -> bool {
        self.notes.facts.borrow_mut().insert((fact, id))
    }

    pub fn has_noted(&self, fact: &'static str, id: i64) -> bool {
        self.notes.facts.borrow().contains(&(fact, id))
    }

    /// Adds to a sum that is kept, until it is taken, for the row whose key is these numbers.
    pub fn tally(&self, name: &'static str, key: &[Value], amount: i64) {
        let mut tallies = self.notes.tallies.borrow_mut();
        let sum = tallies.entry((name, numbers(key))).or_default();
        *sum = sum.saturating_add(amount);
    }

    pub fn has_tally(&self, name: &'static str, key: &[Value]) -> bool {
        self.notes.tallies.borrow().contains_key(&(name, numbers(key)))
    }

    pub fn take_tally(&self, name: &'static str, key: &[Value]) -> Option<i64> {
        self.notes.tallies.borrow_mut().remove(&(name, numbers(key)))
    }

    /// Runs `work` later on the row as it then is, unless it has been deleted.
    pub fn defer<S: 'static>(
        &self,
        stage: Stage,
        record: &Record<S>,
        work: fn(&Transaction, &Record<S>) -> Result<()>,
    ) {
        let identity = Some(work as usize);
        let is_repeat =
            |last: &Deferred| (last.set.name, &*last.key, last.identity) == (record.set.name, record.key(), identity);
        if !self.deferred.borrow().last().is_some_and(is_repeat) {
            self.deferred.borrow_mut().push(Deferred { identity, ..Deferred::new(stage, record, work) });
        }
    }

    /// As [`Self::defer`], for work that carries values of its own.
    pub fn defer_closure<S: 'static>(
        &self,
        stage: Stage,
        record: &Record<S>,
        work: impl Fn(&Transaction, &Record<S>) -> Result<()> + 'static,
    ) {
        self.deferred.borrow_mut().push(Deferred::new(stage, record, work));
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
