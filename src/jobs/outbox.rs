//! Takes one kind of item from the outbox, holds each while it is sent, and puts back those that are not finished.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use tokio::sync::futures::Notified;
use tokio::time::sleep;

use super::delivery::{Delivery, Next};
use super::fault_log::FaultLog;
use super::job::{Job, POLL_INTERVAL};
use super::lanes::Slot;
use crate::base::Result;
use crate::engine::Session;
use crate::engine::write::Transaction;
use crate::store::outbox::{self, Item};

const RENEWALS_PER_HOLD: u32 = 3;

pub struct OutboxJob<D> {
    session: Session,
    /// Writes share this and not the whole job, since the writer must not hold a handle on its own store.
    delivery: Arc<D>,
    /// The items that this process is sending. One comes due again meanwhile if its hold was renewed too late.
    in_flight: Mutex<HashSet<i64>>,
    faults: FaultLog,
}

impl<D: Delivery> OutboxJob<D> {
    pub fn new(session: Session, delivery: D) -> Self {
        Self { session, delivery: Arc::new(delivery), in_flight: Mutex::default(), faults: FaultLog::default() }
    }

    /// Makes the first try while the caller waits, and goes on if the caller leaves. The item must have been added
    /// with [`Delivery::HOLD`] as its delay. Returns `None` if no reply was stored.
    pub async fn send_now(self: &Arc<Self>, item: Item) -> Option<D::Output> {
        tokio::spawn(Arc::clone(self).send_held(item, None)).await.ok().flatten()
    }

    async fn send_held(self: Arc<Self>, item: Item, slot: Option<Slot>) -> Option<D::Output> {
        if !self.in_flight.lock().insert(item.id) {
            return None;
        }
        let outcome = tokio::select! {
            outcome = self.try_once(&item, slot) => outcome,
            never = self.keep_holding(item.id) => never,
        };
        self.in_flight.lock().remove(&item.id);
        // After a fault the item is still in the outbox, and comes due when its hold ends.
        self.faults.note(&self.session.site.tenant, D::PURPOSE, outcome.as_ref().err());
        outcome.ok().flatten()
    }

    async fn keep_holding(&self, item: i64) -> ! {
        let faults = FaultLog::default();
        loop {
            sleep(D::HOLD / RENEWALS_PER_HOLD).await;
            let renewal = self.session.write(move |tx| Ok(outbox::hold(tx.db, item, after(tx, D::HOLD))?)).await;
            faults.note(&self.session.site.tenant, "keep hold of an outbox item", renewal.err().as_ref());
        }
    }

    async fn try_once(&self, item: &Item, slot: Option<Slot>) -> Result<Option<D::Output>> {
        let slot = if slot.is_some() { slot } else { self.delivery.lanes().wait_for_slot(&item.lane).await };
        let Some(slot) = slot else { return Ok(None) };
        let Some(message) = self.write_if_queued(item, prepare).await? else { return Ok(None) };
        let outcome = self.delivery.send(&self.session.backend, &message).await;
        let pause = if outcome.as_ref().is_err_and(|failure| failure.is_transient) {
            D::PAUSE_AFTER_FAILURE
        } else {
            Duration::ZERO
        };
        release_after(slot, pause);

        let failure = outcome.as_ref().err().cloned();
        let settle = move |delivery: &D, tx: &Transaction, item: &Item| {
            let (next, stored) = delivery.settle(tx, item, &message, outcome.as_ref())?;
            advance(delivery, tx, item, &next).map(|()| stored)
        };
        let stored = self.write_if_queued(item, settle).await;
        if let Some(failure) = failure {
            self.delivery.log_failure(&self.session.site.tenant, item, &failure);
        }
        stored
    }

    /// Does nothing if the item has been cancelled or replaced since it was taken.
    async fn write_if_queued<T: Send + 'static>(
        &self,
        item: &Item,
        work: impl Fn(&D, &Transaction, &Item) -> Result<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        let delivery = Arc::clone(&self.delivery);
        let item = item.clone();
        let write = move |tx: &Transaction| match outbox::exists(tx.db, item.id)? {
            true => work(&delivery, tx, &item),
            false => Ok(None),
        };
        self.session.write(write).await
    }
}

impl<D: Delivery> Job for OutboxJob<D> {
    fn purpose(&self) -> &'static str {
        D::PURPOSE
    }

    fn next_due(&self, tx: &Transaction) -> Result<Option<i64>> {
        Ok(outbox::earliest_due(tx.db, D::KIND, &self.delivery.lanes().full(), after(tx, POLL_INTERVAL))?)
    }

    /// Takes one item, and does not wait for it to be sent.
    fn run(self: Arc<Self>) -> BoxFuture<'static, Result<()>> {
        Box::pin(async move {
            let full = self.delivery.lanes().full();
            let take =
                move |tx: &Transaction| Ok(outbox::take(tx.db, D::KIND, &full, tx.context.now, after(tx, D::HOLD))?);
            if let Some(item) = self.session.write(take).await? {
                // The slot is taken here, so that the next step sees the lane as it will be.
                let slot = self.delivery.lanes().free_slot(&item.lane);
                tokio::spawn(self.send_held(item, slot));
            }
            Ok(())
        })
    }

    fn unblocked(&self) -> Option<Notified<'_>> {
        Some(self.delivery.lanes().reopened())
    }
}

fn prepare<D: Delivery>(delivery: &D, tx: &Transaction, item: &Item) -> Result<Option<D::Message>> {
    let message = delivery.prepare(tx, item)?;
    if message.is_none() {
        outbox::finish(tx.db, item.id)?;
    }
    Ok(message)
}

fn advance<D: Delivery>(delivery: &D, tx: &Transaction, item: &Item, next: &Next) -> Result<()> {
    let delay = match next {
        Next::Finish => return Ok(outbox::finish(tx.db, item.id)?),
        Next::Retry => delivery.retry_policy().delay_after(item.attempts),
        Next::SendAgainAfter(delay) => *delay,
    };
    Ok(outbox::put_back(tx.db, D::KIND, item, &delivery.next_lane(tx, item)?, after(tx, delay))?)
}

fn release_after(slot: Slot, pause: Duration) {
    if !pause.is_zero() {
        tokio::spawn(async move {
            sleep(pause).await;
            drop(slot);
        });
    }
}

fn after(tx: &Transaction, delay: Duration) -> i64 {
    tx.context.now + delay.as_millis() as i64
}
