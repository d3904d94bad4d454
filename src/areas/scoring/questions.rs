//! Assessments and questions.

use super::{EVERY_CHANGE, STAFF, refuse_negative, rubrics, stamps, touch};
use crate::areas::people::role::ADMIN;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Record, Rules, Stage, Transaction};

pub(super) fn assessments() -> EntitySet {
    EntitySet::new("Assessments", "Assessment", "The papers that participants sit.")
        .key([Column::int64("ID").generated()])
        .columns([Column::int32("Revision").required().or(1)])
        .columns(["Name", "Language", "Description", "Author", "Editor"].map(Column::text))
        .columns(stamps())
        .navigations([Navigation::many("Results", "Results", &[("ID", "AssessmentID")])])
        .ruled_by(&AssessmentRules)
        .read_by(STAFF)
        .written_by(&[ADMIN], EVERY_CHANGE)
}

struct AssessmentRules;

impl Rules for AssessmentRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        touch(tx, old, new);
        Ok(())
    }
}

pub(super) fn questions() -> EntitySet {
    EntitySet::new("Questions", "Question", "Questions. The media is a question's QML or prompt.")
        .key([Column::int64("ID").generated()])
        .columns([
            Column::int32("Revision").required().or(1),
            Column::text("Language"),
            Column::int16("Status").required().or(0),
        ])
        .columns(["Description", "Author", "Editor", "QuestionType"].map(Column::text))
        .columns(stamps())
        .columns([Column::int32("RubricID"), Column::int32("MaxScore")])
        .media_or("Description")
        .navigations([
            Navigation::many("Rubric", "Rubrics", &[("RubricID", "ID")]).referring().back("Questions"),
            Navigation::many("Answers", "Answers", &[("ID", "QuestionID")]),
        ])
        .ruled_by(&QuestionRules)
        .read_by(STAFF)
        .written_by(&[ADMIN], EVERY_CHANGE)
}

struct QuestionRules;

impl Rules for QuestionRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        touch(tx, old, new);
        refuse_negative(new, "MaxScore")?;
        if old.is_some()
            && new.changes(old, "RubricID")
            && tx.find_by("ScoringResults", &[("QuestionID", new.get("ID"))])?.is_some()
        {
            let message = format!("Answers to {} have been opened for scoring, so its rubric is fixed.", **new);
            return Err(Code::Conflict.because(message).about("RubricID"));
        }
        if !new.get("RubricID").is_null() {
            let rubric = tx.parent(new, "Rubric")?;
            if new.get("MaxScore").is_null() {
                new.put("MaxScore", rubric.get("MaxScore").clone());
            }
            tx.defer(Stage::Commit, new, rubrics::check_question);
        }
        Ok(())
    }
}
