//! Callbacks to the address from a view, each of which makes a graded submission.

use serde_json::json;

use crate::harness::Reply;
use crate::harness::contest::START;
use crate::harness::course::{Course, FULL_MARKS, complaints, split, succeeds};

#[track_caller]
fn turned_down(reply: Reply, words: &str) {
    let body = reply.expect(200).json();
    assert!(body["success"] == false && body["errors"][0].as_str().unwrap().contains(words), "{body}");
}

#[test]
fn each_call_makes_a_graded_submission_and_calls_no_grader() {
    let course = Course::open(&[]);
    let url = course.view("");
    assert_eq!(course.stranger().read(&url), json!({ "url": split(&url).0, "exercise": course.description(0) }));
    assert_eq!(course.submissions(), 0);
    for fields in ["points=1&max_points=2&feedback=Half", "error=rejected", "points=2&max_points=2&feedback=All"] {
        succeeds(course.call(&url, fields));
    }
    let rows = course.ann.odata.rows("Submissions?$orderby=ID&$expand=Grading");
    let made: Vec<_> = rows.iter().map(|row| course.outcome(row["ID"].as_i64().unwrap())).collect();
    assert_eq!(made, [json!(["SCORED", 5, "Half"]), json!(["REJECTED", null, ""]), json!(["SCORED", 10, "All"])]);
    assert!(rows.iter().all(|row| row["UserID"] == course.ann.id));
    assert_eq!((rows[2]["Grading"]["OrdinalNumber"].as_i64(), course.requests()), (Some(2), 1));
}

#[test]
fn calls_at_the_same_time_keep_to_the_quota() {
    let course = Course::with_limit(2);
    let url = course.view("");
    let taken = course.contest.server.race(6, |_| course.call(&url, FULL_MARKS).expect(200).json()["success"] == true);
    assert_eq!(taken.into_iter().filter(|taken| *taken).count(), 2);
    turned_down(course.call(&url, FULL_MARKS), "quota");
    assert_eq!(course.submissions(), 2);
}

#[test]
fn the_round_and_the_permission_are_judged_at_the_call() {
    let course = Course::open(&[]);
    course.contest.round(START, "2031-01-15T13:00:00Z", &[]);
    let url = course.view("");
    course.ann.leave(course.contest.participants);
    turned_down(course.call(&url, FULL_MARKS), "SUBMIT");
    course.ann.join(course.contest.participants);
    succeeds(course.call(&url, FULL_MARKS));
    course.contest.set_time("2031-01-15T13:00:01Z");
    turned_down(course.call(&url, FULL_MARKS), "round");
    assert_eq!(course.submissions(), 1);
}

#[test]
fn a_teams_address_submits_for_its_eligible_members() {
    let course = Course::open(&[]);
    let [bob, cat] = course.contest.entrants(["bob", "cat"]);
    let team = course.contest.team("Gulls", &[&bob, &course.ann, &cat]);
    let (together, alone) = (course.view(&format!("?teamId={team}")), course.view(""));
    course.submit_as(&cat, "");
    succeeds(course.call(&together, FULL_MARKS));

    let made = bob.odata.rows("Submissions?$filter=TeamID ne null&$expand=Grading");
    assert_eq!([&made[0]["TeamID"], &made[0]["UserID"]], [team, course.ann.id]);
    assert_eq!(made[0]["Grading"]["Uid"], format!("{}-{}", course.ann.id, bob.id));
    assert_eq!(course.contest.organiser.odata.rows("Leaderboard")[0]["Name"], "Gulls");

    turned_down(course.call(&alone, FULL_MARKS), "cannot submit alone");
    course.ann.leave(team);
    turned_down(course.call(&together, FULL_MARKS), "not a member");
    assert_eq!(course.submissions(), 2);
}

#[test]
fn invalid_fields_use_up_no_attempt() {
    let course = Course::with_limit(1);
    let url = course.view("");
    assert_eq!(complaints(course.call(&url, "points=1")), ["max_points"]);
    assert_eq!(course.submissions(), 0);
    assert_eq!(complaints(course.call(&url, "points=2&max_points=1")), ["__all__"]);
    assert_eq!(course.ann.odata.rows("Submissions")[0]["Status"], "INVALID");
    succeeds(course.call(&url, FULL_MARKS));
}
