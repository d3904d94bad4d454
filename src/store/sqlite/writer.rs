//! The one thread that writes for a tenant.
//!
//! Writes that wait together form a commit group: one transaction, and so one sync. Each has a savepoint, so that it
//! fails alone, and none is answered before the commit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender, unbounded};
use tokio::sync::oneshot;

use super::checkpoints::Checkpoints;
use crate::base::shares::Requester;
use crate::store::turns::Turns;
use crate::store::{Db, Definitions, Error, Result};

/// A commit group stops growing once its first write has waited this long.
const LONGEST_GROUP: Duration = Duration::from_millis(10);
const LONGEST_LINGER: Duration = Duration::from_millis(1);
const UPKEEP_INTERVAL: Duration = Duration::from_secs(10);
const STACK_SIZE: usize = 32 << 20;

pub struct Writer {
    queue: Option<Sender<(Requester, Box<dyn Job>)>>,
    thread: Option<JoinHandle<()>>,
}

/// What the last commit group predicts of the next. Clients that have been answered tend to write again, and a short
/// wait for them is cheaper than another sync. A lone client never waits.
#[derive(Default)]
struct CommitGroupForecast {
    writes: usize,
    linger: Duration,
}

trait Job: Send {
    /// Returns whether to keep its changes.
    fn run(&mut self, db: &Db) -> bool;
    fn answer(self: Box<Self>, commit: Result<()>);
}

struct Write<F, T, E> {
    work: Option<F>,
    outcome: Option<Result<T, E>>,
    reply: oneshot::Sender<Result<T, E>>,
}

impl<F: FnOnce(&Db) -> Result<T, E> + Send, T: Send, E: From<Error> + Send> Job for Write<F, T, E> {
    fn run(&mut self, db: &Db) -> bool {
        self.outcome = self.work.take().and_then(|work| catch_unwind(AssertUnwindSafe(|| work(db))).ok());
        matches!(self.outcome, Some(Ok(_)))
    }

    fn answer(self: Box<Self>, commit: Result<()>) {
        // Even a refusal waits for the commit, since it may rest on an earlier write of the group.
        let outcome = match (commit, self.outcome) {
            (Err(error), _) => Err(error.into()),
            (Ok(()), Some(outcome)) => outcome,
            (Ok(()), None) => Err(Error::Failed("a write panicked".into()).into()),
        };
        // The client may have left.
        let _ = self.reply.send(outcome);
    }
}

impl Writer {
    /// The caller bounds how many writes wait.
    pub fn start(db: Db, definitions: &Definitions) -> Result<Self> {
        let checkpoints = Checkpoints::take_over(&db, definitions)?;
        let (queue, jobs) = unbounded();
        let thread = std::thread::Builder::new()
            .name("writer".into())
            .stack_size(STACK_SIZE)
            .spawn(move || serve(&db, Turns::new(jobs), checkpoints))?;
        Ok(Self { queue: Some(queue), thread: Some(thread) })
    }

    /// `Ok` means that the changes are on disk, and `Err` that there are none.
    pub async fn write<T, E>(
        &self,
        requester: Requester,
        work: impl FnOnce(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let (reply, answer) = oneshot::channel();
        let job = Box::new(Write { work: Some(work), outcome: None, reply });
        self.queue.as_ref().and_then(|queue| queue.send((requester, job)).ok()).ok_or(Error::Overloaded)?;
        answer.await.map_err(|_| Error::Failed("the writer has stopped".into()))?
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.queue = None;
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            tracing::error!("the writer panicked");
        }
    }
}

fn serve(db: &Db, mut jobs: Turns<Box<dyn Job>>, mut checkpoints: Checkpoints) {
    let (mut last_upkeep, mut written) = (Instant::now(), true);
    let mut forecast = CommitGroupForecast::default();
    loop {
        match jobs.next(UPKEEP_INTERVAL) {
            Ok(first) => {
                let (mut group, mut ran) = (vec![first], Instant::now());
                let commit =
                    db.transaction(|| run_group(db, &mut group, &mut jobs, &forecast).map(|()| ran = Instant::now()));
                let linger = LONGEST_LINGER.min(ran.elapsed() / 2);
                // Waiting for all would leave the other threads nothing to do during the sync.
                forecast = CommitGroupForecast { writes: (group.len() + jobs.waiting()) * 2 / 3, linger };
                if matches!(commit, Err(Error::Locked)) {
                    // These have waited for the same lock, and would each wait again.
                    group.extend(jobs.take_all());
                }
                if matches!(commit, Err(Error::DiskFull)) {
                    tracing::warn!(
                        shrank_log = db.sqlite().and_then(super::Connection::try_truncate_wal).is_ok(),
                        "{}",
                        Error::DiskFull
                    );
                }
                group.into_iter().for_each(|job| job.answer(commit.clone()));
                if let Err(error) = commit.and_then(|()| checkpoints.after_commit(db)) {
                    tracing::debug!(%error, "the log was not copied into the file");
                }
                written = true;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if written && last_upkeep.elapsed() >= UPKEEP_INTERVAL {
            if let Err(error) = db.refresh_statistics() {
                tracing::warn!(%error, "could not refresh the planner's statistics");
            }
            db.sqlite().into_iter().for_each(super::Connection::refill_reserve);
            (last_upkeep, written) = (Instant::now(), false);
        }
    }
}

fn run_group(
    db: &Db,
    group: &mut Vec<Box<dyn Job>>,
    jobs: &mut Turns<Box<dyn Job>>,
    forecast: &CommitGroupForecast,
) -> Result<()> {
    let (file, started) = (db.sqlite()?, Instant::now());
    while let Some(job) = group.last_mut() {
        file.command("SAVEPOINT request")?;
        let keep = job.run(db);
        jobs.finish();
        db.watchdog.lock().deadline = None;
        file.check_transaction()?;
        if !keep {
            file.command("ROLLBACK TO request")?;
        }
        file.command("RELEASE request")?;
        if file.is_short_of_room() {
            break;
        }
        file.close_reserve()?;
        let linger = if group.len() < forecast.writes { forecast.linger } else { Duration::ZERO };
        // A write that is likely to be slow must not delay the commit of those that have run.
        let next = if started.elapsed() < LONGEST_GROUP { jobs.next_due(linger, LONGEST_GROUP) } else { None };
        let Some(next) = next else { break };
        group.push(next);
    }
    Ok(())
}
