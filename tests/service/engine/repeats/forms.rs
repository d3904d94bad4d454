//! An exercise's form, its regrade and its grader's callback, each sent twice.

use std::process::Command;

use super::ID;
use crate::harness::Reply;
use crate::harness::course::{Course, FORM, FULL_MARKS};
use crate::harness::grader::Answer;
use crate::harness::media::used_storage;

#[test]
fn a_double_click_stores_one_submission_and_costs_quota_once() {
    let course = Course::with_limit(1);
    course.view("");
    let post_url = course.last_sent("post_url");
    let click = |text| course.stranger().request("POST", &post_url).multipart(&[("a", "1")], &[("f", "f.txt", text)]);
    let ids = course.contest.server.race(6, |_| click("work").send().expect(201).json()["id"].clone());
    assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");
    assert_eq!((course.submissions(), course.requests()), (1, 2));
    click("other work").send().expect(409);
}

#[test]
fn a_double_click_on_a_form_that_is_rejected_is_one_submission_too() {
    let course = Course::open(&[]);
    course.view("");
    let post_url = course.last_sent("post_url");
    course.answer_next(|_| Answer::meta(&[("status", "rejected")], "Not a number."));
    let [first, second] = [(); 2].map(|()| course.call(&post_url, "answer=x").expect(201).json());
    assert_eq!((first, course.submissions()), (second, 1));
}

#[test]
fn the_headers_work_on_a_submission_a_regrade_and_a_callback() {
    let course = Course::open(&[]);
    let submit = |answer| {
        let request = course.ann.api().request("POST", &format!("exercises/{}/submit/", course.contest.queue));
        request.form(&[("answer", answer)]).repeatable(ID).send()
    };
    let [first, second] = [(); 2].map(|()| submit("1").accepted(201).json());
    submit("2").rejected(400);
    assert_eq!((&first, course.submissions(), course.requests()), (&second, 1, 1));

    let (staff, regrade) = (course.contest.organiser.api(), format!("submissions/{}/regrade/", first["id"]));
    for _ in 0..2 {
        staff.request("POST", &regrade).repeatable(ID).send().accepted(200);
    }
    assert_eq!(course.requests(), 2);

    let callback = course.view("");
    for _ in 0..2 {
        let reply = course.stranger().request("POST", &callback).body(FORM, FULL_MARKS).repeatable(ID).send();
        assert_eq!(reply.accepted(200).json()["success"], true);
    }
    assert_eq!(course.submissions(), 2);
}

/// A form with a long text and two files, each with these bytes. It goes to `post_url`, or else has the headers.
fn hand_in(course: &Course, post_url: Option<&str>, work: &str) -> Reply {
    let request = match post_url {
        Some(url) => course.stranger().request("POST", url),
        None => course.ann.api().request("POST", &format!("exercises/{}/submit/", course.contest.queue)).repeatable(ID),
    };
    request.multipart(&[("essay", work)], &[("f", "f.txt", work), ("g", "g.txt", work)]).send()
}

fn open_form(course: &Course) -> String {
    course.view("");
    course.last_sent("post_url")
}

#[test]
fn a_form_whose_first_try_used_up_the_storage_quota_is_answered_again() {
    for (has_headers, status_of_other_work) in [(false, 409), (true, 400)] {
        let course = Course::open(&["--max-user-storage", "1000000"]);
        let post_url = (!has_headers).then(|| open_form(&course));
        let send = |letter: &str| hand_in(&course, post_url.as_deref(), &letter.repeat(307_200));
        let [first, second] = [(); 2].map(|()| send("x").expect(201).json());
        send("y").expect(status_of_other_work);
        assert_eq!((first, course.submissions(), used_storage(&course.ann.odata)), (second, 1, 921_600));
    }
}

#[test]
fn other_work_in_a_rejected_form_is_stored_only_if_it_fits() {
    let course = Course::open(&["--max-user-storage", "5000"]);
    let post_url = open_form(&course);
    let send = |work: &str| hand_in(&course, Some(&post_url), work);
    course.answer_next(|_| Answer::meta(&[("status", "rejected")], "Too long."));
    send(&"x".repeat(2_000)).expect(201);
    assert!(send(&"y".repeat(2_000)).expect(413).text().contains("storage quota"));
    send("short").expect(201);
    assert_eq!((course.submissions(), used_storage(&course.ann.odata)), (2, 4_010));
}

#[test]
fn a_form_is_answered_again_when_the_disk_has_no_room_for_its_files() {
    let course = Course::open(&[]);
    let (post_url, work) = (open_form(&course), "x".repeat(1_200_000));
    let send_both = || [Some(&*post_url), None].map(|url| hand_in(&course, url, &work).expect(201).json());
    let first = send_both();
    let limit = ["--fsize=1000000:", "--pid", &course.contest.server.process_id().to_string()];
    assert!(Command::new("prlimit").args(limit).status().unwrap().success());
    assert_eq!((send_both(), course.submissions()), (first, 2));
}

#[test]
fn a_form_whose_submission_failed_or_was_deleted_says_to_open_the_exercise_again() {
    const ADVICE: &str = "Open the exercise again";
    let course = Course::open(&[]);
    let post_url = open_form(&course);
    let as_page = |status| {
        let request = course.stranger().request("POST", &post_url).header("Accept", "text/html");
        let page = request.body(FORM, "answer=1").send().expect(status).text();
        assert!(page.contains(ADVICE) && page.contains("/page/?token="), "{page}");
    };
    course.answer_next(|_| Answer::meta(&[("status", "error")], "Out of order."));
    let [first, second] = [(); 2].map(|()| course.call(&post_url, "answer=1").expect(201).json());
    assert_eq!((&second["id"], &second["status"]), (&first["id"], &"INVALID".into()));
    assert!(!first.to_string().contains(ADVICE) && second["error"].as_str().unwrap().contains(ADVICE));
    as_page(201);

    course.contest.admin().repo.delete(&format!("evaluation/submission/{}", first["id"])).expect(204);
    assert!(course.call(&post_url, "answer=1").expect(409).text().contains(ADVICE));
    as_page(409);
    course.call(&open_form(&course), "answer=1").expect(201);
    assert_eq!(course.submissions(), 1);
}
