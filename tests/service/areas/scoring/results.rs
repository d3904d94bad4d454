//! Recording attempts: answers, their media, their tasks and the totals.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::demo::{ANSWER, ASSESSMENT_ID, ESSAY_ID, MULTIPLE_CHOICE_ID, RESULT, TASK};
use crate::harness::rows::{count, pick, pick_each};

const TOTALS: &[&str] = &["MaxScore", "TotalScore", "PercentageScore"];

fn attempt(answers: Value) -> Value {
    json!({ "ID": 1, "AssessmentID": ASSESSMENT_ID, "GroupName": "ODataTestGroup", "Answers": answers })
}

#[test]
fn an_unscored_answer_gets_a_task_and_omitted_totals_are_computed() {
    let server = Server::demo();
    let admin = server.admin();
    let essay = "é🧫".repeat(150);
    let answers =
        json!([{ "QuestionID": MULTIPLE_CHOICE_ID, "ActualScore": 1 }, { "QuestionID": ESSAY_ID, "Text": essay }]);
    let result = admin.post("Results", attempt(answers)).expect(201).json();
    assert_eq!(pick(&result, TOTALS), json!([11, 1, 9]));
    assert_eq!(result["Status"], 2);

    let answers = admin.rows("Results(1)/Answers");
    let numbers = ["BlockNumber", "Occurrence", "QuestionNumber", "TimesAnswered", "MaxScore", "ActualScore"];
    assert_eq!(pick_each(&answers, &numbers), json!([[1, 1, 1, 1, 1, 1], [1, 1, 2, 1, 10, 0]]));
    assert_eq!(answers[1]["AnswerTruncated"], "é🧫".repeat(100));
    let url = format!("Answers(QuestionID={ESSAY_ID},ResultID=1,BlockNumber=1,Occurrence=1)/$value");
    assert_eq!(admin.get(&url).expect(200).text(), essay);
    assert_eq!(admin.request("HEAD", &url).send().header("content-length"), Some("900"));

    let tasks = admin.rows("Results(1)/ScoringTasks?$expand=Group,Assessment");
    assert_eq!(pick_each(&tasks, &["QuestionID", "Status"]), json!([[ESSAY_ID, 0]]));
    assert_eq!(tasks[0]["Group"]["Name"], "ODataTestGroup");
    assert_eq!(tasks[0]["Assessment"]["ID"], ASSESSMENT_ID);
}

#[test]
fn given_totals_are_kept_and_a_given_zero_is_a_score() {
    let server = Server::demo();
    let admin = server.admin();
    let mut result = attempt(json!([{ "QuestionID": ESSAY_ID, "ActualScore": 0 }]));
    (result["MaxScore"], result["TotalScore"]) = (json!(40), json!(5));
    assert_eq!(pick(&admin.post("Results", result).expect(201).json(), TOTALS), json!([40, 5, 13]));
    assert_eq!(count(&admin, "Results(1)/ScoringTasks"), 0);
    admin.post("Results(1)/Answers", json!({ "QuestionID": MULTIPLE_CHOICE_ID, "ActualScore": 1 })).expect(201);
    assert_eq!(pick(&admin.read("Results(1)"), TOTALS), json!([41, 6, 15]));
}

#[test]
fn a_bad_answer_leaves_nothing_of_its_result() {
    let server = Server::demo();
    let admin = server.admin();
    for (second, cause) in [
        (json!({ "QuestionID": ESSAY_ID }), "unscored twice"),
        (json!({ "QuestionID": ESSAY_ID, "Occurrence": 2 }), "unscored twice"),
        (json!({ "QuestionID": 5 }), "Questions(5)"),
        (json!({ "Text": "to which question?" }), "QuestionID"),
        (json!({ "QuestionID": MULTIPLE_CHOICE_ID, "ResultID": 2 }), "ResultID"),
        (json!({ "QuestionID": MULTIPLE_CHOICE_ID, "ActualScore": 0.5 }), "ActualScore"),
        (json!({ "QuestionID": MULTIPLE_CHOICE_ID, "Text": 5 }), "Text"),
    ] {
        let message =
            admin.post("Results", attempt(json!([{ "QuestionID": ESSAY_ID }, second]))).refused(400, "InvalidValue");
        assert!(message.contains(cause), "{message}");
    }
    assert!(
        admin.post("Results", json!({ "AssessmentID": 5 })).refused(400, "InvalidValue").contains("Assessments(5)")
    );
    assert_eq!(["Results", "Answers", "ScoringTasks"].map(|set| count(&admin, set)), [111, 465, 303]);
}

