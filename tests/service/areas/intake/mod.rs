//! `scorebook intake`, and its route.

mod columns;
mod oversized;
mod reruns;
mod route;
mod shapes;

use serde_json::{Value, json};

use crate::harness::assertions::assert_has;
use crate::harness::{Output, Server};

const PER_ANSWER: &str = include_str!("../../../../fixtures/intake/row-per-answer.csv");
const PER_PARTICIPANT: &str = include_str!("../../../../fixtures/intake/row-per-participant.csv");
const OUT_OF_5: &[&str] = &["--max-score", "5"];

fn intake(server: &Server, name: &str, sheet: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    std::fs::write(server.folder.path().join(name), sheet).unwrap();
    server.folder.run(&[&["intake", name], flags].concat())
}

/// The message of an intake that must fail and change nothing.
#[track_caller]
fn refused(server: &Server, sheet: &str, flags: &[&str]) -> String {
    let before = (counts(server), answers(server));
    let output = intake(server, "quiz.csv", sheet, flags);
    assert!(!output.success, "{}", output.stdout);
    assert_eq!((counts(server), answers(server)), before);
    output.stderr
}

fn counts(server: &Server) -> [usize; 7] {
    ["Assessments", "Rubrics", "Groups", "Questions", "Results", "Answers", "ScoringTasks"]
        .map(|set| server.admin().get(&format!("{set}/$count")).expect(200).text().parse().unwrap())
}

/// Each as `participant|question|text`.
fn answers(server: &Server) -> Vec<String> {
    let rows = server.admin().rows("Answers?$expand=Question,Result&$orderby=ResultID,QuestionNumber");
    let line = |row: &Value| {
        let parts = [&row["Result"]["ParticipantName"], &row["Question"]["Description"], &row["AnswerTruncated"]];
        parts.map(|part| part.as_str().unwrap()).join("|")
    };
    rows.iter().map(line).collect()
}

/// Some properties of every result.
fn results(server: &Server, properties: &[&str]) -> Value {
    let row = |row: &Value| properties.iter().map(|property| row[property].clone()).collect::<Value>();
    server.admin().rows("Results").iter().map(row).collect()
}

/// Claims the next task, and makes this its final score.
fn score_next(server: &Server, score: i64) {
    let scorer = server.role("scorer");
    let task = scorer.post("ClaimScoringTask", json!({})).expect(200).json();
    let key = format!("QuestionID={},ResultID={}", task["QuestionID"], task["ResultID"]);
    let mark = &scorer.read(&format!("ScoringTasks({key})/ScoringResult"))["value"][0];
    let saved = json!({ "Score": score, "ModifiedDateTime": mark["ModifiedDateTime"] });
    scorer.patch(&format!("ScoringResults({key},RubricID={})", mark["RubricID"]), saved).expect(204);
    scorer.patch(&format!("ScoringTasks({key})"), json!({ "Status": 3 })).expect(204);
}
