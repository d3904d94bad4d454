//! Rounds: the times in which a queue is open, each with its limits.

use std::ops::Range;

use super::limits::{ALL_TIME, Limit, Period};
use super::queues::{self, QUOTA};
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Error, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub const SET: &str = "EvaluationRounds";

/// A stored round, or one that a queue's quota stands for.
pub struct Round {
    pub id: Option<i64>,
    pub span: Range<i64>,
    pub limits: Vec<Limit>,
}

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "EvaluationRound", "A queue is open from a round's start until just before its end.")
        .numbered()
        .columns([Column::int64("EvaluationID").required().fixed()])
        .columns(["RoundStart", "RoundEnd"].map(|name| Column::time(name).required()))
        .columns(Period::ALL.map(|period| Column::int32(period.column())))
        .versioned()
        .navigations([
            Navigation::parent("Evaluation", "Evaluations", &[("EvaluationID", "ID")]).back("Rounds"),
            Navigation::many("Submissions", "Submissions", &[("ID", "EvaluationRoundID")]),
        ])
        .ruled_by(&RoundRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &grants::held("Evaluation/", READ))
}

fn span(round: &Record) -> Range<i64> {
    round.number("RoundStart")..round.number("RoundEnd")
}

pub fn limits(round: &Record) -> Vec<Limit> {
    Period::ALL
        .into_iter()
        .filter_map(|period| Some(Limit { period, maximum: round.integer(period.column())? }))
        .collect()
}

/// The round that is open now, if one is.
pub fn open(tx: &Transaction, queue: &Record) -> Result<Option<Round>> {
    let (now, stored) = (tx.context.now, tx.related(queue, "Rounds")?);
    if !stored.is_empty() {
        let round = stored.iter().find(|round| span(round).contains(&now));
        return Ok(round.map(|round| Round { id: Some(round.id()), span: span(round), limits: limits(round) }));
    }
    let [limit, start, duration, count] = QUOTA.map(|column| queue.integer(column));
    let span = match start.zip(duration) {
        None => ALL_TIME,
        Some((start, duration)) => {
            let earlier = (now - start).div_euclid(duration);
            if !(0..count.unwrap_or(i64::MAX)).contains(&earlier) {
                return Ok(None);
            }
            let start = start + earlier * duration;
            start..start.saturating_add(duration)
        }
    };
    Ok(Some(Round {
        id: None,
        span,
        limits: limit.map(|maximum| Limit { period: Period::Total, maximum }).into_iter().collect(),
    }))
}

/// The open round's limit on submissions in all, if a round is open and has one.
pub fn total_limit(tx: &Transaction, queue: &Record) -> Result<Option<i64>> {
    let limits = open(tx, queue)?.map(|round| round.limits).unwrap_or_default();
    Ok(limits.into_iter().find(|limit| limit.period == Period::Total).map(|limit| limit.maximum))
}

pub(super) fn none_open(code: Code, queue: &Record) -> Error {
    code.because(format!("No round of '{}' is open now.", queue.string("Name")))
}

/// The round with this id, which must be one of `queue`'s.
pub fn get(tx: &Transaction, queue: &Record, id: i64) -> Result<Record> {
    let round = tx.numbered(SET, id)?;
    if round.number("EvaluationID") != queue.id() {
        return Err(Code::NotFound.because(format!("Evaluation {} has no round {}.", queue.id(), round.id())));
    }
    Ok(round)
}

struct RoundRules;

impl Rules for RoundRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let (queue, wanted) = (tx.parent(new, "Evaluation")?, span(new));
        let overlaps = |other: &&Record| {
            other.key() != new.key() && span(other).start < wanted.end && wanted.start < span(other).end
        };
        let is_moved = |column| old.is_some() && new.changes(old, column);
        let problem = match tx.related(&queue, "Rounds")?.iter().find(overlaps) {
            _ if queues::has_quota(&queue) => "A queue with a quota cannot have rounds.".into(),
            _ if wanted.is_empty() => "roundEnd must come after roundStart.".into(),
            _ if limits(new).iter().any(|limit| limit.maximum < 0) => "maximumSubmissions cannot be negative.".into(),
            _ if is_moved("RoundEnd") && wanted.end < tx.context.now => {
                "roundEnd cannot be moved into the past.".into()
            }
            _ if is_moved("RoundStart") && has_submissions(tx, new)? => {
                "The round has submissions, so its start is fixed.".into()
            }
            Some(other) => format!("The round would overlap round {}.", other.id()),
            None => return Ok(()),
        };
        Err(Code::InvalidValue.because(problem))
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        if has_submissions(tx, old)? {
            return Err(Code::InvalidValue.because("The round has submissions, so it cannot be deleted."));
        }
        Ok(())
    }
}

fn has_submissions(tx: &Transaction, round: &Record) -> Result<bool> {
    Ok(tx.first_related(round, "Submissions")?.is_some())
}
