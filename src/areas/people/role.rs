//! The roles. Each set's policies say what they may do with it.

use crate::base::{Code, Result};
use crate::engine::model::{Caller, Roles, enumeration};
use crate::engine::write::Transaction;

enumeration! {
    pub enum Role: Text {
        Admin = "admin",
        Participant = "participant",
        Scorer = "scorer",
        Compliance = "compliance",
        Reporter = "reporter",
    }
}

pub const ADMIN: &str = Role::Admin.stored();
pub const PARTICIPANT: &str = Role::Participant.stored();
pub const SCORER: &str = Role::Scorer.stored();
pub const COMPLIANCE: &str = Role::Compliance.stored();
pub const REPORTER: &str = Role::Reporter.stored();

pub const ALL: [&str; 5] = [ADMIN, PARTICIPANT, SCORER, COMPLIANCE, REPORTER];
/// Those who read without being in an access list.
pub const OVERSEERS: Roles = &[ADMIN, REPORTER];
/// Those who read what access lists grant them.
pub const MEMBERS: Roles = &[PARTICIPANT, SCORER, COMPLIANCE];
pub const ALL_BUT_ADMINS: Roles = &[PARTICIPANT, SCORER, COMPLIANCE, REPORTER];
pub const WRITERS: Roles = &[ADMIN, PARTICIPANT, SCORER, COMPLIANCE];

/// An admin passes every permission check.
pub fn is_admin(tx: &Transaction) -> bool {
    tx.context.caller.role == ADMIN
}

/// For what follows from a caller's act, and needs no permission of its own. The audit trail still names the caller.
pub fn as_admin<T>(tx: &Transaction, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
    tx.acting_as(&Caller { role: ADMIN, ..tx.context.caller.clone() }, work)
}

pub fn refuse_reporter(caller: &Caller) -> Result<()> {
    if caller.role == REPORTER { Err(Code::Forbidden.because("A reporter only reads.")) } else { Ok(()) }
}

/// The program itself, as the audit trail names it.
pub fn system_caller(name: &str) -> Caller {
    Caller::without_account(format!("({name})"), ADMIN)
}
