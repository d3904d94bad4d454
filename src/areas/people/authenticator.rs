//! Turns an `Authorization` header into a user, for one tenant.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use parking_lot::RwLock;
use sha2::{Digest, Sha256};
use tokio::sync::Semaphore;

use super::password::PasswordHash;
use super::tables::Tokens;
use super::throttle::{Guesses, Throttle};
use super::tokens;
use super::users::{self, User};
use crate::base::secret::random_secret;
use crate::base::{self, Code};
use crate::engine::Session;
use crate::engine::model::Caller;
use crate::engine::write::Transaction;
use crate::store;

/// A credential is checked against the database again after this long. Whatever withdraws one waits
/// this long before it reports success.
pub const REVOCATION_DELAY: Duration = Duration::from_millis(250);
const MOST_REMEMBERED: usize = 10_000;
const LONGEST_HEADER: usize = 2_048;

/// Each hash takes 19 MiB and a core, and all tenants share them.
static HASHING: Semaphore = Semaphore::const_new(1);
static WAITING_TO_HASH: Semaphore = Semaphore::const_new(256);

pub struct Credential {
    pub user: User,
    /// The id of the bearer token, if it was one.
    pub token: Option<i64>,
    checked: Instant,
}

impl Credential {
    pub fn caller(&self) -> Caller {
        users::signed_in(&self.user, self.token)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Denial {
    #[error("Send credentials: HTTP Basic, or a bearer token.")]
    Missing,
    #[error("The credentials are not valid for this tenant.")]
    Invalid,
    #[error("There have been too many wrong passwords for this user. Try again shortly.")]
    Throttled,
    #[error(transparent)]
    Failed(#[from] base::Error),
}

pub struct Authenticator {
    /// By a salted digest of the header, so that no password stays in memory.
    remembered: RwLock<HashMap<[u8; 32], Arc<Credential>>>,
    salted: Sha256,
    throttle: Throttle,
    guesses: Guesses,
}

impl Authenticator {
    pub fn new() -> io::Result<Self> {
        let salted = Sha256::new_with_prefix(random_secret::<12>()?);
        Ok(Self { remembered: RwLock::default(), salted, throttle: Throttle::default(), guesses: Guesses::default() })
    }

    /// `session` is the server's own.
    pub async fn authenticate(&self, session: &Session, header: Option<&[u8]>) -> Result<Arc<Credential>, Denial> {
        let header = header.ok_or(Denial::Missing)?;
        let key = self.salted.clone().chain_update(header).finalize().into();
        if let Some(fresh) = self.recall(&key).filter(|known| known.checked.elapsed() < REVOCATION_DELAY) {
            return Ok(fresh);
        }
        let text = str::from_utf8(header).ok().filter(|text| text.len() <= LONGEST_HEADER);
        let (scheme, secret) = text.and_then(|text| text.split_once(' ')).ok_or(Denial::Invalid)?;
        match scheme.to_ascii_lowercase().as_str() {
            "basic" => self.check_password(session, key, secret.trim()).await,
            "bearer" => {
                let (token, checked) = (secret.trim().to_owned(), Instant::now());
                let find_holder = move |tx: &Transaction| {
                    let Some(token) = tokens::find_valid(tx, &token)? else { return Ok(None) };
                    Ok(Some((token.id(), tx.parent(&token, Tokens::User)?)))
                };
                let (id, user) = session.read(find_holder).await?.ok_or(Denial::Invalid)?;
                self.admit(key, Credential { user, token: Some(id), checked })
            }
            _ => Err(Denial::Missing),
        }
    }

    async fn check_password(&self, session: &Session, key: [u8; 32], encoded: &str) -> Result<Arc<Credential>, Denial> {
        let decoded = STANDARD.decode(encoded).map_err(|_| Denial::Invalid)?;
        // Older clients send Latin-1.
        let text = String::from_utf8(decoded)
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
        let (name, password) = text.split_once(':').ok_or(Denial::Invalid)?;
        let (wanted, checked) = (name.to_owned(), Instant::now());
        let user = session.read(move |tx| users::find_by_name(tx, &wanted)).await?;
        let hash = user.as_ref().map(PasswordHash::of_user);
        let was_verified = || self.recall(&key).is_some_and(|known| Some(PasswordHash::of_user(&known.user)) == hash);

        let _waiting;
        let mut _hashing = None;
        let (id, now) = (user.as_ref().map(User::id), checked.into());
        if !was_verified() || id.is_some_and(|id| self.guesses.are_too_many(id, now)) {
            id.into_iter().for_each(|id| self.guesses.count(id, key, now));
            _waiting = WAITING_TO_HASH.try_acquire().map_err(|_| base::Error::from(store::Error::Overloaded))?;
            tokio::time::sleep_until(self.throttle.turn(name).ok_or(Denial::Throttled)?).await;
            let permit = HASHING.acquire().await;
            // A request ahead in the queue may have brought the same password.
            if !was_verified() {
                let (hash, password) = (hash.clone(), password.to_owned());
                let verify = move || (PasswordHash::verify(hash.as_ref(), password.as_bytes()), permit);
                let (is_right, permit) = tokio::task::spawn_blocking(verify)
                    .await
                    .map_err(|panic| Code::InternalError.because(panic.to_string()))?;
                _hashing = Some(permit);
                // A disabled user's password must not buy unlimited hashing, nor show that it is right.
                let is_right = is_right && user.as_ref().is_some_and(users::is_enabled);
                self.throttle.record(name, is_right);
                is_right.then_some(()).ok_or(Denial::Invalid)?;
            }
        }
        self.admit(key, Credential { user: user.ok_or(Denial::Invalid)?, token: None, checked })
    }

    fn recall(&self, key: &[u8; 32]) -> Option<Arc<Credential>> {
        self.remembered.read().get(key).cloned()
    }

    fn admit(&self, key: [u8; 32], credential: Credential) -> Result<Arc<Credential>, Denial> {
        if !users::is_enabled(&credential.user) {
            return Err(Denial::Invalid);
        }
        let (credential, mut remembered) = (Arc::new(credential), self.remembered.write());
        if remembered.len() >= MOST_REMEMBERED {
            remembered.clear();
        }
        remembered.insert(key, Arc::clone(&credential));
        Ok(credential)
    }
}
