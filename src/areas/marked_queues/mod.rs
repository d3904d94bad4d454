//! Queues that people mark: a submission becomes a scoring task, and the task's final score becomes its own.

use crate::areas::challenges::statuses::SCORED;
use crate::areas::challenges::submissions;
use crate::areas::files::handles;
use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION};
use crate::areas::people::role::SCORER;
use crate::areas::people::{as_admin, is_admin, name_of};
use crate::areas::scoring::{self, SAME_TASK, claims};
use crate::base::{Code, Result};
use crate::engine::model::{Condition, Declarations, Navigation};
use crate::engine::write::{Content, Draft, Record, Rules, Transaction, Upload};
use crate::store::Value;

pub fn declare(sets: &mut Declarations) {
    sets.amend_by_name("Evaluations", |queues| {
        queues.navigations([
            Navigation::one("Question", "Questions", &[("QuestionID", "ID")]).referring().back("Evaluations"),
            Navigation::one("Assessment", "Assessments", &[("AssessmentID", "ID")]).referring().back("Evaluations"),
        ])
    });
    sets.amend_by_name("Questions", |set| {
        set.navigations([Navigation::many("Evaluations", "Evaluations", &[("ID", "QuestionID")])])
    });
    sets.amend_by_name("Assessments", |set| {
        set.navigations([Navigation::many("Evaluations", "Evaluations", &[("ID", "AssessmentID")])])
    });
    sets.amend_by_name("Submissions", |set| {
        set.navigations([Navigation::one("ScoringTask", "ScoringTasks", SAME_TASK).back("Submission")])
            .ruled_by(&HandIn)
    });
    sets.amend_by_name("ScoringTasks", |set| {
        set.navigations([Navigation::one("Submission", "Submissions", SAME_TASK)]).ruled_by(&HandBack)
    });
    sets.amend_by_name("Answers", |set| set.ruled_by(&SubmittedBytes));
    sets.amend_by_name("Results", |set| set.ruled_by(&Unlink));
}

/// A claim passes over the tasks whose answer the caller could not open.
pub fn claim(tx: &Transaction, arguments: &[Value]) -> Result<Option<Record>> {
    let judges = grants::held("Submission/Evaluation/", READ_PRIVATE_SUBMISSION);
    claims::claim(tx, arguments, (!is_admin(tx)).then(|| Condition::parsed(&format!("Submission eq null or {judges}"))))
}

fn submission_of(tx: &Transaction, result: &Value) -> Result<Option<Record>> {
    tx.find_by(submissions::SET, &[("ResultID", result)])
}

struct HandIn;

impl Rules for HandIn {
    /// If the acceptance rule goes on to refuse the submission, all of this is undone with it.
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let queue = tx.parent(new, "Evaluation")?;
        if old.is_some() || queue.get("QuestionID").is_null() {
            return Ok(());
        }
        let Some(file) = submissions::file(tx, new)?.filter(|file| !handles::is_link(&file.typed())) else {
            return Err(
                Code::InvalidValue.because("People mark this queue, so it takes only files that were uploaded.")
            );
        };
        let entrant = match tx.first_related(new, "Team")? {
            Some(team) => team.string("Name").to_owned(),
            None => name_of(tx, new.number("UserID"))?,
        };
        let result = tx.draft("Results").with_those_of(&queue, &["AssessmentID"]).with_those_of(new, &["UserID"]);
        let result = tx.insert(result.with("ParticipantName", entrant).with("WhenFinished", tx.context.now))?;
        let stream = Upload { content_type: file.text("ContentType"), content: Content::Shared(file.number("BlobID")) };
        let mut answer = tx.draft("Answers").with_those_of(&queue, &["QuestionID"]).with("ResultID", result.id());
        *answer.nested_in_by_name() = Some("Results");
        tx.insert(answer.with_media(stream))?;
        new.put("QuestionID", queue.integer("QuestionID"));
        new.put("ResultID", result.id());
        Ok(())
    }

    /// Left behind, the answer would be open to every scorer.
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        let Some(result) = old.integer("ResultID") else { return Ok(()) };
        as_admin(tx, |tx| tx.delete(&tx.numbered("Results", result)?))
    }
}

struct HandBack;

impl Rules for HandBack {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if let Some(score) = scoring::final_score(tx, old.map(Record::typed).as_ref(), &new.typed_written())?
            && let Some(submission) = tx.first_related(new, "Submission")?
        {
            let scored = submission.edit().with("Status", SCORED).with("Score", Value::Real(score as f64));
            as_admin(tx, |tx| tx.update(&submission, scored))?;
        }
        Ok(())
    }
}

struct SubmittedBytes;

impl Rules for SubmittedBytes {
    fn before_media_read(&self, tx: &Transaction, answer: &Record) -> Result<()> {
        match submission_of(tx, answer.get("ResultID"))?.filter(|of| of.get("QuestionID") == answer.get("QuestionID")) {
            None => Ok(()),
            Some(submission) if tx.context.caller.role == SCORER => {
                grants::require(tx, &tx.parent(&submission, "Evaluation")?, READ_PRIVATE_SUBMISSION)
            }
            Some(submission) => submissions::permit_download(tx, &submission),
        }
    }
}

/// An import could give a deleted result's id to another.
struct Unlink;

impl Rules for Unlink {
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        let Some(submission) = submission_of(tx, old.get("ID"))? else { return Ok(()) };
        tx.update(&submission, submission.edit().with("QuestionID", Value::Null).with("ResultID", Value::Null))
            .map(drop)
    }
}
