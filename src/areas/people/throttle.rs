//! Slows the guessing of passwords. Each guess makes the next attempt wait, unless it turns out to be right.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::{Instant, sleep, sleep_until, timeout};

const FIRST_DELAY: Duration = Duration::from_millis(100);
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const MEMORY: Duration = Duration::from_secs(15 * 60);
const MOST_STREAKS: usize = 10_000;

/// A digest of the credentials that were tried.
pub(super) type Guess = [u8; 32];

/// Too many attempts are waiting.
#[derive(Debug)]
pub(super) struct Throttled;

pub(super) struct Throttle {
    free_guesses: u32,
    longest_delay: Duration,
    /// By the hash of what is being guessed at, so that long names take no more memory.
    streaks: Mutex<HashMap<u64, Streak>>,
    hasher: RandomState,
}

struct Streak {
    guesses: u32,
    /// When the next attempt may be checked.
    opens: Instant,
    latest: Option<Guess>,
    is_latest_wrong: bool,
    /// Each attempt that waits has a handle on it.
    queue: Arc<tokio::sync::Mutex<()>>,
}

enum Step {
    Go,
    Pause(Duration),
    Queue { queue: Arc<tokio::sync::Mutex<()>>, opens: Instant },
}

impl Throttle {
    pub fn new(free_guesses: u32, longest_delay: Duration) -> Self {
        Self { free_guesses, longest_delay, streaks: Mutex::default(), hasher: RandomState::new() }
    }

    /// Waits until an attempt at `target` may be checked. One with no `guess` is known to be right. It waits as a
    /// guess does, since a guesser could otherwise tell it by its speed.
    ///
    /// A guess counts from now, so guessing in parallel or hanging up early gains nothing.
    pub async fn wait(&self, target: impl Hash, guess: Option<Guess>) -> Result<(), Throttled> {
        let key = self.hasher.hash_one(target);
        let queue = match self.step(key, guess, false)? {
            Step::Go => return Ok(()),
            Step::Pause(delay) => {
                sleep(delay).await;
                return Ok(());
            }
            Step::Queue { queue, .. } => queue,
        };
        let in_turn = async {
            let _first = queue.lock().await;
            while let Step::Queue { opens, .. } = self.step(key, guess, true)? {
                sleep_until(opens).await;
            }
            Ok(())
        };
        timeout(LONGEST_WAIT, in_turn).await.unwrap_or(Err(Throttled))
    }

    /// A right guess is taken back. The wrong ones before it stand, or a busy owner would clear a guesser's streak.
    pub fn settle(&self, target: impl Hash, guess: Guess, is_right: bool) {
        let mut streaks = self.streaks.lock();
        let streak = streaks.get_mut(&self.hasher.hash_one(target));
        let Some(streak) = streak.filter(|streak| streak.latest == Some(guess)) else { return };
        streak.is_latest_wrong = !is_right;
        if is_right {
            streak.guesses = streak.guesses.saturating_sub(1);
            streak.opens = Instant::now();
            streak.latest = None;
        }
    }

    fn step(&self, key: u64, guess: Option<Guess>, is_first_in_queue: bool) -> Result<Step, Throttled> {
        let (now, mut streaks) = (Instant::now(), self.streaks.lock());
        if streaks.get(&key).is_none_or(|streak| streak.is_forgotten(now)) {
            if guess.is_none() {
                return Ok(Step::Go);
            }
            make_room(&mut streaks, now);
            streaks.remove(&key);
        }
        let streak = streaks.entry(key).or_insert_with(|| Streak::new(now));
        let (delay, waiting) = (self.delay_after(streak.guesses), Arc::strong_count(&streak.queue) - 1);
        // Repeating a password is not guessing: a client sends several requests at once, or has kept an old one.
        if guess.is_some() && guess == streak.latest {
            return Ok(if streak.is_latest_wrong && !delay.is_zero() { Step::Pause(delay) } else { Step::Go });
        }
        if now < streak.opens || (waiting > 0 && !is_first_in_queue) {
            if !is_first_in_queue && delay.saturating_mul(waiting as u32) > LONGEST_WAIT {
                return Err(Throttled);
            }
            return Ok(Step::Queue { queue: Arc::clone(&streak.queue), opens: streak.opens });
        }
        if guess.is_some() {
            streak.guesses = streak.guesses.saturating_add(1);
            streak.opens = now + self.delay_after(streak.guesses);
            streak.latest = guess;
            streak.is_latest_wrong = false;
        }
        Ok(Step::Go)
    }

    fn delay_after(&self, guesses: u32) -> Duration {
        let doubled = |times: u32| FIRST_DELAY.saturating_mul(1 << times.min(8)).min(self.longest_delay);
        guesses.checked_sub(self.free_guesses).map_or(Duration::ZERO, doubled)
    }
}

impl Streak {
    fn new(now: Instant) -> Self {
        Self { guesses: 0, opens: now, latest: None, is_latest_wrong: false, queue: Arc::default() }
    }

    fn is_forgotten(&self, now: Instant) -> bool {
        now > self.opens + MEMORY
    }
}

/// Drops the mildest streak, so that a flood of other names does not clear a long one.
fn make_room(streaks: &mut HashMap<u64, Streak>, now: Instant) {
    let weight = |(_, streak): &(&u64, &Streak)| (!streak.is_forgotten(now), streak.guesses, streak.opens);
    if streaks.len() >= MOST_STREAKS
        && let Some(mildest) = streaks.iter().min_by_key(weight).map(|(key, _)| *key)
    {
        streaks.remove(&mildest);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    const HOUR: Duration = Duration::from_secs(3_600);

    /// After three guesses at "ann", who is then closed for longer than any test lasts.
    fn after_three_guesses() -> Throttle {
        let throttle = Throttle::new(3, Duration::from_secs(2));
        assert!((1..=3).all(|guess| passes(&throttle, "ann", Some([guess; 32]))));
        for streak in throttle.streaks.lock().values_mut() {
            streak.opens += HOUR;
        }
        throttle
    }

    fn passes(throttle: &Throttle, name: &str, guess: Option<Guess>) -> bool {
        matches!(throttle.wait(name, guess).now_or_never(), Some(Ok(())))
    }

    #[test]
    fn delays_double_after_the_free_guesses() {
        let throttle = Throttle::new(3, Duration::from_secs(2));
        let delays = [2, 3, 4, 7, 8, u32::MAX].map(|guesses| throttle.delay_after(guesses).as_millis());
        assert_eq!(delays, [0, 100, 200, 1_600, 2_000, 2_000]);
    }

    #[tokio::test]
    async fn guesses_count_before_they_are_checked_and_hold_up_the_right_password_too() {
        let throttle = after_three_guesses();
        assert!(!passes(&throttle, "ann", Some([4; 32])));
        assert!(!passes(&throttle, "ann", None));
        assert!(passes(&throttle, "bob", Some([4; 32])));
    }

    #[tokio::test]
    async fn a_right_guess_is_taken_back_and_the_wrong_ones_stand() {
        let throttle = after_three_guesses();
        assert!(passes(&throttle, "ann", Some([3; 32])));
        throttle.settle("ann", [3; 32], true);
        assert!((0..10).all(|_| passes(&throttle, "ann", None)));
        assert_eq!(throttle.streaks.lock().values().map(|streak| streak.guesses).sum::<u32>(), 2);
    }
}
