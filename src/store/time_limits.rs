//! Limits on the time that reads take from other requests.

use std::time::{Duration, Instant};

use super::{Db, Error, SqlDialect};

/// Writing out a larger result takes too long for a thread that other requests share.
const LARGEST_SMALL_RESULT: u64 = 1 << 20;

impl Db {
    /// Interrupts `read` once `limit` has passed, whatever deadlines it sets itself. It must only read.
    pub fn cut_off_after<T>(&self, limit: Duration, read: impl FnOnce() -> T) -> T {
        let outer = OuterCutoff(self, self.watchdog.lock().cutoff);
        self.watchdog.lock().cutoff = Instant::now().checked_add(limit).into_iter().chain(outer.1).min();
        read()
    }

    /// Says how much a read has gathered. A few steps can gather a lot, so an inline read may have to start again
    /// on a thread of its own.
    pub fn note_result_size(&self, bytes: u64) -> Result<(), Error> {
        if bytes <= LARGEST_SMALL_RESULT {
            return Ok(());
        }
        let mut watchdog = self.watchdog.lock();
        if watchdog.refuses_large_results {
            return Err(Error::NoRoomForReply);
        }
        if let Some(inline_budget) = &mut watchdog.inline_budget {
            inline_budget.ticks_left = 0;
            inline_budget.exceeded = true;
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// For the rest of this read, [`Self::note_result_size`] fails once the result is large.
    pub fn refuse_large_results(&self) {
        self.watchdog.lock().refuses_large_results = true;
    }

    /// Runs a query whose cost is the caller's to choose. It must only read.
    ///
    /// Other writes wait while a write runs, so all such queries of one write share a short time limit.
    /// Outside a write, this just calls `read`.
    pub fn rationed<T, E: From<Error>>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        // Taking it keeps a call inside `read` from counting twice.
        let Some(left) = self.ration.take() else { return read() };
        let started = Instant::now();
        let outcome = if left.is_zero() { Err(Error::Interrupted.into()) } else { self.cut_off_after(left, read) };
        let left = left.saturating_sub(started.elapsed());
        self.ration.set(Some(left));
        outcome.map_err(|error| if left.is_zero() { Error::SlowQueryInWrite.into() } else { error })
    }

    /// Runs one of a write's many requests. Its queries get a little time besides the write's, about what a lookup by
    /// key takes, so that a long change set of cheap requests fits. Time that it leaves is not passed on.
    pub fn with_allowance<T>(&self, request: impl FnOnce() -> T) -> T {
        let allowance = match self.dialect() {
            SqlDialect::Sqlite => Duration::from_micros(500),
            // Each statement is a round trip, and writes to other rows do not wait for it.
            SqlDialect::Postgres => Duration::from_millis(20),
        };
        let before = self.ration.get();
        self.ration.set(before.map(|left| left + allowance));
        let outcome = request();
        self.ration.update(|left| left.min(before));
        outcome
    }

    /// As [`Self::rationed`], for work that is only sometimes costly.
    pub fn rationed_if<T, E: From<Error>>(&self, is_costly: bool, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if is_costly { self.rationed(read) } else { read() }
    }
}

/// Puts a cutoff back, even after a panic. One that was left behind would interrupt every later write.
struct OuterCutoff<'a>(&'a Db, Option<Instant>);

impl Drop for OuterCutoff<'_> {
    fn drop(&mut self) {
        self.0.watchdog.lock().cutoff = self.1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_has_time_of_its_own_which_it_does_not_pass_on() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let db = Db::create(file.path(), &crate::app::DEFINITIONS).unwrap();
        let query = || db.rationed(|| Ok::<_, Error>(()));
        db.ration.set(Some(Duration::ZERO));
        assert!(db.with_allowance(query).is_ok());
        db.with_allowance(|| ());
        assert!(matches!(query(), Err(Error::SlowQueryInWrite)));
    }
}
