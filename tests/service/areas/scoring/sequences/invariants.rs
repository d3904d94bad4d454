//! What must be true after every step. Each function returns what breaks its claim, if anything does.

use serde_json::{Value, json};

use super::snapshot::{Rows, Snapshot};
use crate::harness::moderation::SCORED;
use crate::harness::rows::pick;

pub struct Change<'a> {
    pub before: &'a Snapshot,
    pub after: &'a Snapshot,
}

type FindBreach = fn(&Change) -> Option<String>;

pub const INVARIANTS: &[(&str, FindBreach)] = &[
    ("every total is its answers' sum", wrong_total),
    ("no mark passes its maximum", mark_out_of_range),
    ("a waiting answer is out of its question's maximum", stale_maximum),
    ("an answer's new mark is its ScoringResult's too, if its rubric could give it", score_that_finalising_would_undo),
    ("a result keeps its candidate", lost_candidate),
    ("every change of a mark has an audit event", unaudited_mark),
    ("a result's trail starts with its own creation, and a deletion is recorded", broken_trail),
    ("nobody changes their own result", own_work),
];

fn first_where(rows: &Rows, is_breach: impl Fn(&String, &Value) -> bool) -> Option<String> {
    rows.iter().find(|(address, row)| is_breach(address, row)).map(|(address, row)| format!("{address} is {row}"))
}

fn number(value: &Value) -> i64 {
    value.as_i64().unwrap()
}

/// No step supplies a total, so all are computed.
fn wrong_total(Change { after, .. }: &Change) -> Option<String> {
    first_where(&after.results, |_, result| {
        let answers = || after.answers.values().filter(|answer| answer["ResultID"] == result["ID"]);
        let [most, total] =
            ["MaxScore", "ActualScore"].map(|part| answers().map(|row| number(&row[part])).sum::<i64>());
        let percentage = (most > 0).then(|| (total as f64 * 100.0 / most as f64).round() as i64);
        pick(result, &["MaxScore", "TotalScore", "PercentageScore"]) != json!([most, total, percentage])
    })
}

fn mark_out_of_range(Change { after, .. }: &Change) -> Option<String> {
    let rubric = |row: &Value| &after.question_of(row)["Rubric"][0];
    let is_outside = |score: &Value, scale: &Value| {
        score.as_i64().is_some_and(|score| !(0..=number(&scale["MaxScore"])).contains(&score))
    };
    let answer = first_where(&after.answers, |_, answer| {
        let may_be_negative = answer["ScoringTask"].is_null() && number(&answer["ActualScore"]) < 0;
        is_outside(&answer["ActualScore"], answer) && !may_be_negative
    });
    answer.or_else(|| first_where(&after.totals, |_, total| is_outside(&total["Score"], rubric(total)))).or_else(|| {
        first_where(&after.parts, |_, part| {
            let mut dimensions = rubric(part)["Dimensions"].as_array().unwrap().iter();
            is_outside(&part["Score"], dimensions.find(|dimension| dimension["Order"] == part["Order"]).unwrap())
        })
    })
}

fn stale_maximum(Change { after, .. }: &Change) -> Option<String> {
    first_where(&after.answers, |_, answer| {
        let question = after.question_of(answer);
        let is_waiting = answer["ScoringTask"]["Status"].as_i64().is_some_and(|status| status != SCORED)
            && answer["ActualScore"] == 0
            && answer["AnswerAuditLogs"] == json!([]);
        // With no rubric, an answer may be given a maximum of its own.
        is_waiting && !question["RubricID"].is_null() && answer["MaxScore"] != question["MaxScore"]
    })
}

fn score_that_finalising_would_undo(Change { before, after }: &Change) -> Option<String> {
    first_where(&after.answers, |address, answer| {
        let mark = |row: &Value| pick(row, &["ActualScore", "AnswerAuditLogs"]);
        let is_out_of_rubric = answer["MaxScore"] == after.question_of(answer)["Rubric"][0]["MaxScore"];
        let expected = is_out_of_rubric.then(|| number(&answer["ActualScore"]));
        before.answers.get(address).is_some_and(|old| mark(old) != mark(answer))
            && !answer["ScoringTask"].is_null()
            && after.total_of(answer).and_then(|(_, total)| total["Score"].as_i64()) != expected
    })
}

/// No step sends another `UserID`.
fn lost_candidate(Change { before, after }: &Change) -> Option<String> {
    first_where(&after.results, |address, result| {
        before.results.get(address).is_some_and(|old| old["UserID"] != result["UserID"])
    })
}

/// The step's events must lead from the old value to the new.
fn unaudited_mark(Change { before, after }: &Change) -> Option<String> {
    let marks = [
        (&before.answers, &after.answers, "ActualScore"),
        (&before.answers, &after.answers, "MaxScore"),
        (&before.totals, &after.totals, "Score"),
        (&before.parts, &after.parts, "Score"),
    ];
    let text = |value: &Value| value.as_i64().map_or(Value::Null, |number| number.to_string().into());
    marks.into_iter().find_map(|(old_rows, new_rows, property)| {
        first_where(new_rows, |address, row| {
            let old = old_rows.get(address);
            if old.is_none() && address.starts_with("Answers") {
                let result = format!("Results({})", row["ResultID"]);
                return !has_event(after, address, "Created") && !has_event(after, &result, "Created");
            }
            let mut events =
                after.new_events.iter().filter(|event| event["Entity"] == *address && event["Property"] == property);
            let start = old.map_or(Value::Null, |old| text(&old[property]));
            let end = events.try_fold(start, |at, event| (event["OldValue"] == at).then(|| event["NewValue"].clone()));
            end != Some(text(&row[property]))
        })
    })
}

fn has_event(snapshot: &Snapshot, address: &str, property: &str) -> bool {
    snapshot.new_events.iter().any(|event| event["Entity"] == address && event["Property"] == property)
}

fn broken_trail(Change { before, after }: &Change) -> Option<String> {
    let creations = |result: &Value| after.creations.iter().filter(|event| event["ResultID"] == result["ID"]).count();
    first_where(&after.results, |_, result| creations(result) != 1).or_else(|| {
        first_where(&before.results, |address, _| {
            !after.results.contains_key(address)
                && !["Deleted", "Purged"].iter().any(|end| has_event(after, address, end))
        })
    })
}

/// An admin may change a question's maximum, though an answer of their own follows it.
fn own_work(Change { before, after }: &Change) -> Option<String> {
    let changes_question = after.new_events.iter().any(|event| event["EntitySet"] == "Questions");
    first_where(&before.results, |_, result| {
        let is_by_candidate = |event: &Value| event["ResultID"] == result["ID"] && event["UserID"] == result["UserID"];
        !result["UserID"].is_null() && !changes_question && after.new_events.iter().any(is_by_candidate)
    })
}
