//! The roles. Each entity set says what they may do with it.

use crate::base::Result;
use crate::engine::model::Caller;
use crate::engine::write::Transaction;

pub const ADMIN: &str = "admin";
pub const PARTICIPANT: &str = "participant";
pub const SCORER: &str = "scorer";
pub const COMPLIANCE: &str = "compliance";
pub const REPORTER: &str = "reporter";

pub const ALL: [&str; 5] = [ADMIN, PARTICIPANT, SCORER, COMPLIANCE, REPORTER];
/// Those whom no access list holds back from reading.
pub const OVERSEERS: &[&str] = &[ADMIN, REPORTER];
/// Those who read what access lists grant them.
pub const MEMBERS: &[&str] = &[PARTICIPANT, SCORER, COMPLIANCE];
pub const WRITERS: &[&str] = &[ADMIN, PARTICIPANT, SCORER, COMPLIANCE];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role(&'static str);

impl Role {
    pub fn named(name: &str) -> Option<Self> {
        ALL.into_iter().find(|known| *known == name).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0
    }
}

/// A system administrator passes every permission check.
pub fn is_admin(tx: &Transaction) -> bool {
    tx.context.caller.role == ADMIN
}

/// For what follows from a caller's act, and needs no permission of its own. The trail still names the caller.
pub fn as_admin<T>(tx: &Transaction, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
    tx.acting_as(&Caller { role: ADMIN, ..tx.context.caller.clone() }, work)
}
