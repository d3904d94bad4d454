//! Restarts, resends and regrades.

use serde_json::json;

use super::faults::hanging;
use super::{AT_ONCE, Exercise, one_attempt};
use crate::harness::assertions::assert_has;
use crate::harness::contest::{accepted, refused};
use crate::harness::eventually;
use crate::harness::grader::Answer;

/// When each resend is due, and then the end.
const HALF_HOURS: [&str; 4] = ["12:30", "13:00", "13:30", "14:00"];

impl Exercise {
    fn move_clock_to(&self, time: &str) {
        self.contest.set_time(&format!("2031-01-15T{time}:00Z"));
    }
}

#[test]
fn a_killed_server_sends_what_it_had_stored_without_being_asked() {
    let (gate, script) = hanging();
    let flags = ["--max-grader-calls", "1", "--grader-timeout-ms", "600000"];
    let Exercise { contest, grader, ann, id } = Exercise::with(&flags, json!({}), script);
    // The first takes the only slot, so the form is stored and cannot be sent.
    accepted(contest.alone(&ann));
    grader.call(0);
    let form = ann.api().request("POST", &format!("exercises/{id}/submit/"));
    let browser = std::thread::spawn(|| form.multipart(&[("a", "1")], &[("f", "a.py", "print(1)")]).send().status);
    eventually("storing the form", || ann.odata.rows("Submissions").len() == 2);
    assert_eq!(grader.calls().len(), 1);

    let contest = contest.crash_and_restart(&[]);
    assert!(browser.join().is_err());
    gate.open();
    contest.set_time("2031-01-15T12:01:00Z");
    let mut sent = [1, 2]
        .map(|number| grader.call(number))
        .map(|call| (call.parameter("ordinal_number").to_owned(), call.files[0].text.clone()));
    sent.sort();
    assert_eq!(sent, [("1".into(), "zymurgy by ann".into()), ("2".into(), "print(1)".into())]);
    eventually("both grades", || contest.organiser.odata.rows("Submissions?$filter=Score eq 10").len() == 2);
}

#[test]
fn work_that_gets_no_result_is_resent_three_times_and_then_frees_its_attempt() {
    let exercise = Exercise::with(&AT_ONCE, one_attempt(), |call| match call.number {
        1 => Answer::status(404),
        number => Answer::meta(&[("status", "accepted")], &number.to_string()),
    });
    let submission = exercise.submit(&[("a", "1")]);
    let signs =
        [("error", "The grader answered 404 Not Found."), ("feedback", "2"), ("feedback", "3"), ("status", "INVALID")];
    for (time, (field, value)) in HALF_HOURS.into_iter().zip(signs) {
        refused(exercise.ann.answer(exercise.id, &[]), 403, &["quota"]);
        exercise.move_clock_to(time);
        exercise.once(&submission, field, value);
    }
    assert_has(exercise.ann.result(&submission)["error"].as_str().unwrap(), &["does not count"]);
    let calls = exercise.grader.calls();
    assert_eq!(calls.len(), 4);
    assert!(
        calls.iter().all(|call| call.field("a") == Some("1")
            && call.parameter("submission_url") == calls[0].parameter("submission_url"))
    );
    exercise.submit(&[]);
    assert_eq!(exercise.grader.last().parameter("ordinal_number"), "1");
}

#[test]
fn only_what_has_waited_long_enough_and_still_waits_is_resent() {
    let exercise =
        Exercise::new(
            |call| if call.field("is") == Some("graded") { Answer::points(1, 1) } else { Answer::accepted() },
        );
    let [_, closed, deleted, _] =
        ["graded", "closed", "deleted", "due"].map(|name| exercise.submit(&[("is", name)])["id"].as_i64().unwrap());
    exercise.contest.set_status(closed, "CLOSED");
    exercise.contest.organiser.repo.delete(&format!("evaluation/submission/{deleted}")).expect(204);
    exercise.move_clock_to("12:01");
    exercise.submit(&[("is", "young")]);
    exercise.move_clock_to("12:30");
    assert_eq!(exercise.grader.call(5).field("is"), Some("due"));
    exercise.move_clock_to("12:31");
    assert_eq!(exercise.grader.call(6).field("is"), Some("young"));
}

#[test]
fn a_regrade_needs_its_permission_and_replaces_the_grade() {
    let exercise = Exercise::new(|call| Answer::points(9 - call.number as i64, 10));
    let submission = exercise.submit(&[]);
    exercise.ann.api().request("POST", &format!("submissions/{}/regrade/", submission["id"])).send().expect(403);
    assert_eq!(exercise.regrade(&submission)["grade"], 8);
    assert_eq!(exercise.leaderboard(), [("ann".into(), 8.0)]);
}

#[test]
fn a_regrade_that_fails_keeps_the_grade() {
    let exercise = Exercise::new(|call| if call.number == 0 { Answer::points(9, 10) } else { Answer::status(500) });
    let submission = exercise.submit(&[]);
    assert_has(exercise.regrade(&submission)["error"].as_str().unwrap(), &["500"]);
    exercise.complaint();
    let result = exercise.ann.result(&submission);
    assert_eq!(
        (&result["grade"], &result["feedback"], exercise.grader.calls().len()),
        (&json!(9), &json!("Graded."), 4)
    );
    assert_eq!(exercise.leaderboard(), [("ann".into(), 9.0)]);
}

#[test]
fn a_regrade_that_is_accepted_and_never_finished_gives_back_the_grade() {
    let exercise = Exercise::new(|call| if call.number == 0 { Answer::points(9, 10) } else { Answer::accepted() });
    let submission = exercise.submit(&[]);
    assert_eq!(exercise.regrade(&submission)["status"], "EVALUATION_IN_PROGRESS");
    let row = || exercise.ann.odata.read(&format!("Submissions({})", submission["id"]));
    for time in HALF_HOURS {
        let before = row()["StatusVersion"].clone();
        exercise.move_clock_to(time);
        eventually("the next step", || row()["StatusVersion"] != before);
    }
    assert_eq!(exercise.ann.result(&submission)["grade"], 9);
}

#[test]
fn an_organisers_decision_is_not_undone_by_a_late_reply() {
    let (gate, script) = hanging();
    let exercise = Exercise::with(&["--grader-timeout-ms", "600000"], json!({}), script);
    let result = std::thread::scope(|scope| {
        let learner = scope.spawn(|| exercise.submit(&[]));
        exercise.grader.call(0);
        exercise.contest.score(exercise.ann.odata.rows("Submissions")[0]["ID"].as_i64().unwrap(), 3.0);
        gate.open();
        learner.join().unwrap()
    });
    assert_eq!(result["grade"], 3);
}

#[test]
fn a_regrade_that_is_answered_with_rubbish_keeps_the_grade() {
    let exercise = Exercise::new(|call| if call.number == 0 { Answer::points(9, 10) } else { Answer::html("Oops") });
    let result = exercise.regrade(&exercise.submit(&[]));
    assert_eq!((&result["grade"], &result["feedback"]), (&json!(9), &json!("Graded.")));
    assert_has(&exercise.complaint(), &["answered with an error"]);
}
