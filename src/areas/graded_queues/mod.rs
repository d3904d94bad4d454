//! Queues that a program grades: a submitted file goes to the queue's grader.

use std::time::Duration;

use crate::areas::challenges::{Evaluations, Submissions};
use crate::areas::grading::graders::GRADER_OR_QUESTION;
use crate::areas::grading::gradings::{self, DEFAULT_LANGUAGE};
use crate::base::{Code, Result};
use crate::engine::model::Declarations;
use crate::engine::write::{Draft, Record, Rule, Stage, Transaction, Written};

pub fn declare(sets: &mut Declarations) {
    sets.amend(Evaluations, |queues| queues.ruled_by(OneWayOfScoring));
    sets.amend(Submissions, |submissions| submissions.ruled_by(SendFiles));
}

struct OneWayOfScoring;

impl Rule<Evaluations> for OneWayOfScoring {
    const SUMMARY: &str = "A queue that has a grader cannot be given a question for people to mark.";

    fn before_write(
        &self,
        tx: &Transaction,
        _old: Option<&Record<Evaluations>>,
        new: &mut Draft<Evaluations>,
    ) -> Result<()> {
        if !new.is_null(Evaluations::QuestionID) && tx.first_related(new, Evaluations::Grader)?.is_some() {
            return Err(Code::InvalidValue.because(GRADER_OR_QUESTION));
        }
        Ok(())
    }
}

struct SendFiles;

impl Rule<Submissions> for SendFiles {
    const SUMMARY: &str = "A file that is submitted to an exercise must be an upload, and is queued for the grader.";

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &Written<Submissions>,
    ) -> Result<()> {
        if old.is_some() || new.get(Submissions::IsForm) {
            return Ok(());
        }
        if tx.first_related(&tx.parent(new, Submissions::Evaluation)?, Evaluations::Grader)?.is_some() {
            gradings::require_upload(tx, new)?;
            // The contributors, whom the grader is told of, are stored after the submission.
            tx.defer(Stage::EndOfRequest, new, queue_for_grader);
        }
        Ok(())
    }
}

fn queue_for_grader(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    let grading = gradings::begin(tx, submission, DEFAULT_LANGUAGE)?;
    gradings::schedule(tx, &grading, Duration::ZERO).map(drop)
}
