//! The bytes that each user is sending now. They take room on the disk before any row counts them.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use parking_lot::Mutex;

use crate::base::{Code, Error, Result};

/// How much a sender's requests may bring in together.
pub struct Allowance {
    pub sender: Sender,
    pub bytes: u64,
    /// For a request that would not fit even alone.
    pub refusal: Error,
}

/// A user. Bytes for which room has been reserved are counted apart from others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sender {
    Unreserved(i64),
    Reserved(i64),
}

#[derive(Clone, Default)]
pub struct Arrivals(Arc<Mutex<HashMap<Sender, u64>>>);

/// One request's bytes, which count until it is dropped.
pub struct Arrival {
    all: Arrivals,
    allowance: Allowance,
    bytes: AtomicU64,
}

impl Arrivals {
    pub fn begin(&self, allowance: Allowance) -> Arc<Arrival> {
        Arc::new(Arrival { all: self.clone(), allowance, bytes: AtomicU64::new(0) })
    }
}

impl Arrival {
    /// Fails if this much more would not fit even if the sender's other requests came to nothing.
    pub fn check_fits_alone(&self, bytes: u64) -> Result<()> {
        let own = self.bytes.load(Ordering::Relaxed).saturating_add(bytes);
        if own > self.allowance.bytes { Err(self.allowance.refusal.clone()) } else { Ok(()) }
    }

    pub fn add(&self, bytes: u64) -> Result<()> {
        self.check_fits_alone(bytes)?;
        let mut all = self.all.0.lock();
        let total = all.entry(self.allowance.sender).or_default();
        if total.saturating_add(bytes) > self.allowance.bytes {
            return Err(Code::Unavailable.because(
                "Nothing was changed: your other uploads that are still arriving take up the rest of your storage \
                 quota. An earlier try of this one may be among them. Try again when they have ended.",
            ));
        }
        *total += bytes;
        self.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok(())
    }

    /// A body that fails once it passes the allowance.
    pub fn meter<S: Stream<Item = Result<Bytes>>>(
        self: &Arc<Self>,
        body: S,
    ) -> impl Stream<Item = Result<Bytes>> + use<S> {
        let arrival = Arc::clone(self);
        body.map(move |chunk| chunk.and_then(|chunk| arrival.add(chunk.len() as u64).map(|()| chunk)))
    }
}

impl Drop for Arrival {
    fn drop(&mut self) {
        let mut all = self.all.0.lock();
        let left = all.remove(&self.allowance.sender).unwrap_or(0).saturating_sub(*self.bytes.get_mut());
        all.extend((left > 0).then_some((self.allowance.sender, left)));
    }
}
