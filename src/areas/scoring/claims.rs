//! Handing out work: a claim locks the longest-waiting task until its lease ends.

use super::roles::MARKERS;
use super::tables::{ScoringTasks, TaskStatus};
use crate::areas::people::role::system_caller;
use crate::base::{Code, Error, Result};
use crate::engine::model::{Action, Column, Shortlist, Table, Type};
use crate::engine::write::{Lookup, Record, RowOf, Transaction};
use crate::store::Value;

const DEFAULT_LEASE_SECONDS: i64 = 1_800;
const FILTER: &str = "Filter";
const LEASE_SECONDS: &str = "LeaseSeconds";

pub(super) fn action() -> Action {
    Action {
        name: "ClaimScoringTask",
        description: "Locks and returns the longest-waiting unscored task that matches Filter and has a rubric.",
        parameters: vec![Column::new(FILTER, Type::String), Column::new(LEASE_SECONDS, Type::Int32)],
        returns: ScoringTasks::NAME,
        roles: MARKERS,
        search,
        run: claim,
    }
}

struct Claim<'a> {
    filter: Option<&'a str>,
    lease_seconds: i64,
}

impl<'a> Claim<'a> {
    fn new(tx: &Transaction, arguments: &'a [Value]) -> Result<Self> {
        let limits = tx.context.limits;
        let filter = arguments[0].cell().text().filter(|filter| !filter.trim().is_empty());
        if filter.is_some_and(|filter| filter.len() > limits.url_length) {
            let problem = format!("Filter may have at most {} bytes, as a URL may.", limits.url_length);
            return Err(Code::InvalidValue.because(problem).about(FILTER));
        }
        let longest = i64::try_from(limits.lease.as_secs()).unwrap_or(i64::MAX);
        let lease_seconds = arguments[1].cell().integer().unwrap_or(DEFAULT_LEASE_SECONDS.min(longest));
        if !(1..=longest).contains(&lease_seconds) {
            let problem = format!("LeaseSeconds must be from 1 to {longest}, not {lease_seconds}.");
            return Err(Code::InvalidValue.because(problem).about(LEASE_SECONDS));
        }
        Ok(Self { filter, lease_seconds })
    }

    /// The tasks that it may be given, once they are Unscored.
    fn tasks<'t>(&self, tx: &'t Transaction) -> Result<Lookup<'t, ScoringTasks>> {
        self.filter.map_or(Ok(markable(tx)), |filter| markable(tx).matching_callers_filter(filter, FILTER))
    }
}

fn markable<'t>(tx: &'t Transaction) -> Lookup<'t, ScoringTasks> {
    tx.rows(ScoringTasks).visible().updatable().filter(ScoringTasks::RubricID.is_not_null())
}

/// Up to `most` of the Unscored ones, in the order of the index `ScoringTasks_claimable`.
fn longest_waiting(tasks: Lookup<ScoringTasks>, most: u64) -> Result<Vec<Record<ScoringTasks>>> {
    let waiting = tasks.equal(ScoringTasks::Status, TaskStatus::Unscored);
    let waiting = waiting.order_by(ScoringTasks::WhenFinished).order_by(ScoringTasks::ResultID);
    let mut found = waiting.clone().filter(ScoringTasks::WhenFinished.is_not_null()).page(0, most)?;
    // A result with no time cannot be said to have waited, so it comes last.
    if let room @ 1.. = most - found.len() as u64 {
        found.extend(waiting.filter(ScoringTasks::WhenFinished.is_null()).page(0, room)?);
    }
    Ok(found)
}

/// Only a filter can make a claim slow.
fn search(tx: &Transaction, arguments: &[Value], most: u64) -> Result<Shortlist> {
    let claim = Claim::new(tx, arguments)?;
    if claim.filter.is_none() {
        return Ok(None);
    }
    let tasks = claim.tasks(tx)?;
    let mut found = longest_waiting(tasks.clone(), most)?;
    if next_lease_end(tx)?.is_some_and(|end| end <= tx.context.now) {
        // These will be Unscored by the time that the claim chooses.
        found.extend(tasks.filter(ScoringTasks::LeaseEnds.le(tx.context.now)).page(0, most)?);
        found.sort_by_key(|task| task.get(ScoringTasks::WhenFinished).unwrap_or(i64::MAX));
    }
    Ok(Some(found.iter().map(Record::untyped).collect()))
}

fn claim(tx: &Transaction, arguments: &[Value], shortlist: &Shortlist) -> Result<Option<Record>> {
    let claim = Claim::new(tx, arguments)?;
    release_ended_leases(tx)?;
    let task = match shortlist.as_deref() {
        Some([]) => None,
        Some(shortlist) => Some(first_still_waiting(tx, shortlist)?),
        None => {
            let search = || tx.db.within(tx.context.limits.query_time, || longest_waiting(claim.tasks(tx)?, 1));
            tx.db.rationed_if(claim.filter.is_some(), search)?.pop()
        }
    };
    let Some(task) = task else { return Ok(None) };
    let lease_ends = tx.context.now + claim.lease_seconds * 1000;
    tx.db.announce_work(lease_ends);
    let locked = task.edit().with(ScoringTasks::Status, TaskStatus::Locked).with(ScoringTasks::LeaseEnds, lease_ends);
    // The write policies were among the conditions by which it was chosen.
    Ok(Some(tx.as_consequence(|| tx.update(&task, locked))?.untyped()))
}

fn first_still_waiting(tx: &Transaction, shortlist: &[Record]) -> Result<Record<ScoringTasks>> {
    for listed in shortlist {
        let Some(task) = tx.find_again(ScoringTasks, listed)? else { continue };
        let same = markable(tx)
            .equal(ScoringTasks::QuestionID, task.get(ScoringTasks::QuestionID))
            .equal(ScoringTasks::ResultID, task.get(ScoringTasks::ResultID));
        if task.get(ScoringTasks::Status) == TaskStatus::Unscored && same.exists()? {
            return Ok(task);
        }
    }
    let outrun = Code::Unavailable.because("Others took every task that the Filter found. Claim again.");
    Err(Error { label: Some(Action::OUTRUN), ..outrun })
}

pub fn next_lease_end(tx: &Transaction) -> Result<Option<i64>> {
    let leased = tx.rows(ScoringTasks).filter(ScoringTasks::LeaseEnds.is_not_null());
    Ok(leased.order_by(ScoringTasks::LeaseEnds).first()?.and_then(|task| task.get(ScoringTasks::LeaseEnds)))
}

/// Their draft scores are kept.
pub fn release_ended_leases(tx: &Transaction) -> Result<()> {
    // The trail must not name whoever happened to come by, and their policies have no say.
    tx.acting_as(&system_caller("lease ended"), |tx| {
        let ended = tx.rows(ScoringTasks).filter(ScoringTasks::LeaseEnds.le(tx.context.now));
        for task in ended.order_by(ScoringTasks::LeaseEnds).all()? {
            tx.as_consequence(|| tx.update(&task, task.edit().with(ScoringTasks::Status, TaskStatus::Unscored)))?;
        }
        Ok(())
    })
}
