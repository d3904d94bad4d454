//! What the worker needs to know of a kind of work.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::sync::futures::Notified;

use crate::base::Result;
use crate::engine::write::Transaction;

/// How often the worker looks for work that nobody announced, such as another server's or a command's.
pub(super) const POLL_INTERVAL: Duration = Duration::from_secs(1);

pub trait Job: Send + Sync + 'static {
    /// Completes "could not ..." in the log.
    fn purpose(&self) -> &'static str;

    /// When there will next be something to do. A time beyond the next poll may be left out.
    fn next_due(&self, tx: &Transaction) -> Result<Option<i64>>;

    /// Does one step of what is due. The worker then asks [`Self::next_due`] again.
    fn run(self: Arc<Self>) -> BoxFuture<'static, Result<()>>;

    /// Ends when work that [`Self::next_due`] passed over may have become possible.
    fn unblocked(&self) -> Option<Notified<'_>> {
        None
    }
}
