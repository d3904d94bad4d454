//! Graders that are down, slow or broken.

use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::net::TcpSocket;

use super::{AT_ONCE, Exercise, one_attempt};
use crate::harness::assertions::assert_has;
use crate::harness::contest::{accepted, refused};
use crate::harness::grader::{Answer, Call, Gate, Grader};

/// A script that hangs until the gate is opened, and then gives full points.
pub(super) fn hanging() -> (Gate, impl Fn(&Call) -> Answer + Send + Sync) {
    let gate = Gate::default();
    (gate.clone(), move |_: &Call| {
        gate.wait();
        Answer::points(1, 1)
    })
}

#[track_caller]
fn assert_stored(result: &Value, cause: &str) {
    assert_eq!((&result["status"], &result["wait"], result.get("grade")), (&json!("RECEIVED"), &json!(true), None));
    assert_has(result["error"].as_str().unwrap(), &[cause]);
}

/// Moves the exercise to a port that is kept for it, and where nothing listens.
fn take_down(exercise: &Exercise) -> TcpSocket {
    let port = TcpSocket::new_v4().unwrap();
    port.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    exercise
        .contest
        .grade_by(&exercise.grader, json!({ "serviceUrl": format!("http://{}/", port.local_addr().unwrap()) }));
    port
}

#[test]
fn a_grader_that_is_down_leaves_the_submission_stored_for_a_regrade() {
    let exercise = Exercise::with(&AT_ONCE, one_attempt(), |_| Answer::points(1, 1));
    let _port = take_down(&exercise);
    let submission = exercise.submit(&[("a", "1")]);
    assert_stored(&submission, "connection");
    assert_has(&exercise.complaint(), &["Heights", &format!("Submission {}", submission["id"])]);
    refused(exercise.ann.answer(exercise.id, &[]), 403, &["quota"]);
    assert_has(&exercise.ann.view(exercise.id).expect(502).text(), &["Connection error"]);

    exercise.contest.grade_by(&exercise.grader, json!({}));
    let result = exercise.regrade(&submission);
    assert_eq!((&result["grade"], result.get("error")), (&json!(10), None));
    assert_eq!(exercise.grader.last().field("a"), Some("1"));
}

#[test]
fn a_connection_that_never_comes_about_is_tried_again() {
    let exercise =
        Exercise::with(&["--grader-retry-ms", "0", "--grader-timeout-ms", "300"], json!({}), |_| Answer::accepted());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap();
    let listener = runtime.block_on(async { take_down(&exercise).listen(1).unwrap() });
    // Once a listener's backlog is full, further callers hear nothing.
    let connect = |_| TcpStream::connect_timeout(&listener.local_addr().unwrap(), Duration::from_millis(500)).ok();
    let _backlog: Vec<_> = (0..16).map_while(connect).collect();
    assert_stored(&exercise.submit(&[]), "connection");
}

#[test]
fn a_5xx_gets_three_tries_five_seconds_apart_each_with_the_whole_body() {
    let exercise = Exercise::with(&[], json!({}), |call| Answer::status(500 + call.number as u16));
    let submission = exercise.hand_in(&[("a", "1")], &[("file1", "a.py", "print(1)")]);
    assert_stored(&submission, "500");
    for (time, cause) in [("05", "501 Not Implemented"), ("10", "502 Bad Gateway")] {
        exercise.contest.set_time(&format!("2031-01-15T12:00:{time}Z"));
        exercise.once(&submission, "error", format!("The grader answered {cause}."));
    }
    assert_has(&exercise.complaint(), &["502"]);
    let sent: Vec<_> =
        exercise.grader.calls().iter().map(|call| (call.fields[0].1.clone(), call.files[0].text.clone())).collect();
    assert_eq!(sent, vec![("1".to_owned(), "print(1)".to_owned()); 3]);
}

#[test]
fn a_later_try_can_succeed() {
    let exercise = Exercise::new(|call| match call.number % 3 {
        0 => Answer::Raw(b"\x00\xffnot HTTP\r\n\r\n".into()),
        1 => Answer::Raw(b"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n<meta name=points value=1>".into()),
        _ => Answer::points(1, 2),
    });
    let result = exercise.once(&exercise.submit(&[]), "status", "SCORED");
    assert_eq!((&result["grade"], result.get("error")), (&json!(5), None));
    assert_has(&exercise.ann.view(exercise.id).expect(200).text(), &["Graded."]);
    assert_eq!(exercise.grader.calls().len(), 6);
}

