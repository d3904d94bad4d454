//! Users and their credentials, teams, and the access lists that name either.

pub mod access_lists;
mod authenticator;
mod authorship;
pub mod members;
mod password;
pub mod role;
pub mod signatures;
mod tables;
pub mod teams;
mod throttle;
pub mod tokens;
pub mod users;

pub use access_lists::Guarded;
pub use authenticator::{Authenticator, Credential, Denial, REVOCATION_DELAY};
pub use authorship::{Authored, by_caller};
pub use password::PasswordHash;
pub use role::{Role, as_admin, is_admin};
pub use tables::{Access, AccessLists, Grants, MembershipRequests, TeamMembers, Teams, Tokens, Users};
pub use users::name_of;

use crate::engine::model::{Declarations, Table};

pub fn declare(sets: &mut Declarations) {
    sets.add(tables::Principals::declaration().internal());
    sets.add(users::set());
    sets.add(Tokens::declaration().internal());
    sets.add(tables::SigningKeys::declaration().internal());
    sets.add(teams::set());
    sets.add(members::set());
    sets.add(members::requests());
    sets.add(access_lists::lists());
    sets.add(access_lists::grants());
}
