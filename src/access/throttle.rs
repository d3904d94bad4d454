//! Slows the guessing of a user's password, without locking that user out.

use std::collections::HashMap;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::Instant;

const FREE_FAILURES: u32 = 3;
const FIRST_DELAY: Duration = Duration::from_millis(100);
const LONGEST_DELAY: Duration = Duration::from_secs(2);
const LONGEST_QUEUE: Duration = Duration::from_secs(10);
const MEMORY: Duration = Duration::from_secs(15 * 60);
const MOST_NAMES: usize = 10_000;

#[derive(Default)]
pub(super) struct Throttle(Mutex<HashMap<String, Streak>>);

struct Streak {
    failures: u32,
    last_turn: Instant,
}

impl Throttle {
    /// When the next attempt on this name may be checked, or `None` if too many are waiting.
    /// Turns are handed out one after another, so guessing in parallel gains nothing.
    pub fn turn(&self, name: &str) -> Option<Instant> {
        let (now, mut streaks) = (Instant::now(), self.0.lock());
        let is_active = |streak: &&mut Streak| streak.failures >= FREE_FAILURES && now < streak.last_turn + MEMORY;
        let Some(streak) = streaks.get_mut(name).filter(is_active) else { return Some(now) };
        let delay = FIRST_DELAY.saturating_mul(1 << (streak.failures - FREE_FAILURES).min(8)).min(LONGEST_DELAY);
        let turn = now.max(streak.last_turn + delay);
        (turn <= now + LONGEST_QUEUE).then(|| {
            streak.last_turn = turn;
            turn
        })
    }

    pub fn record(&self, name: &str, succeeded: bool) {
        let (now, mut streaks) = (Instant::now(), self.0.lock());
        let earlier = streaks.remove(name).filter(|streak| now < streak.last_turn + MEMORY);
        if succeeded {
            return;
        }
        if streaks.len() >= MOST_NAMES
            && let Some(mildest) = streaks
                .iter()
                .min_by_key(|(_, streak)| (streak.failures, streak.last_turn))
                .map(|(name, _)| name.clone())
        {
            streaks.remove(&mildest);
        }
        let (failures, last_turn) = earlier.map_or((0, now), |streak| (streak.failures, streak.last_turn.max(now)));
        streaks.insert(name.to_owned(), Streak { failures: failures.saturating_add(1), last_turn });
    }
}
