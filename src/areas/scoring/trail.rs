//! What scoring puts in the audit trail, and which result each event belongs to.

use std::io::{BufRead, BufReader};

use super::own_work;
use super::roles::SCORERS_AND_REPORTERS;
use super::tables::{
    Answers, Assessments, DimensionScores, Dimensions, Questions, Results, Rubrics, ScoringResults, ScoringTasks,
};
use crate::areas::audit::{self, AuditEvents, Audited};
use crate::base::Result;
use crate::engine::model::{Col, Declaration, Int32, Table};
use crate::engine::write::{Draft, Mode, Record, Rule, Stage, Transaction, Written};
use crate::store::{self, blobs};

const NEW_RESULT: &str = "this transaction created the result";

pub(super) fn events() -> Declaration<AuditEvents> {
    // With no task left to ask, an event about a marked-up answer might show a submitted file.
    let may_show_file = AuditEvents::Property.eq(ScoringResults::Annotated.name());
    // Nor can it say who contributed to the work, so a draft mark is only for whoever gave it.
    let may_be_own_work = AuditEvents::ParticipantID.is_caller().or(!AuditEvents::UserID.is_caller());
    let may_show_own_mark = own_work::is_about_marks().and(may_be_own_work);
    let readable = AuditEvents::DeletedResultID.is_null().or(!may_show_file.or(may_show_own_mark));
    own_work::candidate()
        .on_events(audit::set().ruled_by(OfMissingResult).read_only_where(SCORERS_AND_REPORTERS, readable))
}

/// Whether a result is as new as the transaction, so that the event of its creation stands for all that it holds.
pub(super) fn is_new_result(tx: &Transaction, id: i64) -> bool {
    tx.has_noted(NEW_RESULT, id)
}

macro_rules! audited_with_their_task {
    ($($set:ident),+) => {$(
        impl Audited for $set {
            fn question_and_result(row: &Record<Self>) -> (Option<i64>, Option<i64>) {
                (Some(row.get(Self::QuestionID)), Some(row.get(Self::ResultID)))
            }
        }
    )+};
}
audited_with_their_task!(Answers, ScoringTasks, ScoringResults, DimensionScores);

macro_rules! audited_on_their_own {
    ($($set:ident),+) => {$(
        impl Audited for $set {
            fn question_and_result(_: &Record<Self>) -> (Option<i64>, Option<i64>) {
                (None, None)
            }
        }
    )+};
}
audited_on_their_own!(Assessments, Rubrics, Dimensions);

impl Audited for Questions {
    fn question_and_result(question: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (Some(question.id()), None)
    }
}

impl Audited for Results {
    fn question_and_result(result: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (None, Some(result.id()))
    }

    /// What follows from an answer is assumed rather than given, and is in the trail as that answer's change.
    fn is_derived(result: &Written<Self>, property: &str) -> bool {
        let is_assumed = |total: Col<Self, Option<Int32>>| !result.is_given(total) && result.get(total).is_some();
        [Self::MaxScore, Self::TotalScore].into_iter().any(|total| total.name() == property && is_assumed(total))
            || (property == Self::PercentageScore.name()
                && !result.is_given(Self::PercentageScore)
                && result.get(Self::PercentageScore).is_some())
    }

    /// Nothing about the participant does.
    fn outlives_row(property: &str) -> bool {
        [Self::AssessmentID.name(), Self::MaxScore.name(), Self::TotalScore.name()].contains(&property)
    }
}

/// It must come after the rule that records a deletion, whose event it marks too.
pub(super) struct OwnTrail;

impl Rule<Results> for OwnTrail {
    const SUMMARY: &str =
        "A deleted result's events keep whose it was, and do not pass to the next result with its id.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &Written<Results>) -> Result<()> {
        if old.is_some() {
            return Ok(());
        }
        tx.note(NEW_RESULT, new.id());
        let inherited =
            tx.rows(AuditEvents).equal(AuditEvents::ResultID, new.id()).equal(AuditEvents::DeletedResultID, new.id());
        inherited.overwrite(tx.draft(AuditEvents).without(AuditEvents::ResultID))
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Results>) -> Result<()> {
        let owner = tx
            .draft(AuditEvents)
            .with(AuditEvents::DeletedResultID, old.id())
            .with(AuditEvents::ParticipantID, old.get(Results::UserID))
            .with(AuditEvents::ParticipantName, old.get(Results::ParticipantName));
        tx.rows(AuditEvents).equal(AuditEvents::ResultID, old.id()).overwrite(owner)
    }
}

struct OfMissingResult;

impl Rule<AuditEvents> for OfMissingResult {
    const SUMMARY: &str = "An imported event whose result does not come with it belongs to a deleted one, and to no \
        other that has its id.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<AuditEvents>>,
        new: &mut Draft<AuditEvents>,
    ) -> Result<()> {
        if let Some(id) = new.get(AuditEvents::ResultID).filter(|_| !new.is_null(AuditEvents::DeletedResultID))
            && tx.find(Results, id)?.is_some()
        {
            match old.filter(|old| old.get(AuditEvents::DeletedResultID).is_none()) {
                // The result was deleted where the export was made, and lives on here.
                Some(old) => *new = old.edit(),
                None => new.clear(AuditEvents::ResultID),
            }
        }
        Ok(())
    }

    /// Only an export from format 1 does not say so itself.
    fn after_write(&self, tx: &Transaction, _: Option<&Record<AuditEvents>>, new: &Written<AuditEvents>) -> Result<()> {
        if new.is_from_export() && !new.is_given(AuditEvents::DeletedResultID) {
            tx.defer(Stage::Commit, new, |tx, event| {
                let Some(id) = event.get(AuditEvents::ResultID) else { return Ok(()) };
                if tx.find(Results, id)?.is_none() {
                    tx.update(event, event.edit().with(AuditEvents::DeletedResultID, id))?;
                }
                Ok(())
            });
        }
        Ok(())
    }
}

pub(super) struct KeepSameMedia;

impl<S: Table> Rule<S> for KeepSameMedia {
    const SUMMARY: &str = "Importing the media that a row has already is no change.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &mut Draft<S>) -> Result<()> {
        let (Mode::Import, Some(old), Some(upload)) = (tx.mode, old, &new.media) else { return Ok(()) };
        let (Some(media), Some(blob)) = (old.set.media, old.media_blob()) else { return Ok(()) };
        let stored = blobs::reader(tx.db, vec![blob]);
        if old.text_at(media.content_type) == upload.content_type
            && are_equal(BufReader::new(stored), BufReader::new(upload.content.reader(tx.db)?))?
        {
            new.media = None;
        }
        Ok(())
    }
}

fn are_equal(one: impl BufRead, other: impl BufRead) -> store::Result<bool> {
    let mut others = other.bytes();
    for byte in one.bytes() {
        if Some(byte?) != others.next().transpose()? {
            return Ok(false);
        }
    }
    Ok(others.next().is_none())
}