#[test]
fn a_repeated_question_has_a_task_for_the_one_answer_that_is_unscored() {
    let server = Server::demo();
    let admin = server.admin();
    let answers = json!([{ "QuestionID": ESSAY_ID, "ActualScore": 4 }, { "QuestionID": ESSAY_ID, "Occurrence": 2 }]);
    admin.post("Results", attempt(answers)).expect(201);
    let scored = admin.rows(&format!("ScoringTasks(QuestionID={ESSAY_ID},ResultID=1)/Answer"));
    assert_eq!(pick_each(&scored, &["Occurrence"]), json!([[2]]));
    let answers = admin.rows("Results(1)/Answers?$expand=ScoringTask");
    assert_eq!([answers[0]["ScoringTask"].is_null(), answers[1]["ScoringTask"].is_null()], [true, false]);
}

#[test]
fn any_media_is_stored_and_served_inert() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), format!("{ANSWER}/$value"));
    let scan: Vec<u8> = (0..3_000_000_u32).map(|number| (number % 251) as u8).collect();
    admin.request("PUT", &url).body("application/pdf", scan.clone()).send().expect(204);
    assert!(admin.get(&url).expect(200).bytes == scan);
    let head = admin.request("HEAD", &url).send().expect(200);
    assert_eq!(head.header("content-type"), Some("application/pdf"));
    assert_eq!(head.header("content-length"), Some("3000000"));
    assert_eq!(head.header("x-content-type-options"), Some("nosniff"));
    assert!(head.header("content-security-policy").unwrap().contains("sandbox"));
    assert_eq!(admin.read(ANSWER)["AnswerTruncated"], Value::Null);

    admin.request("PUT", &url).body("text/plain; charset=windows-1252", b"caf\xe9".as_slice()).send().expect(204);
    assert_eq!(admin.read(ANSWER)["AnswerTruncated"], "café");
}

#[test]
fn a_task_is_in_whichever_group_its_result_names() {
    let server = Server::demo();
    let (admin, group) = (server.admin(), format!("{TASK}/Group"));
    admin.patch(RESULT, json!({ "GroupName": "Resits" })).expect(204);
    admin.get(&group).expect(204);
    let id = admin.post("Groups", json!({ "Name": "Resits" })).expect(201).json()["ID"].clone();
    assert_eq!(admin.read(&group)["ID"], id);
    assert_eq!(count(&admin, &format!("Groups({id})/ScoringTasks")), 3);
    admin.patch(&format!("Groups({id})"), json!({ "Name": "Retakes" })).expect(204);
    assert_eq!(count(&admin, "ScoringTasks?$filter=ResultID eq 1385113458 and Group eq null"), 3);
}

#[test]
fn times_are_whole_milliseconds_in_utc() {
    let server = Server::demo();
    let admin = server.admin();
    let times = json!({ "WhenStarted": "2026-06-01T12:00:00.000+02:00", "WhenFinished": "2026-06-01T10:30:00.1209Z" });
    admin.patch(RESULT, times).expect(204);
    let read = pick(&admin.read(RESULT), &["WhenStarted", "WhenFinished"]);
    assert_eq!(read, json!(["2026-06-01T10:00:00Z", "2026-06-01T10:30:00.120Z"]));
    assert_eq!(count(&admin, "ScoringTasks?$filter=Result/WhenFinished eq 2026-06-01T10:30:00.120Z"), 3);
}

#[test]
fn deleting_a_result_takes_all_that_hangs_from_it() {
    let server = Server::demo();
    let admin = server.admin();
    let sets = ["Answers", "ScoringTasks", "ScoringResults", "DimensionScores", "AnswerAuditLogs"];
    let rows = || sets.map(|set| count(&admin, &format!("{set}?$filter=ResultID eq 1385113356")));
    assert!(rows().iter().all(|count| *count > 0));
    admin.delete("Results(1385113356)").expect(204);
    assert_eq!(rows(), [0; 5]);
    admin.delete(&format!("Assessments({ASSESSMENT_ID})")).refused(409, "Conflict");
}

#[test]
fn a_put_keeps_the_candidate_and_adds_up_the_totals_that_it_omits() {
    let server = Server::demo();
    let (admin, candidate) = (server.admin(), server.role("scorer"));
    for root in ["odata", "deliveryodata", "odatav2"] {
        admin.patch(RESULT, json!({ "UserID": candidate.id, "TotalScore": 7 })).expect(204);
        admin.on(root).put(RESULT, json!({ "ParticipantName": "Ann" })).expect(204);
        assert_eq!(pick(&admin.read(RESULT), TOTALS), json!([20, 1, 5]));
        candidate.patch(TASK, json!({ "Status": 1 })).refused(403, "Forbidden");
    }
    assert_eq!(count(&admin, "AuditEvents?$filter=Property eq 'TotalScore' and OldValue eq '7'"), 3);
    admin.put(RESULT, json!({ "UserID": null, "TotalScore": 10 })).expect(204);
    assert_eq!(pick(&admin.read(RESULT), &["UserID", "MaxScore", "PercentageScore"]), json!([null, 20, 50]));
}
