//! Users, their roles and their credentials.

mod authenticator;
pub mod grants;
pub mod members;
mod password;
pub mod role;
pub mod teams;
mod throttle;
pub mod tokens;
pub mod users;

use crate::engine::model::Declarations;
use crate::store;

pub use authenticator::{Authenticator, Credential, Denial, REVOCATION_DELAY};
pub use password::PasswordHash;
pub use role::{Role, as_admin, is_admin};
pub use users::{User, name_of};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn declare(sets: &mut Declarations) {
    sets.add([users::set(), teams::set(), members::set(), members::requests(), grants::lists(), grants::set()]);
}
