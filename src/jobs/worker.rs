//! A tenant's one worker, which sleeps until a job is due.

use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::task::{JoinHandle, JoinSet};
use tokio::time::{Instant, sleep, sleep_until};

use super::fault_log::FaultLog;
use super::job::{Job, POLL_INTERVAL};
use crate::base::{Result, clock};
use crate::engine::Session;
use crate::engine::write::Transaction;

/// It stops when it is dropped.
pub struct Worker(JoinHandle<()>);

impl Worker {
    pub fn start(session: Session, jobs: Vec<Arc<dyn Job>>) -> Self {
        let idle = jobs.iter().map(|job| Entry { job: Arc::clone(job), faults: FaultLog::default() }).collect();
        let scheduler = Scheduler { session, idle, running: JoinSet::new(), faults: FaultLog::default() };
        Self(tokio::spawn(scheduler.run(jobs)))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.0.abort();
    }
}

struct Entry {
    job: Arc<dyn Job>,
    faults: FaultLog,
}

impl Entry {
    async fn run(self, tenant: &str) -> Self {
        let fault = Arc::clone(&self.job).run().await.err();
        self.faults.note(tenant, self.job.purpose(), fault.as_ref());
        if fault.is_some() {
            // The job is still due, and would otherwise fail in a tight loop.
            sleep(POLL_INTERVAL).await;
        }
        self
    }
}

struct Scheduler {
    session: Session,
    idle: Vec<Entry>,
    /// Each job runs as a task of its own, so that a slow one holds up no other.
    running: JoinSet<Entry>,
    faults: FaultLog,
}

impl Scheduler {
    async fn run(mut self, jobs: Vec<Arc<dyn Job>>) {
        loop {
            // These are made before the read, so that nothing that is unblocked during it is missed.
            let mut unblocked: FuturesUnordered<_> = jobs.iter().filter_map(|job| job.unblocked()).collect();
            let mut wake_at = self.start_due_jobs().await;
            loop {
                tokio::select! {
                    () = sleep_until(wake_at) => break,
                    due = self.session.backend.store.writer.announcements.next() => {
                        wake_at = wake_at.min(wake_time(due));
                    }
                    Some(finished) = self.running.join_next() => {
                        self.idle.extend(finished.ok());
                        break;
                    }
                    Some(()) = unblocked.next() => break,
                }
            }
        }
    }

    /// Asks all the idle jobs in one read. Returns when to ask again.
    async fn start_due_jobs(&mut self) -> Instant {
        let tenant = &self.session.site.tenant;
        let jobs: Vec<_> = self.idle.iter().map(|entry| Arc::clone(&entry.job)).collect();
        let ask = move |tx: &Transaction| Ok(jobs.iter().map(|job| job.next_due(tx)).collect());
        let answers: Vec<Result<_>> = self.session.read(ask).await.unwrap_or_else(|error| vec![Err(error)]);
        self.faults.note(tenant, "look for background work", answers.iter().find_map(|answer| answer.as_ref().err()));

        let mut due_times = answers.into_iter().map(Result::unwrap_or_default);
        let mut wake_at = Instant::now() + POLL_INTERVAL;
        let now = clock::now();
        for entry in std::mem::take(&mut self.idle) {
            match due_times.next().flatten() {
                Some(due) if due <= now => drop(self.running.spawn(entry.run(tenant))),
                later => {
                    wake_at = later.map_or(wake_at, |due| wake_at.min(wake_time(due)));
                    self.idle.push(entry);
                }
            }
        }
        wake_at
    }
}

/// `due`, or the next poll if that is sooner.
fn wake_time(due: i64) -> Instant {
    let wait = Duration::from_millis(due.saturating_sub(clock::now()).try_into().unwrap_or(0));
    Instant::now() + wait.min(POLL_INTERVAL)
}
