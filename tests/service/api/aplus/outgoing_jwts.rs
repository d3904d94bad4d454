//! The JWTs that we sign for graders.

use serde_json::{Value, json};

use crate::harness::Folder;
use crate::harness::contest::START;
use crate::harness::course::Course;
use crate::harness::grader::{Answer, Grader};
use crate::harness::jwt::{OURS, save, verified};

fn signing(flags: &[&str]) -> Course {
    let folder = Folder::empty();
    let key = save(&folder, "ours.pem", &OURS.private_pems()[0]);
    Course::open(&[&["--jwt-private-key", &key], flags].concat())
}

fn last_claims(course: &Course) -> Value {
    verified(&course.grader.last(), &OURS.public_pems()[0])
}

#[test]
fn a_view_may_read_the_course_and_a_submission_may_write_it() {
    let course = signing(&["--grader-uid", "127.0.0.1=grader"]);
    course.set_grader(json!({ "courseId": 7 }));
    let claims = |permission: i64, expiry: i64| {
        let permissions = json!([["instance", permission, { "id": 7 }]]);
        json!({ "iss": "aplus", "sub": "aplus", "aud": "grader", "permissions": permissions, "exp": expiry })
    };
    let start = START.parse::<jiff::Timestamp>().unwrap().as_second();
    course.view("");
    assert_eq!(last_claims(&course), claims(1, start + 300));
    course.contest.set_time("2031-01-15T13:00:00Z");
    course.submit();
    assert_eq!(last_claims(&course), claims(2, start + 3_900));
}

#[test]
fn the_audience_is_that_of_the_longest_prefix() {
    let course = Course::open(&[]);
    let (folder, root) = (Folder::empty(), format!("{}/", course.grader.origin));
    let (key, bare) = (save(&folder, "ours.pem", &OURS.private_pems()[0]), &root["http://".len()..]);
    let names = [format!("{bare}c/e=exercise"), format!("{root}c=course"), format!("https://{bare}c/e/safe=secure")];
    let mut flags = vec!["--jwt-private-key", &key, "--jwt-uid", "lms"];
    flags.extend(names.iter().flat_map(|name| ["--grader-uid", name]));
    let course = course.crash_and_restart(&flags);
    for (path, audience) in [("c/e/safe", "exercise"), ("c/f", "course"), ("d/c/e", "unknown")] {
        course.set_grader(json!({ "serviceUrl": format!("{root}{path}") }));
        course.view("");
        let claims = last_claims(&course);
        assert_eq!([&claims["iss"], &claims["sub"], &claims["aud"]], ["lms", "lms", audience]);
    }
}

#[test]
fn without_a_key_there_is_no_header() {
    let course = Course::open(&[]);
    course.view("");
    assert_eq!(course.grader.last().header("Authorization"), None);
    course.submit();
    assert_eq!(course.grader.last().header("Authorization"), None);
}

#[test]
fn a_redirect_carries_the_jwt_on_the_same_host_only() {
    let (course, elsewhere) = (signing(&[]), Grader::start_at("127.0.0.2", |_| Answer::accepted()));
    course.answer_next(|_| Answer::redirect(307, "/moved"));
    course.ann.answer(course.contest.queue, &[]).expect(201);
    assert_eq!((course.grader.last().path.as_str(), &last_claims(&course)["iss"]), ("/moved", &json!("aplus")));

    let away = elsewhere.url();
    course.answer_next(move |_| Answer::redirect(307, &away));
    course.submit();
    assert_eq!(last_claims(&course)["iss"], "aplus");
    assert_eq!(elsewhere.last().header("Authorization"), None);
}
