//! Handing out work: a claim locks the longest-waiting task until its lease ends.

use super::roles::MARKERS;
use super::tables::{Questions, ScoringTasks, TaskStatus};
use crate::areas::people::role::ADMIN;
use crate::base::{Code, Result};
use crate::engine::model::{Action, Caller, Column, Condition, Table, Type};
use crate::engine::write::{Record, RowOf, Transaction};
use crate::store::Value;

const DEFAULT_LEASE_SECONDS: i64 = 1_800;
const FILTER: &str = "Filter";
const LEASE_SECONDS: &str = "LeaseSeconds";

/// `run` calls [`claim`].
pub fn action(run: fn(&Transaction, &[Value]) -> Result<Option<Record>>) -> Action {
    Action {
        name: "ClaimScoringTask",
        description: "Locks and returns the longest-waiting unscored task that matches Filter and has a rubric.",
        parameters: vec![Column::new(FILTER, Type::String), Column::new(LEASE_SECONDS, Type::Int32)],
        returns: ScoringTasks::NAME,
        roles: MARKERS,
        run,
    }
}

/// `arguments` are the action's. `openable` keeps the tasks whose answer the caller may open, unless all are.
pub fn claim(
    tx: &Transaction,
    arguments: &[Value],
    openable: Option<Condition<ScoringTasks>>,
) -> Result<Option<Record>> {
    let filter = arguments[0].cell().text().filter(|filter| !filter.trim().is_empty());
    let seconds = arguments[1].cell().integer().unwrap_or(DEFAULT_LEASE_SECONDS);
    if seconds < 1 {
        return Err(Code::InvalidValue.because("LeaseSeconds must be at least 1.").about(LEASE_SECONDS));
    }
    release_ended_leases(tx)?;

    let mut waiting = tx
        .rows(ScoringTasks)
        .visible()
        .filter(ScoringTasks::Status.eq(TaskStatus::Unscored))
        .filter(ScoringTasks::Question.has(Questions::RubricID.is_not_null()));
    if let Some(openable) = openable {
        waiting = waiting.filter(openable);
    }
    if let Some(filter) = filter {
        waiting = waiting.matching_callers_filter(filter, FILTER)?;
    }
    // A result with no time cannot be said to have waited, so it comes last.
    let queues = [
        waiting.clone().filter(ScoringTasks::WhenFinished.is_not_null()).order_by(ScoringTasks::WhenFinished),
        waiting.filter(ScoringTasks::WhenFinished.is_null()).order_by(ScoringTasks::ResultID),
    ];
    for queue in queues {
        if let Some(task) = tx.db.within(tx.context.limits.query_time, || queue.first())? {
            let lease_ends = tx.context.now + seconds * 1000;
            tx.db.announce_work(lease_ends);
            let locked =
                task.edit().with(ScoringTasks::Status, TaskStatus::Locked).with(ScoringTasks::LeaseEnds, lease_ends);
            return Ok(Some(tx.update(&task, locked)?.untyped()));
        }
    }
    Ok(None)
}

pub fn next_lease_end(tx: &Transaction) -> Result<Option<i64>> {
    let leased = tx.rows(ScoringTasks).filter(ScoringTasks::LeaseEnds.is_not_null());
    Ok(leased.order_by(ScoringTasks::LeaseEnds).first()?.and_then(|task| task.get(ScoringTasks::LeaseEnds)))
}

/// Their draft scores are kept.
pub fn release_ended_leases(tx: &Transaction) -> Result<()> {
    // The trail must not name whoever happened to come by, and their policies have no say.
    let clock = Caller::without_account("(lease ended)", ADMIN);
    tx.acting_as(&clock, |tx| {
        let ended = tx.rows(ScoringTasks).filter(ScoringTasks::LeaseEnds.le(tx.context.now));
        for task in ended.order_by(ScoringTasks::LeaseEnds).all()? {
            tx.update(&task, task.edit().with(ScoringTasks::Status, TaskStatus::Unscored))?;
        }
        Ok(())
    })
}
