//! Handing out work: a claim locks the longest-waiting task until its lease ends.

use sea_query::{Expr, ExprTrait, Query};

use super::MARKERS;
use super::tasks::{LOCKED, UNSCORED};
use crate::base::{Code, Result};
use crate::engine::model::{Action, Caller, Column};
use crate::engine::write::{Record, Transaction};
use crate::store::{Statement, Value};

const DEFAULT_LEASE_SECONDS: i64 = 1_800;

/// Where to look, in turn. A result with no time cannot be said to have waited, so it comes last.
const QUEUES: [&str; 2] =
    ["Result/WhenFinished ne null&$orderby=Result/WhenFinished", "Result/WhenFinished eq null&$orderby=ResultID"];

/// `run` calls [`claim`].
pub fn claim_action(run: fn(&Transaction, &[Value]) -> Result<Option<Record>>) -> Action {
    Action {
        name: "ClaimScoringTask",
        description: "Locks and returns the longest-waiting unscored task that matches Filter and has a rubric.",
        parameters: vec![Column::text("Filter"), Column::int32("LeaseSeconds")],
        returns: "ScoringTasks",
        roles: MARKERS,
        run,
    }
}

/// `openable` is a filter for the tasks whose answer the caller may open.
pub fn claim(tx: &Transaction, arguments: &[Value], openable: &str) -> Result<Option<Record>> {
    let filter = arguments[0].cell().text().filter(|filter| !filter.trim().is_empty());
    let seconds = arguments[1].cell().integer().unwrap_or(DEFAULT_LEASE_SECONDS);
    if seconds < 1 {
        return Err(Code::InvalidValue.because("LeaseSeconds must be at least 1.").about("LeaseSeconds"));
    }
    release_ended_leases(tx)?;
    for queue in QUEUES {
        let options = format!("$filter=Status eq 0 and Question/RubricID ne null and ({openable}) and {queue}");
        if let Some(task) = tx.first("ScoringTasks", &options, filter.map(|filter| (filter, "Filter")))? {
            let lease_ends = tx.context.now + seconds * 1000;
            tx.db.announce_work(lease_ends);
            let locked = task.edit().with("Status", LOCKED).with("LeaseEnds", lease_ends);
            return tx.update(&task, locked).map(Some);
        }
    }
    Ok(None)
}

fn ended_leases(now: i64) -> Statement<'static> {
    Statement::new(
        Query::select()
            .columns(["QuestionID", "ResultID"])
            .from("ScoringTasks")
            .and_where(Expr::col("LeaseEnds").lte(now)),
    )
}

pub fn next_lease_end(tx: &Transaction) -> Result<Option<i64>> {
    let leased = tx.rows("ScoringTasks").such_that("LeaseEnds ne null");
    Ok(leased.ordered_by("LeaseEnds").first()?.and_then(|task| task.integer("LeaseEnds")))
}

/// Their draft scores are kept.
pub fn release_ended_leases(tx: &Transaction) -> Result<()> {
    // The trail must not name whoever happened to come by.
    let clock = Caller { id: None, name: "(lease ended)".into(), role: tx.context.caller.role };
    tx.acting_as(&clock, |tx| {
        for key in tx.db.all(&ended_leases(tx.context.now), |row| row.values())? {
            if let Some(task) = tx.find(tx.context.model.set("ScoringTasks"), &key)? {
                tx.update(&task, task.edit().with("Status", UNSCORED))?;
            }
        }
        Ok(())
    })
}
