//! Doing a write once, however often it is asked for.
//!
//! A write's outcome is recorded in its own transaction, so the record exists exactly if the write happened. Writes are
//! serializable, so of two racing duplicates one sees the other's record. A write that fails leaves none.
//!
//! A record holds only digests of the request, and its outcome is encrypted under a key that comes from the request's
//! id and content. So the database cannot give away a secret that was in a reply.

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::write::Transaction;
use super::{Limits, primitive};
use crate::base::{Code, Error, Result};
use crate::store::Db;
use crate::store::repeats::{self, Record};

/// So that removing records holds up no other write for long.
const REMOVED_AT_ONCE: u64 = 200;
/// Old records wait this long, so that they go many at a time.
const REMOVAL_DELAY: i64 = 60_000;
/// A shorter reply is of the size of what any write stores, so it is not counted against its owner.
const SHORTEST_CHARGED: usize = 8 << 10;

/// A request that may come more than once.
#[derive(Clone)]
pub struct Repeat {
    key: [u8; 32],
    owner: [u8; 32],
    client: Option<[u8; 32]>,
    first_sent: i64,
    /// Of the id, and of all that must be the same each time.
    request: Sha256,
}

/// What an earlier run left.
pub struct Outcome<S> {
    /// The little that a client needs to carry on, such as a status and an id.
    pub summary: S,
    /// `None` if it was too long to keep, or has been purged.
    pub content: Option<Vec<u8>>,
}

impl Repeat {
    /// Ids are told apart by their `owner`, so nobody can meet another's records.
    pub fn new(owner: &str, id: &str, client: Option<&str>, first_sent: i64) -> Self {
        Self {
            key: name("request", owner, id),
            owner: name("owner", owner, ""),
            client: client.map(|client| name("client", owner, client)),
            first_sent,
            request: Sha256::new_with_prefix(name("content", owner, id)),
        }
    }

    /// Adds a part of the request that must be the same each time.
    pub fn cover(&mut self, part: impl AsRef<[u8]>) {
        self.request.update((part.as_ref().len() as u64).to_be_bytes());
        self.request.update(part);
    }

    pub fn covering(mut self, part: impl AsRef<[u8]>) -> Self {
        self.cover(part);
        self
    }

    /// The same for the last part, which may come in chunks of any size.
    pub fn cover_chunk(&mut self, chunk: &[u8]) {
        self.request.update(chunk);
    }

    /// Whether a request with this id has been carried out.
    pub fn is_known(&self, tx: &Transaction) -> Result<bool> {
        Ok(repeats::find(tx.db, &self.key)?.is_some())
    }

    /// `None` means that it is safe to do the work now.
    pub fn recall<S: DeserializeOwned>(&self, tx: &Transaction) -> Result<Option<Outcome<S>>> {
        let Some(record) = repeats::find(tx.db, &self.key)? else {
            // The window may have been shorter on another server, or before a restart. A horizon that is still to
            // come was set by a clock that has since been put back.
            let horizon = repeats::horizon(tx.db)?;
            return if (self.first_sent..tx.context.now).contains(&horizon) { Err(too_old(horizon)) } else { Ok(None) };
        };
        if record.fingerprint != self.derive("fingerprint") {
            return Err(Code::InvalidRepeat
                .because("This Repeatability-Request-ID has been used for a different request. Send a new one."));
        }
        let summary = serde_json::from_slice(&self.open(record.summary)?).map_err(unreadable)?;
        Ok(Some(Outcome { summary, content: record.content.map(|content| self.open(content)).transpose()? }))
    }

    /// Call it in the transaction that did the work, after [`Self::recall`] has found nothing there.
    pub fn record(&self, tx: &Transaction, summary: &impl Serialize, content: &[&[u8]]) -> Result<()> {
        let (length, limits) = (content.iter().map(|piece| piece.len()).sum::<usize>(), tx.context.limits);
        let is_charged = length >= SHORTEST_CHARGED;
        let fits = length <= limits.stored_reply
            && (!is_charged || repeats::charged(tx.db, &self.owner)? + length as u64 <= limits.user_stored_replies);
        let record = Record {
            fingerprint: self.derive("fingerprint").into(),
            summary: self.seal(serde_json::to_vec(summary).map_err(unreadable)?)?,
            content: fits.then(|| self.seal(content.concat())).transpose()?,
        };
        let client = self.client.as_ref().map(|client| &client[..]);
        let charged_to = (fits && is_charged).then_some(&self.owner[..]);
        Ok(repeats::add(tx.db, &self.key, client, charged_to, self.first_sent, record)?)
    }

