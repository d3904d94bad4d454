//! Password hashes and random secrets.

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier, phc};
use sha2::{Digest, Sha256};

use super::tables::Users;
use crate::base::{Code, Result};
use crate::engine::write::Record;

const LONGEST_PASSWORD: usize = 1024;

/// A number that stands for the stored hash. Each hash has a new salt, so even the same password gets a new stamp.
pub(super) fn stamp(user: &Record<Users>) -> i64 {
    Sha256::digest(user.get(Users::PasswordHash)).first_chunk().map_or(0, |bytes| i64::from_be_bytes(*bytes))
}

/// An Argon2id hash, with its salt and costs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PasswordHash(pub(super) String);

impl PasswordHash {
    pub fn of(password: &str) -> Result<Self> {
        if password.is_empty() || password.len() > LONGEST_PASSWORD || password.chars().any(char::is_control) {
            return Err(Code::InvalidValue.because(format!("a password is one line of 1 to {LONGEST_PASSWORD} bytes")));
        }
        let hash = Argon2::default().hash_password(password.as_bytes());
        Ok(Self(hash.map_err(|error| Code::InternalError.because(error.to_string()))?.to_string()))
    }

    pub(super) fn of_user(user: &Record<Users>) -> Self {
        Self(user.get(Users::PasswordHash).to_owned())
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    /// Takes as long without a hash as with one, so that the time does not tell which names exist.
    pub(super) fn verify(hash: Option<&Self>, password: &[u8]) -> bool {
        match hash.and_then(|hash| phc::PasswordHash::new(&hash.0).ok()) {
            Some(hash) => Argon2::default().verify_password(password, &hash).is_ok(),
            None => {
                std::hint::black_box(Argon2::default().hash_password(password).ok());
                false
            }
        }
    }
}
