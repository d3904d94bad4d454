//! Who has had a hand in a task's scores, by its audit trail.

use std::collections::{BTreeSet, HashMap};

use crate::areas::review::Status;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// A contribution's column for the last event of its task before its latest round.
pub(super) const MARK: &str = "TrailMark";

/// Those who changed a score since the last round began, and those whose score still stands. A rejection
/// starts afresh. Also returns the next round's [`MARK`].
pub(super) fn of_task(tx: &Transaction, task: &Record, earlier: &[Record]) -> Result<(BTreeSet<i64>, i64)> {
    let mark = |contribution: Option<&Record>| contribution.map_or(0, |contribution| contribution.number(MARK));
    let last_round = mark(earlier.last());
    let last_rejected = mark(earlier.iter().rfind(|contribution| Status::of(contribution) == Status::Rejected));
    let events = tx.rows("AuditEvents").equal("ResultID", task.number("ResultID"));
    let events = events.equal("QuestionID", task.number("QuestionID")).equal("Property", "Score").all()?;
    let (mut editors, mut standing) = (BTreeSet::new(), HashMap::new());
    for event in events.iter().filter(|event| event.id() > last_rejected) {
        standing.insert(event.string("Entity"), event.integer("UserID"));
        editors.extend(event.integer("UserID").filter(|_| event.id() > last_round));
    }
    editors.extend(standing.into_values().flatten());
    Ok((editors, events.last().map_or(0, <Record>::id)))
}
