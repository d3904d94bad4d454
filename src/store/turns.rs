//! The order in which a single writer takes its work, so that nobody waits behind another's backlog.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};

use crate::base::shares::Requester;

/// After a job, others go first for this many times as long as it took.
const GIVING_WAY: u32 = 4;

/// Each requester's jobs keep their order. Between requesters, the one who has been due for longest goes next.
pub(super) struct Turns<T> {
    arrivals: Receiver<(Requester, T)>,
    lanes: HashMap<Requester, Lane<T>>,
    running: Option<(Requester, Instant)>,
}

struct Lane<T> {
    jobs: VecDeque<T>,
    due: Instant,
}

impl<T> Turns<T> {
    pub fn new(arrivals: Receiver<(Requester, T)>) -> Self {
        Self { arrivals, lanes: HashMap::new(), running: None }
    }

    /// The next job, whether or not it is due. If there is none, waits up to `patience` for one.
    pub fn next(&mut self, patience: Duration) -> Result<T, RecvTimeoutError> {
        self.gather(patience)?;
        self.take(None).ok_or(RecvTimeoutError::Timeout)
    }

    /// As [`Self::next`], but passes over those who are not due `within` this time, since their last job was slow.
    pub fn next_due(&mut self, patience: Duration, within: Duration) -> Option<T> {
        self.gather(patience).ok()?;
        self.take(Some(Instant::now() + within))
    }

    /// Says that the job that was handed out last has ended.
    pub fn finish(&mut self) {
        if let Some((requester, started)) = self.running.take()
            && let Some(lane) = self.lanes.get_mut(&requester)
        {
            lane.due = Instant::now() + started.elapsed() * GIVING_WAY;
        }
    }

    pub fn waiting(&self) -> usize {
        self.arrivals.len() + self.lanes.values().map(|lane| lane.jobs.len()).sum::<usize>()
    }

    pub fn take_all(&mut self) -> Vec<T> {
        let queued = self.lanes.drain().flat_map(|(_, lane)| lane.jobs);
        queued.chain(self.arrivals.try_iter().map(|(_, job)| job)).collect()
    }

    fn gather(&mut self, patience: Duration) -> Result<(), RecvTimeoutError> {
        let is_idle = self.lanes.values().all(|lane| lane.jobs.is_empty());
        let awaited = is_idle.then(|| self.arrivals.recv_timeout(patience)).transpose()?;
        let now = Instant::now();
        self.lanes.retain(|_, lane| !lane.jobs.is_empty() || lane.due > now);
        for (requester, job) in awaited.into_iter().chain(self.arrivals.try_iter()) {
            let lane = self.lanes.entry(requester).or_insert_with(|| Lane { jobs: VecDeque::new(), due: now });
            lane.jobs.push_back(job);
        }
        Ok(())
    }

    fn take(&mut self, due_by: Option<Instant>) -> Option<T> {
        let waiting = self.lanes.iter_mut().filter(|(_, lane)| !lane.jobs.is_empty());
        let first = waiting.min_by_key(|(_, lane)| lane.due);
        let (requester, lane) = first.filter(|(_, lane)| due_by.is_none_or(|latest| lane.due <= latest))?;
        self.running = Some((*requester, Instant::now()));
        lane.jobs.pop_front()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newcomer_goes_ahead_of_the_backlog_of_someone_whose_job_was_slow() {
        let (queue, arrivals) = crossbeam_channel::unbounded();
        let mut turns = Turns::new(arrivals);
        let send = |id, job| queue.send((Requester::User { tenant: "one", id }, job)).unwrap();
        ["slow", "second", "third"].into_iter().for_each(|job| send(1, job));
        assert_eq!(turns.next(Duration::ZERO), Ok("slow"));
        turns.running.iter_mut().for_each(|(_, started)| *started -= Duration::from_secs(10));
        turns.finish();

        send(2, "newcomer");
        assert_eq!(turns.waiting(), 3);
        assert_eq!(turns.next(Duration::ZERO), Ok("newcomer"));
        assert_eq!(turns.next_due(Duration::ZERO, Duration::from_secs(1)), None);
        assert_eq!(turns.next(Duration::ZERO), Ok("second"));
        assert_eq!(turns.take_all(), ["third"]);
    }
}