#[test]
fn what_another_try_would_not_mend_gets_one() {
    type Script = fn(&Call) -> Answer;
    let cases: [(Script, &str, usize); 6] = [
        (|_| Answer::status(404), "404", 1),
        (|_| Answer::Http(201, String::new(), b"<meta name=points value=1>".into()), "201", 1),
        (|_| Answer::status(302), "302", 1),
        (|_| Answer::html(&format!("<p><b title={}>{}", "t".repeat(10_000), "<p>x".repeat(1_000))), "tangled", 1),
        (|_| Answer::Endless, "longer than", 1),
        (|_| Answer::redirect(307, "/again"), "redirects", 11),
    ];
    for (script, cause, calls) in cases {
        let exercise = Exercise::new(script);
        assert_stored(&exercise.submit(&[]), cause);
        assert_has(&exercise.complaint(), &[cause]);
        assert_eq!(exercise.grader.calls().len(), calls, "{cause}");
    }
}

#[test]
fn a_failed_view_is_reported_and_not_remembered() {
    let exercise = Exercise::new(|call| if call.number < 3 { Answer::status(503) } else { Answer::html("Back") });
    assert_has(&exercise.ann.view(exercise.id).expect(502).text(), &["Connection error"]);
    assert_has(&exercise.complaint(), &["could not be shown", "503"]);
    assert_has(&exercise.ann.view(exercise.id).expect(200).text(), &["Back"]);
    assert_eq!(exercise.grader.calls().len(), 4);
}

#[test]
fn a_grader_that_hangs_is_left_and_not_tried_again() {
    let (_gate, script) = hanging();
    let exercise = Exercise::with(&["--grader-retry-ms", "0", "--grader-timeout-ms", "1000"], json!({}), script);
    assert_stored(&exercise.submit(&[]), "in time");
    assert_has(&exercise.complaint(), &["in time"]);
    exercise.grader.call(0);
    assert_eq!(exercise.grader.calls().len(), 1);
}

#[test]
fn rubbish_with_a_200_is_an_error_that_uses_no_attempt() {
    let exercise = Exercise::with(&AT_ONCE, one_attempt(), |call| {
        let mut noise = vec![0; 20_000];
        fastrand::Rng::with_seed(call.number as u64).fill(&mut noise);
        Answer::Http(200, String::new(), if call.number == 0 { "<span>".repeat(20_000).into() } else { noise })
    });
    for _ in 0..4 {
        assert_eq!(exercise.submit(&[])["status"], "INVALID");
    }
}

#[test]
fn a_slow_grader_gets_only_its_share_of_calls_and_holds_up_nothing_else() {
    let (gate, script) = hanging();
    let exercise = Exercise::with(&["--max-grader-calls", "2", "--grader-timeout-ms", "600000"], json!({}), script);
    let Exercise { contest, grader, ann, .. } = &exercise;
    let stuck = [(); 5].map(|()| json!({ "id": accepted(contest.alone(ann)) }));
    grader.call(1);

    let (quick, other) =
        (Grader::start(|_| Answer::points(1, 2)), contest.organiser.queue(&contest.project, "Depths", json!({})));
    contest.organiser.grant_on_queue(other, ann.id, &["READ", "SUBMIT"]);
    let settings = json!({ "serviceUrl": quick.url(), "maxPoints": 10 });
    contest.admin().repo.put(&format!("evaluation/{other}/grader"), settings).expect(200);
    assert_eq!(ann.answer(other, &[]).expect(201).json()["grade"], 5);
    // This one is behind the five in the outbox, so they have had their turn by the time that it is graded.
    exercise.once(&json!({ "id": accepted(ann.submit(other, ann.work(), json!({}), "")) }), "grade", 5);
    assert_eq!(grader.calls().len(), 2);

    gate.open();
    for submission in &stuck {
        exercise.once(submission, "grade", 10);
    }
    assert_eq!(grader.calls().len(), 5);
}
