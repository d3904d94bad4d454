//! An answer that is a submitted file is only for those whom its queue lets in, and is marked by none of its authors.

use super::tasks::submission_of;
use crate::areas::audit::AuditEvents;
use crate::areas::challenges::{Evaluations, Submissions, contributors, submissions, visibility};
use crate::areas::people::role::{MEMBERS, REPORTER, SCORER};
use crate::areas::people::{Access, access_lists};
use crate::areas::scoring::{Answers, DimensionScores, OwnWork, Results, ScoringResults, ScoringTasks};
use crate::base::{Code, Result};
use crate::engine::model::{Declarations, Operation};
use crate::engine::write::{Draft, Record, Rule, Transaction};

const OWN_SUBMISSION: &str = "nobody marks a submission that names them as a contributor";

pub(super) fn exclude_contributors(sets: &mut Declarations) {
    let task = ScoringTasks::Submission.has(visibility::names_caller());
    let contributor = OwnWork { result: Results::ScoringTasks.any(task.clone()), task, reason: OWN_SUBMISSION };
    sets.amend(Results, |set| contributor.on_results(set));
    sets.amend(Answers, |set| contributor.on_answers(set));
    sets.amend(ScoringTasks, |set| contributor.on_tasks(set));
    sets.amend(ScoringResults, |set| contributor.on_scoring_results(set));
    sets.amend(DimensionScores, |set| contributor.on_dimension_scores(set));
    sets.amend(AuditEvents, |set| contributor.on_events(set));
    sets.amend(Submissions, |set| set.ruled_by(ScoredByOthers));
}

/// Whoever cannot open an answer cannot score it. Nor can they read `Annotated`, which is a copy of it.
pub(super) fn exclude_outsiders(sets: &mut Declarations) {
    const UPDATE: &[Operation] = &[Operation::Update];
    const REASON: &str = "its answer is a submission, which only those with READ_PRIVATE_SUBMISSION on its queue open";
    let is_no_submission = || ScoringTasks::Submission.is_absent();
    let can_open = || is_no_submission().or(ScoringTasks::Submission.has(visibility::caller_reads_private()));
    let total = || ScoringResults::ScoringTask.has(can_open());
    let part = DimensionScores::ScoringResult.has(total());
    let event =
        |task| AuditEvents::Property.ne(ScoringResults::Annotated.name()).or(AuditEvents::ScoringTask.has(task));
    sets.amend(ScoringTasks, |set| set.written_only_where(&[SCORER], UPDATE, can_open(), REASON));
    sets.amend(DimensionScores, |set| set.written_only_where(&[SCORER], UPDATE, part, REASON));
    sets.amend(ScoringResults, |set| {
        set.written_only_where(&[SCORER], UPDATE, total(), REASON)
            .masked_unless(MEMBERS, ScoringResults::Annotated, total())
            .masked_unless(&[REPORTER], ScoringResults::Annotated, ScoringResults::ScoringTask.has(is_no_submission()))
    });
    sets.amend(AuditEvents, |set| {
        set.read_only_where(&[SCORER], event(can_open())).read_only_where(&[REPORTER], event(is_no_submission()))
    });
    sets.amend(Answers, |set| set.ruled_by(GuardSubmittedFile));
}

struct ScoredByOthers;

impl Rule<Submissions> for ScoredByOthers {
    const SUMMARY: &str = "In a queue that people mark, no contributor changes a submission's score.";

    /// This is no write policy, since a contributor may change other things, such as asking to cancel.
    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &mut Draft<Submissions>,
    ) -> Result<()> {
        let caller = tx.context.caller;
        if let Some((submission, user)) = old.zip(caller.id)
            && new.changes(old, Submissions::Score)
            && tx.parent(submission, Submissions::Evaluation)?.get(Evaluations::QuestionID).is_some()
            && contributors::is_contributor(tx, submission, user)?
        {
            return Err(
                Code::Forbidden.because(format!("{} may not score {submission}: {OWN_SUBMISSION}.", caller.name))
            );
        }
        Ok(())
    }
}

struct GuardSubmittedFile;

impl Rule<Answers> for GuardSubmittedFile {
    const SUMMARY: &str = "To read a submitted file, a scorer needs READ_PRIVATE_SUBMISSION on its queue, \
        and anyone else the right to download the submission.";

    fn before_media_read(&self, tx: &Transaction, answer: &Record<Answers>) -> Result<()> {
        let submission = submission_of(tx, answer.get(Answers::ResultID))?
            .filter(|submission| submission.get(Submissions::QuestionID) == Some(answer.get(Answers::QuestionID)));
        let Some(submission) = submission else { return Ok(()) };
        if tx.context.caller.role == SCORER {
            access_lists::require(tx, &tx.parent(&submission, Submissions::Evaluation)?, Access::ReadPrivateSubmission)
        } else {
            submissions::permit_download(tx, &submission)
        }
    }
}
