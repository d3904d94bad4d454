//! What people do to marks. A step chooses its rows and values at random, and does nothing if no row suits it.

use serde_json::{Value, json};

use super::exam::{Exam, attempt};
use crate::harness::batch::{batch, change_set, part, statuses};
use crate::harness::exports::edit_score;
use crate::harness::moderation::{LOCKED, SAVED, SCORED, UNSCORED, judge};

pub struct Step {
    pub name: &'static str,
    /// How often it is taken, beside the others.
    pub weight: usize,
    pub take: fn(&Exam) -> Option<()>,
}

macro_rules! steps {
    ($($step:ident: $weight:literal,)+) => { &[$(Step { name: stringify!($step), weight: $weight, take: $step }),+] };
}

pub const STEPS: &[Step] = steps! {
    set_question: 2,
    sit: 3,
    add_late_answer: 2,
    claim: 1,
    mark: 6,
    score_dimension: 2,
    set_status: 3,
    moderate: 4,
    correct: 3,
    uphold: 2,
    replace_result: 1,
    change_answers_maximum: 1,
    attach_rubric: 2,
    move_maxima: 3,
    import_score: 2,
    import_edited_export: 1,
    import_answer: 1,
    import_maximum: 1,
    delete_result: 1,
    purge: 1,
};

/// Few, so that ids are often used again.
const HIGHEST_RESULT: i64 = 5;

fn new_rubric(exam: &Exam) -> Value {
    let maxima: Vec<_> = (0..exam.number(1..=2)).map(|_| exam.number(1..=8)).collect();
    let dimensions: Vec<_> = maxima.iter().map(|most| json!({ "MaxScore": most })).collect();
    json!({ "MaxScore": maxima.iter().sum::<i64>(), "Dimensions": dimensions })
}

fn set_question(exam: &Exam) -> Option<()> {
    let question = if exam.one_in(3) {
        json!({ "MaxScore": exam.number(1..=12) })
    } else {
        json!({ "Rubric": [new_rubric(exam)] })
    };
    exam.admin().post("Questions", question).expect(201);
    Some(())
}

/// It waits for a marker, was scored elsewhere, or is empty.
fn new_answer(exam: &Exam, question: &Value) -> Value {
    let id = &question["ID"];
    match exam.number(1..=6) {
        1 => json!({ "QuestionID": id, "ActualScore": exam.score_for(question) }),
        2 => json!({ "QuestionID": id, "ActualScore": 0, "TimesAnswered": 0 }),
        _ => json!({ "QuestionID": id, "Text": "An essay" }),
    }
}

fn sit(exam: &Exam) -> Option<()> {
    let id =
        exam.choose((1..=HIGHEST_RESULT).filter(|id| !exam.now.results.contains_key(&format!("Results({id})"))))?;
    let questions = exam.now.questions.values().filter(|_| exam.one_in(2));
    let answers: Vec<_> = questions.map(|question| new_answer(exam, question)).collect();
    let candidate = exam.one_in(4).then(|| exam.any_marker().id);
    let result = json!({
        "ID": id, "AssessmentID": exam.number(1..=2), "ParticipantName": format!("Candidate {id}"),
        "UserID": candidate, "Answers": answers,
    });
    attempt(exam.admin().post("Results", result));
    Some(())
}

/// A result, and a question that it has no answer to.
fn gap(exam: &Exam) -> Option<(&Value, &Value)> {
    let result = exam.choose(exam.now.results.values())?;
    let is_answered = |question: &Value| {
        exam.now.answers.values().any(|row| row["ResultID"] == result["ID"] && row["QuestionID"] == question["ID"])
    };
    Some((result, exam.choose(exam.now.questions.values().filter(|question| !is_answered(question)))?))
}

fn add_late_answer(exam: &Exam) -> Option<()> {
    let (result, question) = gap(exam)?;
    attempt(exam.admin().post(&format!("Results({})/Answers", result["ID"]), new_answer(exam, question)));
    Some(())
}

fn claim(exam: &Exam) -> Option<()> {
    let filter = exam.one_in(2).then(|| format!("ResultID ge {}", exam.number(1..=HIGHEST_RESULT)));
    attempt(exam.any_marker().post("ClaimScoringTask", json!({ "Filter": filter })));
    Some(())
}

/// Opens a task, and mostly goes on to give a total and to hand it in.
fn mark(exam: &Exam) -> Option<()> {
    let (address, task) = exam.choose(&exam.now.tasks)?;
    let marker = exam.any_marker();
    let total = marker.rows(&format!("{address}/ScoringResult")).pop().filter(|_| !exam.one_in(4))?;
    let url = format!("{address}/ScoringResult{}", mark_key(&total));
    let score = exam.score_for(exam.now.question_of(task));
    attempt(marker.patch(&url, json!({ "Score": score, "ModifiedDateTime": total["ModifiedDateTime"] })));
    attempt(marker.patch(address, json!({ "Status": exam.choose([SAVED, SCORED]) })));
    Some(())
}

fn mark_key(total: &Value) -> String {
    format!("(QuestionID={},RubricID={},ResultID={})", total["QuestionID"], total["RubricID"], total["ResultID"])
}

fn score_dimension(exam: &Exam) -> Option<()> {
    let address = exam.choose(exam.now.parts.keys())?;
    let score = (!exam.one_in(4)).then(|| exam.number(0..=6));
    attempt(exam.any_marker().patch(address, json!({ "Score": score })));
    Some(())
}

fn set_status(exam: &Exam) -> Option<()> {
    let status = exam.choose([UNSCORED, LOCKED, SAVED, SCORED]);
    attempt(exam.any_marker().patch(exam.choose(exam.now.tasks.keys())?, json!({ "Status": status })));
    Some(())
}

