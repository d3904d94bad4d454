//! Who has edited a task's scores, according to the audit trail. They may not review those scores.

use std::collections::{BTreeSet, HashMap};

use crate::areas::audit::AuditEvents;
use crate::areas::review::{Contributions, Status};
use crate::areas::scoring::{ScoringResults, ScoringTasks};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub(super) struct Editors {
    pub users: BTreeSet<i64>,
    /// The last event that was looked at, which becomes the next round's `TrailMark`.
    pub last_event: i64,
}

/// Those who changed a score since the last round began, and those who set a score that the task still has.
/// Edits from before a rejected round do not count.
pub(super) fn of_task(
    tx: &Transaction,
    task: &Record<ScoringTasks>,
    earlier: &[Record<Contributions>],
) -> Result<Editors> {
    let mark = |contribution: Option<&Record<Contributions>>| {
        contribution.and_then(|contribution| contribution.get(Contributions::TrailMark)).unwrap_or(0)
    };
    let last_round = mark(earlier.last());
    let last_rejected = mark(earlier.iter().rfind(|other| other.get(Contributions::Status) == Status::Rejected));
    // A dimension's score has the same property name as the total.
    let events = tx
        .rows(AuditEvents)
        .equal(AuditEvents::ResultID, task.get(ScoringTasks::ResultID))
        .equal(AuditEvents::QuestionID, task.get(ScoringTasks::QuestionID))
        .equal(AuditEvents::Property, ScoringResults::Score.name())
        .all()?;
    let mut users = BTreeSet::new();
    let mut last_editor_of = HashMap::new();
    for event in events.iter().filter(|event| event.id() > last_rejected) {
        let user = event.get(AuditEvents::UserID);
        last_editor_of.insert(event.get(AuditEvents::Entity), user);
        users.extend(user.filter(|_| event.id() > last_round));
    }
    users.extend(last_editor_of.into_values().flatten());
    Ok(Editors { users, last_event: events.last().map_or(0, |event| event.id()) })
}
