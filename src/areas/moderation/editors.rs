//! Who has edited a task's scores or comments, according to the audit trail. They may not review them.

use std::collections::{BTreeSet, HashMap};

use super::tasks::trail_of;
use crate::areas::audit::AuditEvents;
use crate::areas::people::{Role, Users};
use crate::areas::review::{Contributions, Status};
use crate::areas::scoring::{DimensionScores, ScoringResults, ScoringTasks};
use crate::base::Result;
use crate::engine::model::Table;
use crate::engine::write::{Lookup, Record, Transaction};

pub(super) struct Editors {
    pub users: BTreeSet<i64>,
    /// The last event that was looked at, which becomes the next round's `TrailMark`.
    pub last_event: i64,
}

/// Those who changed a score since the last round began, those who set a score that the task still has, and those who
/// wrote any of its comments or annotations. Edits from before a rejected round do not count. Nor does an
/// admin's change of the total, which is how a correction arrives: an admin could make it final alone.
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
    let trail = trail_of(tx, task);
    let counted = trail.clone().filter(AuditEvents::ID.gt(last_rejected));
    let mut users = writers_of_text(&counted)?;
    let mut last_editor_of = HashMap::new();
    // A dimension's score has the same property name as the total.
    let score_changes = counted.equal(AuditEvents::Property, ScoringResults::Score.name()).all()?;
    for event in &score_changes {
        if is_correction(tx, event)? {
            continue;
        }
        let user = event.get(AuditEvents::UserID);
        last_editor_of.insert(event.get(AuditEvents::Entity), user);
        users.extend(user.filter(|_| event.id() > last_round));
    }
    users.extend(last_editor_of.into_values().flatten());
    let last_event = trail.order_by_descending(AuditEvents::ID).first()?;
    Ok(Editors { users, last_event: last_event.map_or(0, |event| event.id()) })
}

fn is_correction(tx: &Transaction, score_change: &Record<AuditEvents>) -> Result<bool> {
    let is_of_total = score_change.get(AuditEvents::EntitySet) == ScoringResults::NAME;
    let Some(user) = score_change.get(AuditEvents::UserID).filter(|_| is_of_total) else { return Ok(false) };
    Ok(tx.find(Users, user)?.is_some_and(|user| user.get(Users::Role) == Role::Admin))
}

/// Such events hold long texts, so only one is read for each user.
fn writers_of_text(events: &Lookup<AuditEvents>) -> Result<BTreeSet<i64>> {
    let texts = [ScoringResults::Comments.name(), ScoringResults::Annotated.name(), DimensionScores::Comment.name()];
    let mut unseen = events.clone().filter(AuditEvents::Property.is_in(texts).and(AuditEvents::UserID.is_not_null()));
    let mut users = BTreeSet::new();
    while let Some(user) = unseen.first()?.and_then(|event| event.get(AuditEvents::UserID)) {
        users.insert(user);
        unseen = unseen.filter(AuditEvents::UserID.ne(user));
    }
    Ok(users)
}
