//! Asynchronous grading, whenever the result comes.

use serde_json::json;

use crate::harness::contest::START;
use crate::harness::course::{Course, FULL_MARKS, succeeds};
use crate::harness::eventually;
use crate::harness::grader::Answer;

#[test]
fn a_callback_grades_a_waiting_submission_and_reaches_the_leaderboard() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let waiting = json!({ "id": id, "status": "EVALUATION_IN_PROGRESS", "wait": true, "feedback": "Queued." });
    assert_eq!(course.state(id), waiting);

    succeeds(course.call(&url, "points=6&max_points=9&feedback=<p>Fair</p>"));
    let graded = json!({ "id": id, "status": "SCORED", "wait": false, "grade": 7, "feedback": "<p>Fair</p>" });
    assert_eq!(course.state(id), graded);
    let grading = course.ann.odata.read(&format!("Gradings({id})"));
    assert_eq!([&grading["Points"], &grading["MaxPoints"]], [6, 9]);
    let board = course.contest.organiser.odata.rows("Leaderboard");
    assert_eq!((board.len(), board[0]["Name"].as_str(), board[0]["Score"].as_f64()), (1, Some("ann"), Some(7.0)));
}

#[test]
fn a_later_call_overwrites_the_result_even_years_after_the_round() {
    let course = Course::open(&[]);
    course.contest.round(START, "2031-01-16T12:00:00Z", &[("TOTAL", 1)]);
    let (id, url) = course.submit();
    succeeds(course.call(&url, "points=9&max_points=10&feedback=first"));
    course.contest.set_time("2036-01-01T00:00:00Z");
    succeeds(course.call(&url, "points=4&max_points=10&feedback=second"));
    assert_eq!(course.outcome(id), json!(["SCORED", 4, "second"]));
    assert_eq!(course.submissions(), 1);
}

#[test]
fn calls_at_the_same_time_leave_one_whole_result() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    course
        .contest
        .server
        .race(6, |points| succeeds(course.call(&url, &format!("points={points}&max_points=10&feedback={points}"))));
    let state = course.state(id);
    assert_eq!(state["feedback"], state["grade"].to_string());
}

#[test]
fn an_address_outlives_the_process_that_gave_it() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let path = url[url.find("/rest/").unwrap()..].to_owned();
    let course = course.crash_and_restart(&[]);
    succeeds(course.call(&path, FULL_MARKS));
    assert_eq!(course.state(id)["grade"], 10);
}

#[test]
fn no_reply_undoes_a_callback_that_overtook_it() {
    let course = Course::open(&["--grader-retry-ms", "0"]);
    let replies = [
        Answer::accepted(),
        Answer::html("rubbish"),
        Answer::status(500),
        Answer::status(404),
        Answer::Raw(Vec::new()),
    ];
    for (number, reply) in replies.into_iter().enumerate() {
        course.answer_next(|call| {
            succeeds(call.call_back(&[("points", "8"), ("max_points", "10"), ("feedback", "early")]));
            reply
        });
        let told = course.ann.answer(course.contest.queue, &[]).expect(201).json();
        let id = told["id"].as_i64().unwrap();
        let graded = json!({ "id": id, "status": "SCORED", "wait": false, "grade": 8, "feedback": "early" });
        assert_eq!((told, course.state(id)), (graded.clone(), graded), "reply {number}");
        assert_eq!(course.requests(), number + 1);
    }
}

#[test]
fn only_a_submission_without_a_result_is_sent_again() {
    let course = Course::open(&[]);
    let (graded, url) = course.submit();
    succeeds(course.call(&url, FULL_MARKS));
    course.contest.set_time("2031-01-15T12:01:00Z");
    let (stuck, stuck_url) = course.submit();
    course.contest.set_time("2031-01-15T12:32:00Z");
    eventually("the resend", || course.requests() > 2 && course.last_sent("submission_url") == stuck_url);
    let resends = |id: i64| course.ann.odata.read(&format!("Gradings({id})"))["Resends"].clone();
    assert_eq!([resends(graded), resends(stuck)], [0, 1]);
    assert_eq!((course.requests(), course.state(graded)["grade"].as_i64()), (3, Some(10)));
}

#[test]
fn a_get_describes_the_submission_and_its_last_callback() {
    let course = Course::open(&[]);
    course.contest.round(START, "2031-01-16T12:00:00Z", &[("TOTAL", 5)]);
    let (id, url) = course.submit();
    let (own, stranger) = (format!("{}submissions/{id}/", course.ann.api().root), course.stranger());
    let mut expected = json!({
        "url": format!("{own}grader/"),
        "submission": {
            "id": id,
            "url": own,
            "html_url": format!("{own}feedback/"),
            "submission_time": "2031-01-15T12:00:00.000Z",
            "grade": 0,
        },
        "exercise": course.description(5),
        "grading_data": null,
        "is_graded": false,
        "feedback_response_seen": false,
    });
    assert_eq!(stranger.read(&url), expected);

    succeeds(course.call(&url, "points=1&max_points=1&grading_payload=old"));
    succeeds(course.call(&url, "points=3&max_points=4&feedback=Good"));
    expected["submission"]["grade"] = 8.into();
    expected["is_graded"] = true.into();
    expected["grading_data"] = json!({ "points": "3", "max_points": "4", "feedback": "Good" });
    assert_eq!(stranger.read(&url), expected);
    assert!(course.ann.api().get(&format!("{own}feedback/")).expect(200).text().contains("Good"));
}
