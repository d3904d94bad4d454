//! An exercise's form, its regrade and its grader's callback, each sent twice.

use super::ID;
use crate::harness::course::{Course, FORM, FULL_MARKS};
use crate::harness::grader::Answer;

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
