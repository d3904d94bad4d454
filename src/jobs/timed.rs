//! Work inside the database that is not in the outbox: its area's own rows say when it is due.

use std::sync::Arc;

use futures_util::future::BoxFuture;

use super::job::Job;
use crate::base::Result;
use crate::engine::Session;
use crate::engine::write::Transaction;

/// A write that makes such work must call [`crate::store::Db::announce_work`], or the work waits for the next poll.
pub struct TimedJob {
    pub session: Session,
    pub purpose: &'static str,
    pub next_due: fn(&Transaction) -> Result<Option<i64>>,
    /// Does some of what is due. It must be short, since other writes wait for it.
    pub step: fn(&Transaction) -> Result<()>,
}

impl Job for TimedJob {
    fn purpose(&self) -> &'static str {
        self.purpose
    }

    fn next_due(&self, tx: &Transaction) -> Result<Option<i64>> {
        (self.next_due)(tx)
    }

    fn run(self: Arc<Self>) -> BoxFuture<'static, Result<()>> {
        Box::pin(async move { self.session.write(self.step).await })
    }
}
