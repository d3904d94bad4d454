//! Interrupts a statement that is past its deadline, or whose client has left.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// SQLite steps between two looks at the [`Watchdog`].
pub(super) const STEPS_PER_TICK: i32 = 1_000;

#[derive(Default)]
pub(super) struct Watchdog {
    pub deadline: Option<Instant>,
    /// A deadline for several queries together, which none of them can renew.
    pub cutoff: Option<Instant>,
    /// Set when nobody waits for the answer any more.
    pub abandoned: Option<Arc<AtomicBool>>,
    pub inline_budget: Option<InlineBudget>,
    pub refuses_large_results: bool,
}

/// How long a read may run on an async worker thread, before it is restarted on a blocking one.
pub(super) struct InlineBudget {
    pub ticks_left: u32,
    pub ends: Instant,
    pub exceeded: bool,
}

impl Watchdog {
    pub fn should_interrupt(&mut self) -> bool {
        let now = Instant::now();
        if let Some(inline_budget) = &mut self.inline_budget {
            inline_budget.ticks_left = inline_budget.ticks_left.saturating_sub(1);
            inline_budget.exceeded = inline_budget.ticks_left == 0 || now > inline_budget.ends;
            if inline_budget.exceeded {
                return true;
            }
        }
        self.deadline.into_iter().chain(self.cutoff).any(|deadline| now > deadline)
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
