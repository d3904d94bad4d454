//! Finding a participant's rows, counting them and deleting them.

use std::collections::BTreeSet;

use crate::areas::audit::{self, AuditEvents};
use crate::areas::notify::Notifications;
use crate::areas::people::is_admin;
use crate::areas::review::{self, Contributions};
use crate::areas::scoring::{Answers, Results, ScoringTasks};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::Table;
use crate::engine::repeats;
use crate::engine::write::{Record, Transaction};
use crate::store;

const COUNTED: [&str; 6] =
    [Results::NAME, Answers::NAME, ScoringTasks::NAME, AuditEvents::NAME, Contributions::NAME, Notifications::NAME];

pub enum Participant<'a> {
    Named(&'a str),
    User(i64),
    /// Whoever had a result with this id that has been deleted. Format 1 did not keep who that was.
    OfDeletedResult(i64),
}

pub struct Purged {
    pub results: Vec<Record<Results>>,
    /// The ids of results that had been deleted, and of which only the trail was left.
    pub deleted_earlier: BTreeSet<i64>,
    counts: [usize; COUNTED.len()],
}

impl Purged {
    /// The rows that go from each of the main sets.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, usize)> {
        COUNTED.into_iter().zip(self.counts)
    }
}

/// Unless this is a dry run, the caller commits and then scrubs the store. A purge that stopped between the
/// two is finished by asking again, so finding nobody is an error only if no scrub is pending.
pub fn run(tx: &Transaction, participant: &Participant, is_dry_run: bool) -> Result<Purged> {
    let of_deleted = tx.rows(AuditEvents).filter(AuditEvents::DeletedResultID.is_not_null());
    let (results, left_behind, sought) = match *participant {
        Participant::Named(name) => (
            tx.rows(Results).equal(Results::ParticipantName, name).all()?,
            of_deleted.equal(AuditEvents::ParticipantName, name),
            format!("result has the ParticipantName '{}'", excerpt(name)),
        ),
        Participant::User(id) => (
            tx.rows(Results).equal(Results::UserID, id).all()?,
            of_deleted.equal(AuditEvents::ParticipantID, id),
            format!("result has the UserID {id}"),
        ),
        Participant::OfDeletedResult(id) => {
            (Vec::new(), of_deleted.equal(AuditEvents::DeletedResultID, id), format!("deleted result {id} has events"))
        }
    };
    let left_behind = left_behind.all()?;
    if results.is_empty() && left_behind.is_empty() && !tx.db.is_scrub_pending()? {
        return Err(Code::NotFound.because(format!("No {sought}.")));
    }
    let deleted_earlier: BTreeSet<_> =
        left_behind.iter().filter_map(|event| event.get(AuditEvents::DeletedResultID)).collect();
    let mut counts = COUNTED.map(|set| if set == AuditEvents::NAME { left_behind.len() } else { 0 });
    if !is_dry_run {
        // Each purge is recorded before its events are deleted, so that it cannot reuse one of their ids.
        deleted_earlier.iter().try_for_each(|id| audit::record_purge(tx, Results, *id))?;
        left_behind.iter().try_for_each(|event| tx.delete(event))?;
    }
    for result in &results {
        let answers = tx.related(result, Results::Answers)?;
        let tasks = tx.related(result, Results::ScoringTasks)?;
        let contributions = gather(&tasks, |task| tx.related(task, ScoringTasks::Contributions))?;
        let notices = gather(&contributions, |contribution| review::notices_about(tx, contribution))?;
        let events = tx.rows(AuditEvents).equal(AuditEvents::ResultID, result.id());
        let own_counts = [1, answers.len(), tasks.len(), events.count()? as usize, contributions.len(), notices.len()];
        counts.iter_mut().zip(own_counts).for_each(|(count, more)| *count += more);
        if !is_dry_run {
            // A result owns its answers, tasks and marks, and a task takes its moderation with it.
            // An admin may erase their own, though they may not change it.
            tx.as_consequence(|| tx.delete(result))?;
            audit::record_purge(tx, Results, result.id())?;
            events.delete_all()?;
        }
    }
    if !is_dry_run {
        repeats::drop_contents(tx)?;
        tx.db.schedule_scrub()?;
    }
    Ok(Purged { results, deleted_earlier, counts })
}

fn gather<S, T>(rows: &[Record<S>], find: impl Fn(&Record<S>) -> Result<Vec<Record<T>>>) -> Result<Vec<Record<T>>> {
    Ok(rows.iter().map(find).collect::<Result<Vec<_>>>()?.concat())
}

/// What to say when the rows are gone and the scrub has failed.
pub fn unfinished(error: store::Error) -> Error {
    let message = format!("The rows are removed, but their bytes are still on disk: {error}. Purge again to finish.");
    Error { message, ..error.into() }
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(Code::Forbidden.because("Only an admin may purge.")) }
}
