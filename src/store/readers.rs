//! Reads, each from one snapshot, with the long ones kept out of the way of the quick.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use tokio::task::JoinHandle;

use super::watchdog::{AbandonOnDrop, InlineBudget, Watchdog};
use super::{Capacity, Db, Error, Result, postgres, sqlite};
use crate::base::shares::{Portion, Requester, Shares};

/// About two milliseconds of work. Steps, unlike time, do not run out because the machine is busy.
const INLINE_TICKS: u32 = 100;
/// For the few steps that are slow in themselves.
const INLINE_TIME: Duration = Duration::from_millis(15);

/// On PostgreSQL, a read counts as long from then on.
const LONGEST_QUICK_READ: Duration = Duration::from_millis(250);
const MOST_WAITING_FOR_A_CONNECTION: usize = 16_384;

pub(super) enum Source {
    Sqlite(sqlite::Pool),
    Postgres(postgres::Pool),
}

pub struct Readers {
    source: Arc<Source>,
    quick_admitted: Shares,
    quick: Shares,
    admitted: Shares,
    running: Shares,
    streaming: Shares,
}

impl Readers {
    pub(super) fn new(source: Source, capacity: Capacity) -> Self {
        Self {
            source: Arc::new(source),
            quick_admitted: capacity.shares_of(MOST_WAITING_FOR_A_CONNECTION),
            quick: capacity.shared_connections(),
            admitted: capacity.shares_of(capacity.long_reads + capacity.waiting_reads),
            running: capacity.shared_long_reads(),
            streaming: capacity.shares_of(capacity.streams),
        }
    }

    /// A read that turns out to be slow moves to the pool of long reads, so quick ones never queue behind it.
    pub async fn read<T, E>(
        &self,
        requester: Requester,
        work: impl Fn(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let Source::Sqlite(pool) = &*self.source else { return self.read_from_postgres(requester, work).await };
        // Most reads of a file take less time than a hop to another thread, so each is first tried on this one.
        let inline_budget =
            InlineBudget { ticks_left: INLINE_TICKS, ends: Instant::now() + INLINE_TIME, exceeded: false };
        let (outcome, watchdog) = pool.with_connection(|db| {
            db.watched(Watchdog { inline_budget: Some(inline_budget), ..Watchdog::default() }, &work)
        })?;
        if !watchdog.inline_budget.is_some_and(|inline_budget| inline_budget.exceeded) {
            return outcome;
        }
        drop(outcome);
        self.read_long(requester, work).await
    }

    async fn read_from_postgres<T, E>(
        &self,
        requester: Requester,
        work: impl Fn(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let _admitted = self.quick_admitted.try_take(requester, 1).map_err(Error::short_of("reads"))?;
        let quick = self.quick.take(requester, 1).await;
        let (mut task, wanted) = self.start(move |db| (work(db), work));
        if let Ok(done) = tokio::time::timeout(LONGEST_QUICK_READ, &mut task).await {
            return done.map_err(Error::from)??.0;
        }
        if let (Ok(_admitted), Ok(_running)) =
            (self.admitted.try_take(requester, 1), self.running.try_take(requester, 1))
        {
            drop(quick);
            return task.await.map_err(Error::from)??.0;
        }
        drop(wanted);
        let (outcome, work) = task.await.map_err(Error::from)??;
        drop(quick);
        if outcome.is_ok() {
            return outcome;
        }
        drop(outcome);
        self.read_long(requester, work).await
    }

    /// Runs on a thread of its own, and is interrupted if the future is dropped.
    pub async fn read_long<T, E>(
        &self,
        requester: Requester,
        work: impl FnOnce(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let _admitted = self.admitted.try_take(requester, 1).map_err(Error::short_of("long queries"))?;
        let permit = self.running.take(requester, 1).await;
        self.spawn(permit, work).await
    }

    /// For a read that goes at its client's pace, and so must not hold up the others.
    pub fn stream<E: From<Error> + Send + 'static>(
        &self,
        requester: Requester,
        work: impl FnOnce(&Db) -> Result<(), E> + Send + 'static,
    ) -> Result<impl Future<Output = Result<(), E>> + Send + 'static> {
        let permit = self.streaming.try_take(requester, 1).map_err(Error::short_of("downloads"))?;
        Ok(self.spawn(permit, work))
    }

    fn spawn<T, E, F>(&self, permit: Portion, work: F) -> impl Future<Output = Result<T, E>> + use<T, E, F>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
        F: FnOnce(&Db) -> Result<T, E> + Send + 'static,
    {
        let (task, wanted) = self.start(move |db| {
            let _permit = permit;
            work(db)
        });
        async move {
            let _wanted = wanted;
            task.await.map_err(Error::from)??
        }
    }

    /// The read is interrupted once the returned guard is dropped.
    fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Db) -> T + Send + 'static,
    ) -> (JoinHandle<Result<T>>, AbandonOnDrop) {
        let (source, abandoned) = (Arc::clone(&self.source), Arc::new(AtomicBool::new(false)));
        let watchdog = Watchdog { abandoned: Some(Arc::clone(&abandoned)), ..Watchdog::default() };
        let read = move |db: &Db| db.watched(watchdog, work).map(|(outcome, _)| outcome);
        let task = tokio::task::spawn_blocking(move || match &*source {
            Source::Sqlite(pool) => pool.with_connection(read),
            Source::Postgres(pool) => pool.with_connection(read),
        });
        (task, AbandonOnDrop(abandoned))
    }
}
