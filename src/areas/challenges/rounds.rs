//! Rounds: the times in which a queue is open, each with its limits.

use std::ops::Range;

use super::limits::{ALL_TIME, Limit, Period};
use super::queues::{self, Quota};
use super::tables::{EvaluationRounds, Evaluations};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, access_lists};
use crate::base::{Code, Error, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Lookup, Record, Rule, Transaction};

/// A stored round, or one that a queue's quota describes.
pub struct Round {
    /// `None` unless it is stored.
    pub id: Option<i64>,
    pub span: Range<i64>,
    pub limits: Vec<Limit>,
}

pub(super) fn set() -> Declaration<EvaluationRounds> {
    EvaluationRounds::declaration()
        .versioned()
        .ruled_by(ValidSchedule)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, EvaluationRounds::Evaluation.has(access_lists::held(Access::Read)))
}

/// The round with this id, which must be one of `queue`'s.
pub fn get(tx: &Transaction, queue: &Record<Evaluations>, id: i64) -> Result<Record<EvaluationRounds>> {
    let round = tx.get(EvaluationRounds, id)?;
    if round.get(EvaluationRounds::EvaluationID) != queue.id() {
        return Err(Code::NotFound.because(format!("Evaluation {} has no round {id}.", queue.id())));
    }
    Ok(round)
}

/// The earliest first.
pub fn of_queue<'a>(tx: &'a Transaction, queue: &Record<Evaluations>) -> Lookup<'a, EvaluationRounds> {
    tx.rows(EvaluationRounds).equal(EvaluationRounds::EvaluationID, queue.id()).order_by(EvaluationRounds::RoundStart)
}

fn span(round: &Record<EvaluationRounds>) -> Range<i64> {
    round.get(EvaluationRounds::RoundStart)..round.get(EvaluationRounds::RoundEnd)
}

pub fn limits(round: &Record<EvaluationRounds>) -> Vec<Limit> {
    Period::ALL.iter().filter_map(|&period| Some(Limit { period, maximum: round.get(period.column())? })).collect()
}

/// The round that is open now, if one is. A queue with neither rounds nor a quota is always open.
pub(super) fn open(tx: &Transaction, queue: &Record<Evaluations>) -> Result<Option<Round>> {
    let stored = tx.related(queue, Evaluations::Rounds)?;
    if stored.is_empty() {
        return Ok(of_quota(&Quota::of(&queue.edit()), tx.context.now));
    }
    let round = stored.iter().find(|round| span(round).contains(&tx.context.now));
    Ok(round.map(|round| Round { id: Some(round.id()), span: span(round), limits: limits(round) }))
}

fn of_quota(quota: &Quota, now: i64) -> Option<Round> {
    let span = match quota.first_round_start.zip(quota.round_duration) {
        None => ALL_TIME,
        Some((first_start, duration)) => {
            let rounds_ended = (now - first_start).div_euclid(duration);
            if !(0..quota.number_of_rounds.unwrap_or(i64::MAX)).contains(&rounds_ended) {
                return None;
            }
            let start = first_start + rounds_ended * duration;
            start..start.saturating_add(duration)
        }
    };
    let limit = quota.submission_limit.map(|maximum| Limit { period: Period::Total, maximum });
    Some(Round { id: None, span, limits: Vec::from_iter(limit) })
}

/// The open round's limit on submissions in all, if a round is open and has one.
pub fn total_limit(tx: &Transaction, queue: &Record<Evaluations>) -> Result<Option<i64>> {
    let limits = open(tx, queue)?.map(|round| round.limits).unwrap_or_default();
    Ok(limits.into_iter().find(|limit| limit.period == Period::Total).map(|limit| limit.maximum))
}

pub(super) fn none_open(code: Code, queue: &Record<Evaluations>) -> Error {
    code.because(format!("No round of '{}' is open now.", queue.get(Evaluations::Name)))
}

struct ValidSchedule;

impl Rule<EvaluationRounds> for ValidSchedule {
    const SUMMARY: &str = "A queue's rounds do not overlap. One that has submissions keeps its start, and stays.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<EvaluationRounds>>,
        new: &mut Draft<EvaluationRounds>,
    ) -> Result<()> {
        let invalid = |problem: &str| Err(Code::InvalidValue.because(problem.to_owned()));
        let queue = tx.parent(new, EvaluationRounds::Evaluation)?;
        let wanted = new.needed(EvaluationRounds::RoundStart)?..new.needed(EvaluationRounds::RoundEnd)?;
        if queues::has_quota(&queue) {
            return invalid("A queue with a quota cannot have rounds.");
        }
        if wanted.is_empty() {
            return invalid("roundEnd must come after roundStart.");
        }
        if Period::ALL.iter().any(|period| new.get(period.column()).is_some_and(i64::is_negative)) {
            return invalid("maximumSubmissions cannot be negative.");
        }
        if let Some(old) = old {
            if wanted.end != span(old).end && wanted.end < tx.context.now {
                return invalid("roundEnd cannot be moved into the past.");
            }
            if wanted.start != span(old).start && has_submissions(tx, old)? {
                return invalid("The round has submissions, so its start is fixed.");
            }
        }
        for other in tx.related(&queue, Evaluations::Rounds)? {
            if other.key() != new.key() && span(&other).start < wanted.end && wanted.start < span(&other).end {
                return invalid(&format!("The round would overlap round {}.", other.id()));
            }
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<EvaluationRounds>) -> Result<()> {
        if has_submissions(tx, old)? {
            return Err(Code::InvalidValue.because("The round has submissions, so it cannot be deleted."));
        }
        Ok(())
    }
}

fn has_submissions(tx: &Transaction, round: &Record<EvaluationRounds>) -> Result<bool> {
    Ok(tx.first_related(round, EvaluationRounds::Submissions)?.is_some())
}