fn moderate(exam: &Exam) -> Option<()> {
    let open = exam.choose(exam.admin().rows("Contributions?$filter=Status eq 'Submitted'"))?;
    let verdict = exam.choose(["Approved", "Approved", "RequestChanges", "Rejected"])?;
    let reply = judge(&exam.panel.user("ann"), &open, verdict);
    assert!([200, 409].contains(&reply.status), "{}", reply.text());
    Some(())
}

fn correct(exam: &Exam) -> Option<()> {
    let (address, answer) = exam.choose(&exam.now.answers)?;
    attempt(exam.admin().patch(address, json!({ "ActualScore": exam.score_for(answer) })));
    Some(())
}

/// Sends the score that an answer shows already.
fn uphold(exam: &Exam) -> Option<()> {
    let (address, answer) = exam.choose(exam.now.answers.iter().filter(|(_, row)| !row["ScoringTask"].is_null()))?;
    attempt(exam.admin().patch(address, json!({ "ActualScore": answer["ActualScore"] })));
    Some(())
}

/// As a client that knows nothing of `UserID` does.
fn replace_result(exam: &Exam) -> Option<()> {
    let (address, result) = exam.choose(&exam.now.results)?;
    let body = json!({ "ParticipantName": result["ParticipantName"], "TimeTaken": exam.number(1..=1_000) });
    attempt(exam.admin().on("deliveryodata").put(address, body));
    Some(())
}

fn change_answers_maximum(exam: &Exam) -> Option<()> {
    let address = exam.choose(exam.now.answers.keys())?;
    attempt(exam.admin().patch(address, json!({ "MaxScore": exam.number(1..=12) })));
    Some(())
}

fn attach_rubric(exam: &Exam) -> Option<()> {
    let question = exam.choose(exam.now.questions.keys())?;
    let rubric = exam.admin().post("Rubrics", new_rubric(exam)).expect(201).json();
    attempt(exam.admin().patch(question, json!({ "RubricID": rubric["ID"], "MaxScore": rubric["MaxScore"] })));
    Some(())
}

/// One change set moves a question's maximum up or down, with its rubric's and a dimension's.
fn move_maxima(exam: &Exam) -> Option<()> {
    let (address, question) = exam.choose(&exam.now.questions)?;
    let rubric = &question["Rubric"][0];
    let dimension = &rubric["Dimensions"][0];
    let smallest = if rubric.is_null() { question } else { dimension };
    let shift = exam.number(1..=12) - smallest["MaxScore"].as_i64()?;
    let scales = [
        (address.clone(), question),
        (format!("Rubrics({})", rubric["ID"]), rubric),
        (format!("Dimensions({})", dimension["ID"]), dimension),
    ];
    let moved = scales.iter().enumerate().filter_map(|(id, (url, scale))| {
        Some(part(
            &id.to_string(),
            &format!("PATCH {url}"),
            Some(json!({ "MaxScore": scale["MaxScore"].as_i64()? + shift })),
        ))
    });
    let answered = statuses(&batch(exam.admin(), &[change_set(&moved.collect::<Vec<_>>())]).send());
    assert!(answered.iter().all(|status| [204, 409].contains(status)), "{answered:?}");
    Some(())
}

fn import_score(exam: &Exam) -> Option<()> {
    let answer = exam.choose(exam.now.answers.values())?;
    let row = format!("{},{},{}", answer["QuestionID"], answer["ResultID"], exam.score_for(answer));
    exam.import("Answers.csv", &format!("QuestionID,ResultID,ActualScore\n{row}\n"));
    Some(())
}

/// The second import must change nothing.
fn import_edited_export(exam: &Exam) -> Option<()> {
    let answer = exam.choose(exam.now.answers.values())?;
    let folder = &exam.panel.server.folder;
    let (export, score) = (folder.export(), exam.number(0..=answer["MaxScore"].as_i64()?));
    edit_score(&export, answer["QuestionID"].as_i64()?, answer["ResultID"].as_i64()?, score);
    let [first, second] = [(); 2].map(|()| {
        folder.run(&["import", &export]).ok();
        ["AuditEvents", "Results", "ScoringResults"].map(|set| exam.admin().rows(set))
    });
    assert_eq!(first, second);
    Some(())
}

/// Its score is within range, since an import keeps whatever a new row holds.
fn import_answer(exam: &Exam) -> Option<()> {
    let (result, question) = gap(exam)?;
    let score =
        if exam.one_in(2) { String::new() } else { exam.number(0..=question["MaxScore"].as_i64()?).to_string() };
    let row = format!("{},{},{score}", question["ID"], result["ID"]);
    exam.import("Answers.csv", &format!("QuestionID,ResultID,ActualScore\n{row}\n"));
    Some(())
}

fn import_maximum(exam: &Exam) -> Option<()> {
    let question = exam.choose(exam.now.questions.values().filter(|question| question["RubricID"].is_null()))?;
    exam.import("Questions.csv", &format!("ID,MaxScore\n{},{}\n", question["ID"], exam.number(1..=12)));
    Some(())
}

fn delete_result(exam: &Exam) -> Option<()> {
    attempt(exam.admin().delete(exam.choose(exam.now.results.keys())?));
    Some(())
}

fn purge(exam: &Exam) -> Option<()> {
    let name = exam.choose(exam.now.results.values())?["ParticipantName"].as_str()?;
    exam.admin().on("rest").post("purge", json!({ "participantName": name })).expect(200);
    Some(())
}
