//! How long we wait for a client that sends or reads slowly.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};

/// Moving this much renews our patience. If a single byte did, a trickle could last for ever.
const STRIDE: usize = 16 << 10;

/// Counts only the time spent waiting, so a client that keeps up costs no timer.
pub(super) struct Pace {
    patience: Duration,
    left: Duration,
    moved: usize,
    alarm: Option<Pin<Box<Sleep>>>,
}

#[derive(Debug, thiserror::Error)]
#[error("the client is too slow")]
pub(super) struct TooSlow;

impl From<TooSlow> for io::Error {
    fn from(error: TooSlow) -> Self {
        Self::new(io::ErrorKind::TimedOut, error)
    }
}

impl Pace {
    pub fn new(patience: Duration) -> Self {
        Self { patience, left: patience, moved: 0, alarm: None }
    }

    /// Passes on an attempt to move bytes, or gives up on it. `length` says how many it moved.
    pub fn watch<T>(
        &mut self,
        context: &mut Context,
        attempt: Poll<T>,
        length: impl FnOnce(&T) -> usize,
    ) -> Poll<Result<T, TooSlow>> {
        let Poll::Ready(outcome) = attempt else {
            ready!(self.alarm.get_or_insert_with(|| Box::pin(sleep(self.left))).as_mut().poll(context));
            return Poll::Ready(Err(TooSlow));
        };
        if let Some(alarm) = self.alarm.take() {
            self.left = alarm.deadline().saturating_duration_since(Instant::now());
        }
        self.moved += length(&outcome);
        if self.moved >= STRIDE {
            (self.left, self.moved) = (self.patience, 0);
        }
        Poll::Ready(Ok(outcome))
    }
}
