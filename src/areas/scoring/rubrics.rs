//! Rubrics and their dimensions, whose maxima must agree with each other and with their questions'.

use super::common_rules::{BoundedText, ModifiedAt, NotNegative};
use super::maxima;
use super::roles::{ADMINS, STAFF};
use super::tables::{Dimensions, Questions, Rubrics, ScoringResults};
use crate::areas::audit::{RecordChanges, RecordLifetime};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Record, Rule, Stage, Transaction};

pub(super) fn rubrics() -> Declaration<Rubrics> {
    Rubrics::declaration()
        .importable()
        .ruled_by(BoundedText)
        .ruled_by(RecordLifetime)
        .ruled_by(RecordChanges)
        .ruled_by(ModifiedAt(Rubrics::ModifiedDateTime))
        .ruled_by(NotNegative(Rubrics::MaxScore))
        .ruled_by(FixedOnceUsed)
        .read_by(STAFF)
        .written_by(ADMINS, Operation::ALL)
}

pub(super) fn dimensions() -> Declaration<Dimensions> {
    Dimensions::declaration()
        .importable()
        .ruled_by(BoundedText)
        .ruled_by(RecordLifetime)
        .ruled_by(RecordChanges)
        .ruled_by(NotNegative(Dimensions::MaxScore))
        .ruled_by(PlaceInRubric)
        .read_by(STAFF)
        .written_by(ADMINS, Operation::ALL)
}

struct FixedOnceUsed;

impl Rule<Rubrics> for FixedOnceUsed {
    const SUMMARY: &str = "A rubric's maximum agrees with its questions', and is fixed once it has given a mark.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Rubrics>>, new: &mut Draft<Rubrics>) -> Result<()> {
        old.filter(|_| new.changes(old, Rubrics::MaxScore)).map_or(Ok(()), |rubric| before_changing_scale(tx, rubric))
    }
}

struct PlaceInRubric;

impl Rule<Dimensions> for PlaceInRubric {
    const SUMMARY: &str =
        "Each dimension has an Order of its own, and they are fixed once their rubric has given a mark.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Dimensions>>,
        new: &mut Draft<Dimensions>,
    ) -> Result<()> {
        let rubric = tx.parent(new, Dimensions::Rubric)?;
        let siblings = tx.related(&rubric, Rubrics::Dimensions)?;
        let order_of = |dimension: &Record<Dimensions>| dimension.get(Dimensions::Order);
        let next_order = || siblings.iter().map(order_of).max().unwrap_or(0) + 1;
        let order = new.get(Dimensions::Order).or(old.map(order_of)).unwrap_or_else(next_order);
        new.put(Dimensions::Order, order);

        let moves = new.changes(old, Dimensions::RubricID) || new.changes(old, Dimensions::Order);
        if !moves && !new.changes(old, Dimensions::MaxScore) {
            return Ok(());
        }
        before_changing_scale(tx, &rubric)?;
        old.filter(|_| moves).map_or(Ok(()), |old| self.before_delete(tx, old))?;
        match siblings.iter().find(|sibling| order_of(sibling) == order && sibling.key() != new.key()) {
            Some(holder) => Err(Code::Conflict
                .because(format!("{holder} has that Order in {rubric} already."))
                .about(Dimensions::Order.name())),
            None => Ok(()),
        }
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Dimensions>) -> Result<()> {
        before_changing_scale(tx, &tx.parent(old, Dimensions::Rubric)?)?;
        maxima::discard(tx, &tx.related(old, Dimensions::DimensionScores)?)
    }
}

/// Comes before any change to a rubric's maxima or its list of dimensions.
fn before_changing_scale(tx: &Transaction, rubric: &Record<Rubrics>) -> Result<()> {
    let opened = tx.rows(ScoringResults).equal(ScoringResults::RubricID, rubric.id());
    if maxima::has_given_mark(opened.clone())? {
        let problem = format!("Marks have been given by {rubric}, so its maxima and its dimensions are fixed.");
        return Err(Code::Conflict.because(problem));
    }
    if opened.one()?.is_some() {
        tx.defer(Stage::EndOfRequest, rubric, maxima::refit_opened_tasks);
    }
    tx.defer(Stage::Commit, rubric, |tx, rubric| {
        tx.related(rubric, Rubrics::Questions)?.iter().try_for_each(|question| check_maxima(tx, question))
    });
    Ok(())
}

pub(super) fn check_maxima(tx: &Transaction, question: &Record<Questions>) -> Result<()> {
    let Some(rubric) = tx.first_related(question, Questions::Rubric)? else { return Ok(()) };
    let whole = rubric.get(Rubrics::MaxScore);
    let parts = tx.sum_over(&rubric, Rubrics::Dimensions, Dimensions::MaxScore)?.unwrap_or(0);
    let problem = match question.get(Questions::MaxScore).unwrap_or(0) {
        _ if parts != whole => format!("its dimensions' maxima add up to {parts}"),
        own if own != whole => format!("the question's is {own}"),
        _ => return Ok(()),
    };
    let message = format!("{rubric} cannot score {question}: its MaxScore is {whole}, and {problem}.");
    Err(Code::InvalidValue.because(message).about(Rubrics::MaxScore.name()))
}
