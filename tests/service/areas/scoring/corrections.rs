//! A score that is put straight on an answer, by an admin or by an import.

use serde_json::{Value, json};

use crate::harness::assertions::{assert_has, assert_refused};
use crate::harness::demo::*;
use crate::harness::rows::{count, pick};
use crate::harness::{Client, Server};

fn import_score(server: &Server, score: i64) -> crate::harness::Output {
    server
        .folder
        .import(&[("Answers.csv", &format!("QuestionID,ResultID,ActualScore\n{ESSAY_ID},1385113458,{score}\n"))])
}

fn totals(client: &Client, result: &str) -> Value {
    pick(&client.read(result), &["TotalScore", "MaxScore", "PercentageScore"])
}

#[test]
fn a_correction_stands_when_its_task_is_finalised_again() {
    let server = Server::demo();
    let (admin, scorer) = (server.admin(), server.role("scorer"));
    save(&scorer, 6).expect(204);
    set_status(&scorer, TASK, 3);
    let stale = json!({ "Score": 6, "ModifiedDateTime": scorer.read(MARK)["ModifiedDateTime"] });
    let finalised_again = || {
        [1, 3].into_iter().for_each(|status| set_status(&scorer, TASK, status));
        json!([scorer.read(MARK)["Score"], scorer.read(ANSWER)["ActualScore"], totals(&scorer, RESULT)])
    };
    admin.patch(ANSWER, json!({ "ActualScore": 8 })).expect(204);
    scorer.patch(MARK, stale).refused(409, "StaleStamp");
    assert_eq!(finalised_again(), json!([8, 8, [9, 20, 45]]));
    import_score(&server, 9).ok();
    assert_eq!(totals(&admin, RESULT), json!([10, 20, 50]));
    assert_eq!(finalised_again(), json!([9, 9, [10, 20, 50]]));
}

#[test]
fn correcting_a_task_that_nobody_has_opened_opens_it() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch(&ANSWER.replace("602", "603"), json!({ "ActualScore": 2 })).expect(204);
    let task = admin.read(&format!("{UNOPENED_TASK}?$expand=ScoringResult($expand=DimensionScores)"));
    assert_eq!(task["ScoringResult"][0]["Score"], 2);
    assert_ne!(task["ScoringResult"][0]["DimensionScores"], json!([]));
}

#[test]
fn a_score_outside_its_range_is_refused_with_that_range() {
    let server = Server::demo();
    let admin = server.admin();
    for score in [json!(200), json!(-5), json!(2.5), json!(9_000_000_000_i64)] {
        let message = admin.patch(ANSWER, json!({ "ActualScore": score })).refused(400, "InvalidValue");
        assert_has(&message, &["a whole number from 0 to 10,", &format!("not {score}.")]);
        assert_has(&save(&admin, score.clone()).refused(400, "InvalidValue"), &["a whole number from 0 to 10,"]);
        let part = admin.patch(DIMENSION, json!({ "Score": score }));
        assert_has(&part.refused(400, "InvalidValue"), &["a whole number from 0 to 2,"]);
    }
    assert_refused(import_score(&server, 11), "from 0 to 10");
    let fraction = admin.patch(RESULT, json!({ "TimeTaken": 2.5 })).refused(400, "InvalidValue");
    assert_eq!(fraction, "TimeTaken must be a whole number, not 2.5.");
}

#[test]
fn a_comment_sent_to_the_wrong_row_is_offered_only_a_near_name() {
    let server = Server::demo();
    let refusal = |url: &str| {
        let request = server.admin().request("PATCH", url).header("If-Match", "*");
        request.json(json!({ "Comment": "Good" })).send().refused(400, "UnknownName")
    };
    assert_eq!(refusal(ANSWER), "Answer has no property 'Comment'.");
    assert_eq!(refusal(MARK), "ScoringResult has no property 'Comment'. Did you mean 'Comments'?");
}

#[test]
fn an_answer_that_was_scored_elsewhere_may_lose_marks_but_not_pass_its_maximum() {
    let server = Server::demo();
    let admin = server.admin();
    let answer = ANSWER.replace("602", "600");
    admin.patch(&answer, json!({ "MaxScore": 4, "ActualScore": 3 })).expect(204);
    admin.patch(&answer, json!({ "MaxScore": 2 })).refused(400, "InvalidValue");
    admin.patch(&answer, json!({ "ActualScore": 5 })).refused(400, "InvalidValue");
    admin.patch(&answer, json!({ "ActualScore": -1 })).expect(204);
}

#[test]
fn an_import_keeps_and_reports_irregular_marks_and_a_later_write_need_not_mend_them() {
    let server = Server::demo();
    let admin = server.admin();
    let results = format!("ID,AssessmentID,MaxScore,TotalScore\n1,{ASSESSMENT_ID},40,30\n");
    assert_eq!(server.folder.import(&[("Results.csv", &results)]).stderr, "");
    let answers = format!("QuestionID,ResultID,ActualScore\n{ESSAY_ID},1,12\n");
    let notes = ["ActualScore is above their MaxScore: 1.", "TotalScore is not the sum of their answers: 1."];
    assert_has(&server.folder.import(&[("Answers.csv", &answers)]).stderr, &notes);
    assert_eq!(totals(&admin, "Results(1)"), json!([30, 40, 75]));
    admin.patch(&ANSWER.replace("1385113458", "1"), json!({ "TimesAnswered": 2 })).expect(204);

    server.folder.run(&["backup", "copy.db"]).ok();
    assert_has(&server.folder.run(&["restore", "copy.db", "--tenant", "copy"]).stderr, &notes);
}

#[test]
fn sending_the_score_that_an_answer_shows_upholds_it_unless_the_whole_row_is_put() {
    let server = Server::demo();
    let (admin, scorer) = (server.admin(), server.role("scorer"));
    let draft_and_log = || json!([admin.read(MARK)["Score"], count(&admin, &format!("{ANSWER}/AnswerAuditLogs"))]);
    for (logged, method) in (0..).zip(["PATCH", "MERGE"]) {
        save(&scorer, 5).expect(204);
        admin.put(ANSWER, admin.read(ANSWER)).expect(204);
        admin.patch(ANSWER, json!({ "TimesAnswered": 2 })).expect(204);
        assert_eq!(draft_and_log(), json!([5, logged]));
        admin.on("deliveryodata").request(method, ANSWER).json(json!({ "ActualScore": 0 })).send().expect(204);
        assert_eq!(draft_and_log(), json!([0, logged + 1]));
    }
}

#[test]
fn upholding_a_mark_that_is_out_of_range_clears_the_score_that_would_replace_it() {
    let server = Server::demo();
    let admin = server.admin();
    save(&admin, 5).expect(204);
    server.folder.sql(&format!(r#"UPDATE "Answers" SET "ActualScore" = 12 WHERE "QuestionID" = {ESSAY_ID}"#));
    admin.patch(ANSWER, json!({ "ActualScore": 12 })).expect(204);
    set_status(&admin, TASK, 3);
    assert_eq!(json!([admin.read(MARK)["Score"], admin.read(ANSWER)["ActualScore"]]), json!([null, 12]));
}
