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

/// How many different passwords may be tried on a user in a burst, before the right one waits too.
const FREE_GUESSES: u32 = 1_000;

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

/// A remembered password is let in without a turn, so a guesser need not wait to learn that a guess
/// is wrong. This counts the guesses at each user, and forgives one in each [`LONGEST_DELAY`].
#[derive(Default)]
pub(super) struct Guesses(Mutex<HashMap<i64, Debt>>);

struct Debt {
    last_guess: [u8; 32],
    forgiven_at: Instant,
}

impl Guesses {
    /// A client that repeats an old password is not guessing.
    pub fn count(&self, user: i64, guess: [u8; 32], now: Instant) {
        let mut debts = self.0.lock();
        let debt = debts.entry(user).or_insert(Debt { last_guess: guess, forgiven_at: now });
        if std::mem::replace(&mut debt.last_guess, guess) != guess {
            debt.forgiven_at =
                (debt.forgiven_at.max(now) + LONGEST_DELAY).min(now + LONGEST_DELAY * (FREE_GUESSES + 1));
        }
    }

    pub fn are_too_many(&self, user: i64, now: Instant) -> bool {
        self.0.lock().get(&user).is_some_and(|debt| debt.forgiven_at > now + LONGEST_DELAY * FREE_GUESSES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_are_free_at_first_then_spread_out_and_run_out() {
        let throttle = Throttle::default();
        for _ in 0..FREE_FAILURES {
            assert!(throttle.turn("ann").unwrap() <= Instant::now());
            throttle.record("ann", false);
        }
        let turns: Vec<_> = std::iter::from_fn(|| throttle.turn("ann")).take(10_000).collect();
        assert!((100..10_000).contains(&turns.len()));
        assert!(turns.windows(2).all(|pair| pair[1] - pair[0] >= FIRST_DELAY));
        assert!(throttle.turn("bob").unwrap() <= Instant::now());
        throttle.record("ann", true);
        assert!(throttle.turn("ann").unwrap() <= Instant::now());
    }

    #[test]
    fn only_a_run_of_different_guesses_makes_the_right_password_wait() {
        let (guesses, now) = (Guesses::default(), Instant::now());
        for number in 0..FREE_GUESSES * 3 {
            guesses.count(1, [7; 32], now);
            guesses.count(2, [number as u8; 32], now);
            assert_eq!(guesses.are_too_many(2, now), number > FREE_GUESSES);
        }
        assert!(!guesses.are_too_many(1, now));
        assert!(!guesses.are_too_many(2, now + LONGEST_DELAY));
    }
}
