//! Addresses in the demo data, and the steps that several tests take with it.
//!
//! The addresses are written so that every version takes them.

use serde_json::{Value, json};

use super::{Client, Reply};

/// An Unscored essay, whose ScoringResult exists with no score. Its dimensions go up to 2, 2 and 6.
pub const TASK: &str = "ScoringTasks(QuestionID=55480852159602,ResultID=1385113458)";
pub const MARK: &str = "ScoringResults(QuestionID=55480852159602,RubricID=1102098584,ResultID=1385113458)";
pub const DIMENSION: &str =
    "DimensionScores(QuestionID=55480852159602,RubricID=1102098584,ResultID=1385113458,Order=1)";
pub const ANSWER: &str = "Answers(QuestionID=55480852159602,ResultID=1385113458,BlockNumber=1,Occurrence=1)";
/// It has 1 out of 20.
pub const RESULT: &str = "Results(1385113458)";
pub const QUESTION: &str = "Questions(55480852159602)";
pub const RUBRIC: &str = "Rubrics(1102098584)";
/// Nobody has read its ScoringResult yet.
pub const UNOPENED_TASK: &str = "ScoringTasks(QuestionID=55480852159603,ResultID=1385113458)";

pub const ASSESSMENT_ID: i64 = 4_810_273_365_101;
pub const ESSAY_ID: i64 = 55_480_852_159_602;
/// It is worth 1.
pub const MULTIPLE_CHOICE_ID: i64 = 55_480_852_159_600;
pub const NO_RUBRIC_ID: i64 = 72_604_118_893_422;

/// Gives [`MARK`] a score, with its current stamp.
pub fn save(client: &Client, score: impl Into<Value>) -> Reply {
    client.patch(MARK, json!({ "Score": score.into(), "ModifiedDateTime": client.read(MARK)["ModifiedDateTime"] }))
}

#[track_caller]
pub fn set_status(client: &Client, task: &str, status: i64) {
    client.put(task, json!({ "Status": status })).expect(204);
}

/// The address of a task in a v4 reply.
pub fn task_url(task: &Value) -> String {
    format!("ScoringTasks(QuestionID={},ResultID={})", task["QuestionID"], task["ResultID"])
}
