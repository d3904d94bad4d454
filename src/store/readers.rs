//! Pooled connections that read, each request from one snapshot.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::damage::Extent;
use super::watch::{AbandonOnDrop, Trial, Watch};
use super::{Db, Error, Result, Schema};

/// About two milliseconds of work. Steps, unlike time, do not run out because the machine is busy.
const TRIAL_TICKS: u32 = 100;
/// For the few steps that are slow in themselves.
const TRIAL_TIME: Duration = Duration::from_millis(15);

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub long_reads: usize,
    pub waiting_reads: usize,
    pub streams: usize,
    pub waiting_writes: usize,
}

pub struct Readers {
    pool: Arc<Pool>,
    admitted: Semaphore,
    running: Arc<Semaphore>,
    streaming: Arc<Semaphore>,
}

struct Pool {
    path: PathBuf,
    schema: &'static Schema,
    idle: Mutex<Vec<(Db, Extent)>>,
    is_damaged: Arc<AtomicBool>,
}

impl Readers {
    pub(super) fn new(path: &Path, schema: &'static Schema, capacity: Capacity, is_damaged: Arc<AtomicBool>) -> Self {
        Self {
            pool: Arc::new(Pool { path: path.to_owned(), schema, idle: Mutex::default(), is_damaged }),
            admitted: Semaphore::new(capacity.long_reads + capacity.waiting_reads),
            running: Arc::new(Semaphore::new(capacity.long_reads)),
            streaming: Arc::new(Semaphore::new(capacity.streams)),
        }
    }

    pub(super) fn file(&self) -> (PathBuf, &'static Schema) {
        (self.pool.path.clone(), self.pool.schema)
    }

    /// Most reads take less time than a hop to another thread, so each is first tried on this one.
    /// One that outruns its trial starts again as a long read, and so quick ones never queue behind it.
    pub async fn read<T, E>(&self, work: impl Fn(&Db) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let trial = Trial { ticks_left: TRIAL_TICKS, ends: Instant::now() + TRIAL_TIME, exceeded: false };
        let (outcome, watch) = self.pool.snapshot(Watch { trial: Some(trial), ..Watch::default() }, &work)?;
        if !watch.trial.is_some_and(|trial| trial.exceeded) {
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
        let abandoned = Arc::new(AtomicBool::new(false));
        let guard = AbandonOnDrop(Arc::clone(&abandoned));
        let pool = Arc::clone(&self.pool);
        let task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            pool.snapshot(Watch { abandoned: Some(abandoned), ..Watch::default() }, work)?.0
        });
        async move {
            let _guard = guard;
            task.await.map_err(|panic| Error::Failed(panic.to_string()))?
        }
    }
}

impl Pool {
    fn open(&self) -> Result<(Db, Extent)> {
        let opened = Extent::of(&self.path)
            .and_then(|extent| Ok((Db::open_reader(&self.path, self.schema, &self.is_damaged)?, extent)));
        self.is_damaged.fetch_or(matches!(opened, Err(Error::Damaged(_))), Ordering::Relaxed);
        opened
    }

    fn snapshot<T>(&self, watch: Watch, work: impl FnOnce(&Db) -> T) -> Result<(T, Watch)> {
        let mut idle = self.idle.lock().pop();
        idle.take_if(|(_, extent)| extent.has_shrunk(&self.path));
        let (db, extent) = idle.map_or_else(|| self.open(), Ok)?;
        db.command("BEGIN")?;
        *db.watch.lock() = watch;
        let outcome = work(&db);
        let watch = std::mem::take(&mut *db.watch.lock());
        db.end_transaction();
        if !db.in_transaction() {
            self.idle.lock().push((db, extent));
        }
        Ok((outcome, watch))
    }
}
