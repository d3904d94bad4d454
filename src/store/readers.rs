//! Reads, each from one snapshot, with the long ones kept out of the way of the quick.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinHandle;

use super::watchdog::{AbandonOnDrop, InlineBudget, Watchdog};
use super::{Db, Error, Result, postgres, sqlite};

/// About two milliseconds of work. Steps, unlike time, do not run out because the machine is busy.
const INLINE_TICKS: u32 = 100;
/// For the few steps that are slow in themselves.
const INLINE_TIME: Duration = Duration::from_millis(15);

/// On PostgreSQL, a read counts as long from then on.
const LONGEST_QUICK_READ: Duration = Duration::from_millis(250);
const MOST_WAITING_FOR_A_CONNECTION: usize = 4_096;

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub long_reads: usize,
    pub waiting_reads: usize,
    pub streams: usize,
    pub waiting_writes: usize,
    /// To PostgreSQL: this many for quick reads, and as many for writes.
    pub connections: usize,
}

pub(super) enum Source {
    Sqlite(sqlite::Pool),
    Postgres(postgres::Pool),
}

pub struct Readers {
    source: Arc<Source>,
    quick_admitted: Semaphore,
    quick: Semaphore,
    admitted: Semaphore,
    running: Arc<Semaphore>,
    streaming: Arc<Semaphore>,
}

impl Readers {
    pub(super) fn new(source: Source, capacity: Capacity) -> Self {
        Self {
            source: Arc::new(source),
            quick_admitted: Semaphore::new(MOST_WAITING_FOR_A_CONNECTION),
            quick: Semaphore::new(capacity.connections),
            admitted: Semaphore::new(capacity.long_reads + capacity.waiting_reads),
            running: Arc::new(Semaphore::new(capacity.long_reads)),
            streaming: Arc::new(Semaphore::new(capacity.streams)),
        }
    }

    /// A read that turns out to be slow moves to the pool of long reads, so quick ones never queue behind it.
    pub async fn read<T, E>(&self, work: impl Fn(&Db) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let Source::Sqlite(pool) = &*self.source else { return self.read_from_postgres(work).await };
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
        self.read_long(work).await
    }

    async fn read_from_postgres<T, E>(&self, work: impl Fn(&Db) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let _admitted = self.quick_admitted.try_acquire().map_err(|_| Error::Overloaded)?;
        let quick = self.quick.acquire().await.map_err(|_| Error::Overloaded)?;
        let (mut task, wanted) = self.start(move |db| (work(db), work));
        if let Ok(done) = tokio::time::timeout(LONGEST_QUICK_READ, &mut task).await {
            return done.map_err(Error::from)??.0;
        }
        if let (Ok(_admitted), Ok(_running)) = (self.admitted.try_acquire(), self.running.try_acquire()) {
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
        self.read_long(work).await
    }

    /// Runs on a thread of its own, and is interrupted if the future is dropped.
    pub async fn read_long<T, E>(&self, work: impl FnOnce(&Db) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let _admitted = self.admitted.try_acquire().map_err(|_| Error::Overloaded)?;
        let permit = Arc::clone(&self.running).acquire_owned().await.map_err(|_| Error::Overloaded)?;
        self.spawn(permit, work).await
    }

    /// For a read that goes at its client's pace, and so must not hold up the others.
    pub fn stream<E: From<Error> + Send + 'static>(
        &self,
        work: impl FnOnce(&Db) -> Result<(), E> + Send + 'static,
    ) -> Result<impl Future<Output = Result<(), E>> + Send + 'static> {
        let permit = Arc::clone(&self.streaming).try_acquire_owned().map_err(|_| Error::Overloaded)?;
        Ok(self.spawn(permit, work))
    }

    fn spawn<T, E, F>(&self, permit: OwnedSemaphorePermit, work: F) -> impl Future<Output = Result<T, E>> + use<T, E, F>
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
