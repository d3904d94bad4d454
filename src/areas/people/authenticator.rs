//! Turns an `Authorization` header into a user, for one tenant.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use parking_lot::RwLock;
use sha2::{Digest, Sha256};

use super::password::PasswordHash;
use super::tables::Tokens;
use super::throttle::{Guess, Throttle, Throttled};
use super::tokens;
use super::users::{self, User};
use crate::base::secret::random_secret;
use crate::base::shares::{Network, Requester, Shares};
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
const LONGEST_WAIT_TO_HASH: Duration = Duration::from_secs(30);

/// Each hash takes 19 MiB and a core, so all tenants make one at a time. Networks take turns.
static HASHING: LazyLock<Shares> = LazyLock::new(|| Shares::new(1, 100));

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

impl From<Throttled> for Denial {
    fn from(_: Throttled) -> Self {
        Self::Throttled
    }
}

pub struct Authenticator {
    /// By a salted digest of the header and its network, so that no password stays in memory, and a guesser elsewhere
    /// gains nothing from its being remembered.
    remembered: RwLock<HashMap<Guess, Arc<Credential>>>,
    salted: Sha256,
    /// Guesses at one name from one network. They do not hold up its owner on another.
    by_network: Throttle,
    /// Guesses at one name from anywhere. They do not hold up its owner where the password is remembered.
    by_name: Throttle,
}

/// A name and a password, and where they came from.
struct Attempt<'a> {
    name: &'a str,
    password: &'a str,
    network: Network,
    key: Guess,
}

impl Authenticator {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            remembered: RwLock::default(),
            salted: Sha256::new_with_prefix(random_secret::<12>()?),
            by_network: Throttle::new(3, Duration::from_secs(2)),
            by_name: Throttle::new(20, Duration::from_millis(500)),
        })
    }

    /// `session` is the server's own.
    pub async fn authenticate(
        &self,
        session: &Session,
        header: Option<&[u8]>,
        network: Network,
    ) -> Result<Arc<Credential>, Denial> {
        let header = header.ok_or(Denial::Missing)?;
        let key = self.salted.clone().chain_update(network.octets()).chain_update(header).finalize().into();
        let text = str::from_utf8(header).ok().filter(|text| text.len() <= LONGEST_HEADER);
        let (scheme, secret) = text.and_then(|text| text.split_once(' ')).ok_or(Denial::Invalid)?;
        if scheme.eq_ignore_ascii_case("bearer") {
            return self.check_token(session, key, secret.trim(), network).await;
        }
        if !scheme.eq_ignore_ascii_case("basic") {
            return Err(Denial::Missing);
        }
        let decoded = STANDARD.decode(secret.trim()).map_err(|_| Denial::Invalid)?;
        // Older clients send Latin-1.
        let text = String::from_utf8(decoded)
            .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
        let (name, password) = text.split_once(':').ok_or(Denial::Invalid)?;
        self.check_password(session, Attempt { name, password, network, key }).await
    }

    async fn check_token(
        &self,
        session: &Session,
        key: Guess,
        token: &str,
        network: Network,
    ) -> Result<Arc<Credential>, Denial> {
        if let Some(fresh) = self.recall_fresh(&key) {
            return Ok(fresh);
        }
        let (token, checked) = (token.to_owned(), Instant::now());
        let find_holder = move |tx: &Transaction| {
            let Some(token) = tokens::find_valid(tx, &token)? else { return Ok(None) };
            Ok(Some((token.id(), tx.parent(&token, Tokens::User)?)))
        };
        let (id, user) = self.looking_up(session, &key, network).read(find_holder).await?.ok_or(Denial::Invalid)?;
        self.admit(key, Credential { user, token: Some(id), checked })
    }

    async fn check_password(&self, session: &Session, attempt: Attempt<'_>) -> Result<Arc<Credential>, Denial> {
        let Attempt { name, network, key, .. } = attempt;
        self.by_network.wait((name, network), self.recall(&key).is_none().then_some(key)).await?;
        let outcome = match self.recall_fresh(&key) {
            Some(fresh) => Ok(fresh),
            None => self.verify(session, &attempt).await,
        };
        if matches!(outcome, Ok(_) | Err(Denial::Invalid)) {
            self.by_network.settle((name, network), key, outcome.is_ok());
            self.by_name.settle(name, key, outcome.is_ok());
        }
        outcome
    }

    async fn verify(&self, session: &Session, attempt: &Attempt<'_>) -> Result<Arc<Credential>, Denial> {
        let Attempt { name, password, network, key } = *attempt;
        if self.recall(&key).is_none() {
            self.by_name.wait(name, Some(key)).await?;
        }
        let (wanted, checked) = (name.to_owned(), Instant::now());
        let user = self.looking_up(session, &key, network).read(move |tx| users::find_by_name(tx, &wanted)).await?;
        let hash = user.as_ref().map(PasswordHash::of_user);
        let was_verified = || self.recall(&key).is_some_and(|known| Some(PasswordHash::of_user(&known.user)) == hash);

        // It is kept until the password is remembered, for the requests behind this one that bring the same.
        let mut _hashing = None;
        if !was_verified() {
            let turn = tokio::time::timeout(LONGEST_WAIT_TO_HASH, HASHING.take(Requester::Anonymous(network), 1)).await;
            let turn = turn.map_err(|_| base::Error::from(store::Error::Overloaded))?;
            if !was_verified() {
                self.remembered.write().remove(&key);
                let (hash, password) = (hash.clone(), password.to_owned());
                let verify = move || (PasswordHash::verify(hash.as_ref(), password.as_bytes()), turn);
                let (is_right, turn) = tokio::task::spawn_blocking(verify)
                    .await
                    .map_err(|panic| Code::InternalError.because(panic.to_string()))?;
                _hashing = Some(turn);
                is_right.then_some(()).ok_or(Denial::Invalid)?;
            }
        }
        self.admit(key, Credential { user: user.ok_or(Denial::Invalid)?, token: None, checked })
    }

    /// Until credentials have been right once, looking them up counts against the share of anonymous callers.
    fn looking_up(&self, session: &Session, key: &Guess, network: Network) -> Session {
        let known = self.recall(key).and_then(|known| session.site.requester(&known.caller()));
        Session { requester: known.unwrap_or(Requester::Anonymous(network)), ..session.clone() }
    }

    fn recall_fresh(&self, key: &Guess) -> Option<Arc<Credential>> {
        self.recall(key).filter(|known| known.checked.elapsed() < REVOCATION_DELAY)
    }

    fn recall(&self, key: &Guess) -> Option<Arc<Credential>> {
        self.remembered.read().get(key).cloned()
    }

    fn admit(&self, key: Guess, credential: Credential) -> Result<Arc<Credential>, Denial> {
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
