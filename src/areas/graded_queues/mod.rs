//! Queues that a program grades: a submitted file goes to the queue's grader.

use std::time::Duration;

use crate::areas::grading::graders::BOTH_WAYS;
use crate::areas::grading::gradings::{self, DEFAULT_LANGUAGE};
use crate::base::{Code, Result};
use crate::engine::model::Declarations;
use crate::engine::write::{Draft, Record, Rules, Stage, Transaction};

pub fn declare(sets: &mut Declarations) {
    sets.amend_by_name("Evaluations", |queues| queues.ruled_by(&OneWayOfScoring));
    sets.amend_by_name("Submissions", |submissions| submissions.ruled_by(&SendFiles));
}

struct OneWayOfScoring;

impl Rules for OneWayOfScoring {
    fn before_write(&self, tx: &Transaction, _old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if !new.get("QuestionID").is_null() && tx.first_related(new, "Grader")?.is_some() {
            return Err(Code::InvalidValue.because(BOTH_WAYS));
        }
        Ok(())
    }
}

/// A file that is submitted to an exercise goes to its grader in the background.
struct SendFiles;

impl Rules for SendFiles {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_some() || new.flag("IsForm") || tx.first_related(&tx.parent(new, "Evaluation")?, "Grader")?.is_none()
        {
            return Ok(());
        }
        gradings::require_upload(tx, new)?;
        tx.defer(Stage::EndOfRequest, new, |tx, submission| {
            let grading = gradings::begin(tx, submission, DEFAULT_LANGUAGE)?;
            gradings::schedule(tx, &grading, Duration::ZERO).map(drop)
        });
        Ok(())
    }
}
