//! Decides, every so many steps of a running statement, whether to interrupt it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// SQLite steps between two looks at the [`Watch`].
pub(super) const STEPS_PER_TICK: i32 = 1_000;

#[derive(Default)]
pub(super) struct Watch {
    pub deadline: Option<Instant>,
    /// Set when nobody waits for the answer any more.
    pub abandoned: Option<Arc<AtomicBool>>,
    pub trial: Option<Trial>,
}

/// The allowance of a read that is tried on a thread which must not block for long.
pub(super) struct Trial {
    pub ticks_left: u32,
    pub ends: Instant,
    pub exceeded: bool,
}

impl Watch {
    pub fn should_interrupt(&mut self) -> bool {
        let now = Instant::now();
        if let Some(trial) = &mut self.trial {
            trial.ticks_left = trial.ticks_left.saturating_sub(1);
            trial.exceeded = trial.ticks_left == 0 || now > trial.ends;
            if trial.exceeded {
                return true;
            }
        }
        self.deadline.is_some_and(|deadline| now > deadline)
            || self.abandoned.as_ref().is_some_and(|abandoned| abandoned.load(Ordering::Relaxed))
    }
}

/// Raises a flag when dropped, as it is when a client's connection closes.
pub(super) struct AbandonOnDrop(pub Arc<AtomicBool>);

impl Drop for AbandonOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
