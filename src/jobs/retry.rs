//! Whether a call that has failed is tried again, and when.

use std::time::Duration;

#[derive(Clone)]
pub struct Failure {
    pub reason: String,
    /// Whether another try might succeed.
    pub is_transient: bool,
}

impl Failure {
    pub fn transient(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_transient: true }
    }

    pub fn permanent(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), is_transient: false }
    }
}

/// The delay doubles with each try, from the first to the longest.
#[derive(Clone, Copy)]
pub struct RetryPolicy {
    pub first_delay: Duration,
    pub longest_delay: Duration,
    /// Counting the first. `None` sets no limit.
    pub most_tries: Option<i64>,
}

impl RetryPolicy {
    /// `tries` includes the one that has just failed.
    pub fn allows_another(&self, tries: i64, failure: &Failure) -> bool {
        failure.is_transient && self.most_tries.is_none_or(|most| tries < most)
    }

    pub(super) fn delay_after(&self, tries: i64) -> Duration {
        let doublings = (tries - 1).clamp(0, 31);
        self.first_delay.saturating_mul(1 << doublings).min(self.longest_delay)
    }

    /// For a call that someone is waiting for, and that is therefore not in the outbox.
    pub async fn run<T, F>(&self, call: impl Fn() -> F) -> Result<T, Failure>
    where
        F: Future<Output = Result<T, Failure>>,
    {
        let mut tries = 1;
        loop {
            match call().await {
                Err(failure) if self.allows_another(tries, &failure) => {}
                outcome => return outcome,
            }
            tokio::time::sleep(self.delay_after(tries)).await;
            tries += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_delay_doubles_up_to_the_longest_however_many_tries_there_are() {
        let [first_delay, longest_delay] = [5, 3_600].map(Duration::from_secs);
        let policy = RetryPolicy { first_delay, longest_delay, most_tries: None };
        let delays = [1, 2, 3, 10, 11, 500].map(|tries| policy.delay_after(tries).as_secs());
        assert_eq!(delays, [5, 10, 20, 2_560, 3_600, 3_600]);
    }
}
