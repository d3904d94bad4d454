//! What an area says about its kind of item in the outbox.

use std::sync::Arc;
use std::time::Duration;

use super::lanes::Lanes;
use super::retry::{Failure, RetryPolicy};
use crate::base::Result;
use crate::engine::Backend;
use crate::engine::write::Transaction;
use crate::store::outbox::Item;

/// One try is `prepare`, `send` and `settle`. The first and the last are writes, and no transaction is open between
/// them. Neither is called for an item that has been cancelled or replaced.
pub trait Delivery: Send + Sync + 'static {
    /// As the outbox stores it.
    const KIND: &'static str;
    /// Completes "could not ..." in the log.
    const PURPOSE: &'static str;
    /// How long an item stays out of others' reach once it is taken. The hold is renewed while the try lasts, so
    /// this is how soon a dead process loses it.
    const HOLD: Duration;
    /// How long a slot stays taken after a transient failure, to spare a server that is in trouble.
    const PAUSE_AFTER_FAILURE: Duration = Duration::ZERO;

    type Message: Send + Sync + 'static;
    type Reply: Send + Sync + 'static;
    /// What a caller who waits for a try is given of its reply.
    type Output: Send + 'static;

    fn lanes(&self) -> &Lanes;

    fn retry_policy(&self) -> RetryPolicy;

    /// The lane in which an item goes back into the outbox.
    fn next_lane(&self, _tx: &Transaction, item: &Item) -> Result<String> {
        Ok(item.lane.clone())
    }

    /// `None` finishes the item with nothing sent.
    fn prepare(&self, tx: &Transaction, item: &Item) -> Result<Option<Self::Message>>;

    fn send(
        &self,
        backend: &Arc<Backend>,
        message: &Self::Message,
    ) -> impl Future<Output = Result<Self::Reply, Failure>> + Send;

    /// Stores what came of a try.
    fn settle(
        &self,
        tx: &Transaction,
        item: &Item,
        message: &Self::Message,
        outcome: Result<&Self::Reply, &Failure>,
    ) -> Result<(Next, Option<Self::Output>)>;

    /// Called once for each try that fails, after it is settled.
    fn log_failure(&self, _tenant: &str, _item: &Item, _failure: &Failure) {}
}

/// What becomes of an item after a try.
pub enum Next {
    Finish,
    /// After the retry policy's delay.
    Retry,
    SendAgainAfter(Duration),
}
