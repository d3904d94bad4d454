//! Tells a tenant's worker of the background work that this process has committed, so that it need not poll for it.

use parking_lot::Mutex;
use tokio::sync::Notify;

#[derive(Default)]
pub struct Announcements {
    earliest_due: Mutex<Option<i64>>,
    arrived: Notify,
}

impl Announcements {
    pub(super) fn add(&self, due: i64) {
        let mut earliest = self.earliest_due.lock();
        *earliest = Some(earliest.map_or(due, |other| other.min(due)));
        self.arrived.notify_one();
    }

    /// Waits for work to be announced, and returns the earliest time at which any is due. It is for one listener.
    pub async fn next(&self) -> i64 {
        loop {
            if let Some(due) = self.earliest_due.lock().take() {
                return due;
            }
            self.arrived.notified().await;
        }
    }
}
