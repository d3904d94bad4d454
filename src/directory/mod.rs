//! Who is who: users, their teams, and the access lists that name either.

pub mod grants;
pub mod members;
pub mod teams;
mod users;

pub use users::name_of;

use crate::access::role::ADMIN;
use crate::base::Result;
use crate::engine::model::{Caller, Declarations};
use crate::engine::write::Transaction;
use crate::rest::Route;

pub fn declare(sets: &mut Declarations) {
    sets.add([users::set(), teams::set(), members::set(), members::requests(), grants::lists(), grants::set()]);
}

pub fn routes() -> Vec<Route> {
    [users::routes(), teams::routes(), members::routes()].into_iter().flatten().collect()
}

/// A system administrator passes every permission check.
pub fn is_admin(tx: &Transaction) -> bool {
    tx.context.caller.role == ADMIN
}

/// For what follows from a caller's act, and needs no permission of its own. The trail still names the caller.
pub fn as_admin<T>(tx: &Transaction, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
    tx.acting_as(&Caller { role: ADMIN, ..tx.context.caller.clone() }, work)
}
