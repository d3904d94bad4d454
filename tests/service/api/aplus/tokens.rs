//! The tokens in callback addresses.

use serde_json::json;

use crate::harness::course::{Course, FULL_MARKS, detail, split, succeeds};
use crate::harness::eventually;

#[test]
fn addresses_have_the_protocols_form() {
    let course = Course::open(&[]);
    let root = course.ann.api().root;
    let sent: Vec<_> = (0..11).map(|_| course.submit()).collect();
    let mut secrets = std::collections::HashSet::new();
    for (id, url) in &sent {
        let secret = url.strip_prefix(&format!("{root}submissions/{id}/grader/?token=s{id:x}.")).expect(url);
        assert!(secret.len() == 32 && secret.bytes().all(|byte| byte.is_ascii_alphanumeric()), "{url}");
        assert!(secrets.insert(secret));
    }
    let url = course.view("");
    assert!(url.starts_with(&format!("{root}exercises/{}/grader/?token=e", course.contest.queue)), "{url}");
}

#[test]
fn a_missing_or_bad_token_is_401_and_changes_nothing() {
    let (course, elsewhere) = (Course::open(&[]), Course::open(&[]));
    let (id, url) = course.submit();
    let before = course.state(id);
    let pairs = [(url, elsewhere.submit().1), (course.view(""), elsewhere.view(""))];
    for (url, foreign) in &pairs {
        let (address, token) = split(url);
        let (claim, secret) = token.rsplit_once('.').unwrap();
        let bad = [
            "",
            "s",
            ".",
            "%C3%A4.%00",
            claim,
            &format!("{claim}."),
            &format!("{claim}.{}", "0".repeat(32)),
            &format!("{claim}1.{secret}"),
            &token[..token.len() - 1],
            &format!("{token}0"),
            split(foreign).1,
        ];
        for url in bad.map(|token| format!("{address}?token={token}")).into_iter().chain([address.to_owned()]) {
            detail(course.call(&url, FULL_MARKS), 401, "token");
            detail(course.stranger().get(&url), 401, "token");
        }
        // Not even an admin's credentials stand in for it.
        detail(course.contest.admin().odata.get(address), 401, "token");
    }
    assert_eq!((course.state(id), course.submissions()), (before, 1));
}

#[test]
fn a_token_for_another_object_is_403_and_changes_nothing() {
    let course = Course::open(&[]);
    course.ann.view(course.another_exercise()).expect(200);
    let other = course.last_sent("submission_url");
    let (first, second) = (course.submit(), course.submit());
    let urls = [other, first.1, second.1, course.view("")];
    let (form, before) = (course.last_sent("post_url"), course.state(first.0));
    for url in &urls {
        for owner in urls.iter().chain([&form]).filter(|owner| *owner != url) {
            let crossed = format!("{}?token={}", split(url).0, split(owner).1);
            detail(course.call(&crossed, FULL_MARKS), 403, "token");
            detail(course.stranger().get(&crossed), 403, "token");
        }
    }
    assert_eq!((course.state(first.0), course.submissions()), (before, 2));
}

#[test]
fn an_exercise_token_lasts_a_day_and_allows_five_minutes_of_skew() {
    let course = Course::open(&[]);
    let url = course.view("");
    let times =
        [("15T11:54:59", 401), ("15T11:55:00", 200), ("15T12:00:00", 200), ("16T12:00:00", 200), ("16T12:00:01", 401)];
    for (time, status) in times {
        course.contest.set_time(&format!("2031-01-{time}Z"));
        assert_eq!([course.stranger().get(&url).status, course.call(&url, FULL_MARKS).status], [status; 2], "{time}");
    }
    assert_eq!(course.submissions(), 3);
}

#[test]
fn the_day_runs_from_the_view_even_if_a_form_token_opened_the_page() {
    let course = Course::open(&[]);
    let exercise = course.ann.api().read(&format!("exercises/{}/", course.contest.queue));
    course.contest.set_time("2031-01-15T15:00:00Z");
    course.stranger().get(exercise["page_url"].as_str().unwrap()).expect(200);
    course.contest.set_time("2031-01-16T15:00:00Z");
    succeeds(course.call(&course.last_sent("submission_url"), FULL_MARKS));
}

#[test]
fn a_disabled_user_makes_no_new_submission_but_an_earlier_one_is_graded() {
    let course = Course::open(&[]);
    let ((_, earlier), url) = (course.submit(), course.view(""));
    course.contest.server.folder.run(&["user", "disable", "ann"]).ok();
    detail(course.call(&url, FULL_MARKS), 401, "user");
    detail(course.stranger().get(&url), 401, "user");
    course.stranger().request("POST", &course.last_sent("post_url")).send().expect(401);
    succeeds(course.call(&earlier, FULL_MARKS));
    assert_eq!(course.submissions(), 1);
}

#[test]
fn the_token_of_a_deleted_submission_grades_no_other() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    course.contest.organiser.repo.delete(&format!("evaluation/submission/{id}")).expect(204);
    let (next, _) = course.submit();
    detail(course.call(&url, FULL_MARKS), 404, "");
    assert_eq!(course.outcome(next), json!(["EVALUATION_IN_PROGRESS", null, "Queued."]));
}

#[test]
fn no_token_reaches_the_log() {
    let course = Course::open(&["--log-level", "debug"]);
    let (id, url) = course.submit();
    succeeds(course.call(&url, FULL_MARKS));
    let log = || course.contest.server.log();
    eventually("the callback's log line", || log().contains(&format!("submissions/{id}/grader")));
    assert!(!log().contains(split(&url).1));
}
