//! What moderation adds to the sets of scoring and review.

use super::rules::{Choice, Edit, Move, Outcome};
use super::tasks::PROGRAM;

use super::editors;
use crate::areas::people::role::{COMPLIANCE, PARTICIPANT};
use crate::areas::review::{CONTRIBUTIONS, REVIEWS_NOW};
use crate::areas::scoring::SAME_TASK;
use crate::engine::model::{Column, Declarations, Navigation};

/// Each set that a reviewer reads, and the way from its rows to the contributions that open them.
const SHOWN_TO_REVIEWERS: [(&str, &str); 7] = [
    ("ScoringTasks", "?"),
    ("ScoringResults", "ScoringTask/?"),
    ("DimensionScores", "ScoringResult/ScoringTask/?"),
    ("Answers", "ScoringTask/?"),
    ("Questions", "?"),
    ("Rubrics", "Questions/any(q:q/?)"),
    ("Dimensions", "Rubric/Questions/any(q:q/?)"),
];

pub fn declare(sets: &mut Declarations) {
    let of = |pairs| Navigation::many(CONTRIBUTIONS, CONTRIBUTIONS, pairs);
    sets.amend_by_name("Assessments", |set| {
        let program = Navigation::one("ModerationProgram", "Programs", &[(PROGRAM, "ID")]);
        set.columns([Column::int64(PROGRAM)]).navigations([program.referring().back("Assessments")]).ruled_by(&Choice)
    });
    sets.amend_by_name("Programs", |set| {
        set.navigations([Navigation::many("Assessments", "Assessments", &[("ID", PROGRAM)])])
    });
    sets.amend_by_name(CONTRIBUTIONS, |set| {
        set.columns([Column::int64("QuestionID"), Column::int32("ResultID"), Column::int64(editors::MARK).hidden()])
            .navigations([
                Navigation::one("ScoringTask", "ScoringTasks", SAME_TASK).back(CONTRIBUTIONS),
                Navigation::one("Question", "Questions", &[("QuestionID", "ID")]).back(CONTRIBUTIONS),
            ])
            .ruled_by(&Outcome)
    });
    sets.amend_by_name("Questions", |set| set.navigations([of(&[("ID", "QuestionID")])]));
    sets.amend_by_name("ScoringTasks", |set| set.navigations([of(SAME_TASK)]).ruled_by(&Move));
    for marks in ["ScoringResults", "DimensionScores"] {
        sets.amend_by_name(marks, |set| set.ruled_by(&Edit));
    }
    for (name, way) in SHOWN_TO_REVIEWERS {
        let policy = way.replace('?', &format!("{CONTRIBUTIONS}/any(c:{REVIEWS_NOW})"));
        sets.amend_by_name(name, |set| set.read_where(&[PARTICIPANT, COMPLIANCE], &policy));
    }
}