    fn derive(&self, purpose: &str) -> [u8; 32] {
        Sha256::new_with_prefix(self.request.clone().finalize()).chain_update(purpose).finalize().into()
    }

    fn cipher(&self) -> Result<RandomizedNonceKey> {
        RandomizedNonceKey::new(&AES_256_GCM, &self.derive("encryption")).map_err(unreadable)
    }

    /// The nonce goes at the end.
    fn seal(&self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = self.cipher()?.seal_in_place_append_tag(Aad::empty(), &mut bytes).map_err(unreadable)?;
        bytes.extend_from_slice(nonce.as_ref());
        Ok(bytes)
    }

    fn open(&self, mut sealed: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = sealed.split_off(sealed.len().saturating_sub(NONCE_LEN));
        let nonce = Nonce::try_assume_unique_for_key(&nonce).map_err(unreadable)?;
        Ok(self.cipher()?.open_in_place(nonce, Aad::empty(), &mut sealed).map_err(unreadable)?.to_vec())
    }
}

/// For work whose whole outcome is a short summary. Without a `repeat`, it is simply done.
pub fn once<S: Serialize + DeserializeOwned>(
    tx: &Transaction,
    repeat: Option<&Repeat>,
    work: impl FnOnce() -> Result<S>,
) -> Result<S> {
    let Some(repeat) = repeat else { return work() };
    if let Some(earlier) = repeat.recall(tx)? {
        return Ok(earlier.summary);
    }
    let summary = work()?;
    repeat.record(tx, &summary, &[]).map(|()| summary)
}

/// Refuses a request whose record could be gone already, or would be kept for too long.
pub fn check_first_sent(first_sent: i64, now: i64, limits: &Limits) -> Result<()> {
    let window = window(limits);
    if first_sent < now - window {
        return Err(too_old(now - window));
    }
    if first_sent > now + window {
        let time = primitive::time_text(now);
        return Err(Code::RepeatExpired.because(format!("Repeatability-First-Sent is far ahead. It is {time} here.")));
    }
    Ok(())
}

/// Whether any request of this client has been carried out.
pub fn knows_client(tx: &Transaction, owner: &str, client: &str) -> Result<bool> {
    Ok(repeats::has_any_of_client(tx.db, &name("client", owner, client))?)
}

pub fn forget_request(db: &Db, owner: &str, id: &str) -> Result<()> {
    Ok(repeats::remove(db, &name("request", owner, id))?)
}

/// Forgets some of a client's requests. Returns whether more may be left.
pub fn forget_client(db: &Db, owner: &str, client: &str) -> Result<bool> {
    Ok(repeats::remove_of_client(db, &name("client", owner, client), REMOVED_AT_ONCE)? as u64 == REMOVED_AT_ONCE)
}

/// For when data has been erased that any stored reply might show. The summaries stay, so nothing is done twice.
pub fn drop_contents(tx: &Transaction) -> Result<()> {
    Ok(repeats::drop_contents(tx.db)?)
}

pub fn next_removal(tx: &Transaction) -> Result<Option<i64>> {
    Ok(repeats::earliest_first_sent(tx.db)?.map(|first_sent| first_sent + window(tx.context.limits) + REMOVAL_DELAY))
}

pub fn remove_old(tx: &Transaction) -> Result<()> {
    Ok(repeats::remove_older(tx.db, tx.context.now - window(tx.context.limits), REMOVED_AT_ONCE)?)
}

fn window(limits: &Limits) -> i64 {
    limits.repeat_window.as_millis() as i64
}

fn name(kind: &str, owner: &str, id: &str) -> [u8; 32] {
    Sha256::digest(format!("{kind}\n{owner}\n{id}")).into()
}

fn too_old(remembered_since: i64) -> Error {
    let time = primitive::time_text(remembered_since);
    Code::RepeatExpired.because(format!(
        "Requests are remembered only since {time}, so this one may have been carried out already. \
         Look, and if it was not, send it as a new request."
    ))
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Code::InternalError.because(format!("the record of a repeatable request cannot be made or read: {cause}"))
}
