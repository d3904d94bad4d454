//! Users, their roles and their credentials.

mod authenticator;
mod password;
pub mod role;
mod throttle;
pub mod tokens;
pub mod users;

use crate::store;

pub use authenticator::{Authenticator, Credential, Denial, REVOCATION_DELAY};
pub use password::PasswordHash;
pub use role::Role;
pub use users::User;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub type Result<T> = std::result::Result<T, Error>;
