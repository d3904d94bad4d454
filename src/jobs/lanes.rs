//! Caps the calls in flight to each destination, so that a slow one holds up no other.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::futures::Notified;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};

/// Several tenants may share one set of lanes.
pub struct Lanes {
    slots_per_lane: usize,
    longest_wait: Duration,
    lanes: Mutex<HashMap<String, Arc<Semaphore>>>,
    reopened: Arc<Notify>,
}

/// Room for one call in a lane, until it is dropped.
pub struct Slot {
    permit: Option<OwnedSemaphorePermit>,
    reopened: Arc<Notify>,
}

impl Lanes {
    pub fn new(slots_per_lane: usize, longest_wait: Duration) -> Self {
        Self { slots_per_lane, longest_wait, lanes: Mutex::default(), reopened: Arc::default() }
    }

    /// Whoever waits here goes before the items in the outbox. `None` if the lane stays full for too long.
    pub async fn wait_for_slot(&self, lane: &str) -> Option<Slot> {
        let permit = tokio::time::timeout(self.longest_wait, self.semaphore(lane).acquire_owned()).await.ok()?;
        permit.ok().map(|permit| self.slot(permit))
    }

    pub(super) fn free_slot(&self, lane: &str) -> Option<Slot> {
        self.semaphore(lane).try_acquire_owned().ok().map(|permit| self.slot(permit))
    }

    pub(super) fn full(&self) -> Vec<String> {
        let lanes = self.lanes.lock();
        lanes.iter().filter(|(_, slots)| slots.available_permits() == 0).map(|(lane, _)| lane.clone()).collect()
    }

    /// Ends when a lane that was full has given up a slot.
    pub(super) fn reopened(&self) -> Notified<'_> {
        self.reopened.notified()
    }

    fn semaphore(&self, lane: &str) -> Arc<Semaphore> {
        let mut lanes = self.lanes.lock();
        Arc::clone(lanes.entry(lane.to_owned()).or_insert_with(|| Arc::new(Semaphore::new(self.slots_per_lane))))
    }

    fn slot(&self, permit: OwnedSemaphorePermit) -> Slot {
        Slot { permit: Some(permit), reopened: Arc::clone(&self.reopened) }
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        // The permit goes back first, so that those who wake find it.
        let was_full = self.permit.take().is_some_and(|permit| permit.semaphore().available_permits() == 0);
        if was_full {
            self.reopened.notify_waiters();
        }
    }
}
