//! Queues, which take submissions. Clients know a queue as an Evaluation.

use std::sync::LazyLock;

use super::statuses;
use crate::areas::files::entities;
use crate::areas::people::grants::{self, OF_QUEUES, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, is_admin};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Lookup, Record, Rules, Transaction};

pub const SET: &str = "Evaluations";
pub const QUOTA: [&str; 4] = ["SubmissionLimit", "FirstRoundStart", "RoundDurationMillis", "NumberOfRounds"];
const FOR_MARKING: [&str; 2] = ["QuestionID", "AssessmentID"];
/// All that a queue's access list may give to every signed-in user at once.
pub const FOR_SIGNED_IN: [&str; 1] = [READ];
const TEXTS: [&str; 3] = ["Description", "SubmissionInstructionsMessage", "SubmissionReceiptMessage"];

pub(super) fn set() -> EntitySet {
    let set = EntitySet::new(SET, "Evaluation", "Queues that take submissions.")
        .numbered()
        .columns([Column::text("Name").required().unique(), Column::int64("ContentSource").required().fixed()])
        .columns([Column::int64("OwnerID").required().computed(), Column::timestamp("CreatedOn")])
        .columns(TEXTS.map(Column::text))
        .columns([Column::int32("SubmissionLimit"), Column::time("FirstRoundStart")])
        .columns([
            Column::int64("RoundDurationMillis"),
            Column::int32("NumberOfRounds"),
            Column::text("OptOutDisallowed"),
        ])
        .columns([Column::flag("HigherIsBetter", true), Column::flag("LeaderboardVisible", true)])
        .columns(FOR_MARKING.map(Column::int64))
        .versioned()
        .navigations([
            Navigation::parent("Project", "Entities", &[("ContentSource", "ID")]).back(SET),
            Navigation::one("Challenge", "Challenges", &[("ContentSource", "ProjectID")]).back(SET),
            Navigation::parent("Owner", "Users", &[("OwnerID", "ID")]),
            // Deleting goes backwards, so the submissions are gone before what depends on them is looked at.
            Navigation::many("Leaderboard", "Leaderboard", &[("ID", "EvaluationID")]),
            Navigation::many("Rounds", "EvaluationRounds", &[("ID", "EvaluationID")]).owning(),
            Navigation::many("Submissions", "Submissions", &[("ID", "EvaluationID")]).owning(),
        ]);
    grants::guarded(set)
        .ruled_by(&QueueRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &grants::held("", READ))
}

pub fn has_quota(queue: &Record) -> bool {
    QUOTA.iter().any(|column| !queue.get(column).is_null())
}

/// The queue, if the caller holds `access` on it.
pub fn permitted(tx: &Transaction, id: i64, access: &str) -> Result<Record> {
    let queue = tx.numbered(SET, id)?;
    grants::require(tx, &queue, access)?;
    Ok(queue)
}

/// Those of a project's queues that the caller may read.
pub fn of_project<'a>(tx: &'a Transaction, project: &Record) -> Lookup<'a> {
    static READABLE: LazyLock<String> = LazyLock::new(|| grants::held("", READ));
    let queues = tx.rows(SET).equal("ContentSource", project.id());
    if grants::holds_everywhere(tx, READ) { queues } else { queues.such_that(&READABLE) }
}

/// The statuses, besides SCORED, in which the organiser lets no contributor opt out.
pub fn opt_out_disallowed(queue: &Record) -> Vec<&str> {
    queue.string("OptOutDisallowed").split_terminator(',').collect()
}

pub fn disallow_opt_out(queue: &mut Draft, statuses: &[&str]) -> Result<()> {
    let mut distinct = Vec::new();
    for &status in statuses {
        statuses::check(status)?;
        if !distinct.contains(&status) {
            distinct.push(status);
        }
    }
    queue.put("OptOutDisallowed", (!distinct.is_empty()).then(|| distinct.join(",")));
    Ok(())
}

/// Replaces a queue's settings. An organiser's client may drop fields that it does not know, so the question and the
/// assessment stay unless it is an admin who leaves them out.
pub fn replace(tx: &Transaction, old: &Record, mut new: Draft) -> Result<Record> {
    if !is_admin(tx) && FOR_MARKING.iter().all(|column| new.get(column).is_null()) {
        new = new.with_those_of(old, &FOR_MARKING);
    }
    tx.update(old, new)
}

struct QueueRules;

impl Rules for QueueRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if old.is_none() {
            entities::project(tx, new.number("ContentSource"), Access::Create)?;
            new.put("OwnerID", tx.context.caller.id);
            new.put("AccessListID", grants::create_list(tx, &OF_QUEUES)?);
        }
        let before = |column: &&str| old.and_then(|old| old.integer(column));
        if !is_admin(tx) && FOR_MARKING.iter().any(|column| before(column) != new.integer(column)) {
            return Err(Code::Forbidden.because("Only an admin may set questionId and assessmentId."));
        }
        new.check_text("Name", 256)?;
        TEXTS.iter().try_for_each(|column| new.check_text(column, 10_000))?;
        let [limit, start, duration, rounds] = QUOTA.map(|column| new.integer(column));
        let problem = match () {
            _ if new.get("QuestionID").is_null() != new.get("AssessmentID").is_null() => {
                "questionId and assessmentId go together."
            }
            _ if limit.is_some_and(i64::is_negative) => "submissionLimit cannot be negative.",
            _ if rounds.is_some_and(i64::is_negative) => "numberOfRounds cannot be negative.",
            _ if duration.is_some_and(|duration| duration < 1) => "roundDurationMillis must be at least 1.",
            _ if start.is_some() != duration.is_some() => "firstRoundStart and roundDurationMillis go together.",
            _ if has_quota(new) && tx.first_related(new, "Rounds")?.is_some() => {
                "A queue with rounds cannot have a quota."
            }
            _ => return Ok(()),
        };
        Err(Code::InvalidValue.because(problem))
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        grants::delete_list(tx, old)
    }
}
