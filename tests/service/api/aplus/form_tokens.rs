//! The token in `post_url`, which stands in for a learner's credentials in a sandboxed frame.

use serde_json::json;

use crate::harness::course::{Course, split};
use crate::harness::{Client, PASSWORD};

#[test]
fn it_opens_its_own_exercise_and_the_learners_own_feedback_and_nothing_else() {
    let course = Course::open(&[]);
    let (queue, other_queue, [bob]) =
        (course.contest.queue, course.another_exercise(), course.contest.entrants(["bob"]));
    // With credentials, she could read and regrade anyone's.
    let staff = ["READ", "READ_PRIVATE_SUBMISSION", "UPDATE_SUBMISSION"];
    course.contest.organiser.grant_on_queue(queue, course.ann.id, &staff);
    let (bobs, _) = course.submit_as(&bob, "");
    let elsewhere = course.ann.answer(other_queue, &[]).expect(201);
    let (elsewhere, team) = (elsewhere.json()["id"].clone(), course.ann.team("Gulls"));

    let callback = course.view("");
    let post_url = course.last_sent("post_url");
    let own = course.call(&post_url, "answer=1").expect(201).json()["id"].clone();
    assert_eq!(course.last_sent("uid"), course.ann.id.to_string());
    course.call(&course.last_sent("submission_url"), "points=1&max_points=1&grading_payload=zymurgy").expect(200);

    let (root, token) = (course.ann.api().root, split(&post_url).1);
    let cases = [
        ("GET", format!("exercises/{queue}/page/?"), 200),
        ("GET", format!("submissions/{own}/?"), 200),
        ("GET", format!("submissions/{own}/feedback/?"), 200),
        ("GET", format!("exercises/{other_queue}/page/?"), 403),
        ("POST", format!("exercises/{other_queue}/submit/?"), 403),
        ("POST", format!("exercises/{queue}/submit/?teamId={team}&"), 403),
        ("GET", format!("submissions/{bobs}/?"), 403),
        ("GET", format!("submissions/{bobs}/feedback/?"), 403),
        ("GET", format!("submissions/{elsewhere}/feedback/?"), 403),
        ("POST", format!("submissions/{own}/regrade/?"), 403),
    ];
    for (method, path, status) in cases {
        let reply = course.stranger().request(method, &format!("{root}{path}token={token}")).send().expect(status);
        assert!(!reply.text().contains("zymurgy"), "{path}");
    }
    course.stranger().bearer(token).get("Submissions").expect(401);
    course.call(&format!("{}?token={}", split(&post_url).0, split(&callback).1), "answer=1").expect(401);
    assert_eq!(course.submissions(), 3);
}

#[test]
fn it_expires_and_opening_the_page_with_it_does_not_renew_it() {
    let course = Course::open(&[]);
    let exercise = course.ann.api().read(&format!("exercises/{}/", course.contest.queue));
    course.contest.set_time("2031-01-15T16:00:00Z");
    course.stranger().get(exercise["page_url"].as_str().unwrap()).expect(200);
    let post_url = course.last_sent("post_url");
    course.call(&post_url, "answer=1").expect(201);

    course.contest.set_time("2031-01-15T16:00:01Z");
    assert!(course.call(&post_url, "answer=1").expect(401).text().contains("Open the exercise again"));
    course.stranger().get(exercise["page_url"].as_str().unwrap()).expect(401);
    assert_eq!(course.submissions(), 1);
}

/// The addresses that a learner gets by opening the exercise, and that the grader gets when they submit.
fn addresses(course: &Course, learner: &Client) -> [(&'static str, String); 3] {
    let exercise = format!("exercises/{}", course.contest.queue);
    let page_url = learner.read(&format!("{exercise}/"))["page_url"].as_str().unwrap().to_owned();
    learner.request("POST", &format!("{exercise}/submit/")).form(&[]).send().expect(201);
    let from_grading = course.last_sent("post_url");
    course.stranger().get(&page_url).expect(200);
    [("GET", page_url), ("POST", from_grading), ("POST", course.last_sent("post_url"))]
}

#[test]
fn it_ends_with_the_credential_that_it_was_made_under() {
    const SESSION: &str = "/rest/12345/auth/v1/session";
    let course = Course::open(&[]);
    let (folder, api) = (&course.contest.server.folder, course.ann.api());
    let password = api.basic("ann", PASSWORD);
    let sign_in = || api.bearer(password.post(SESSION, json!({})).expect(201).json()["token"].as_str().unwrap());
    let lasting = folder.run(&["token", "add", "ann"]).ok();
    let (leaving, staying, program) = (sign_in(), sign_in(), api.bearer(lasting.trim()));
    let [left, stayed, revoked, by_password] =
        [&leaving, &staying, &program, &password].map(|learner| addresses(&course, learner));
    let are_refused = |addresses: &[(&str, String)]| {
        for (method, address) in addresses {
            course.stranger().request(method, address).send().expect(401);
        }
    };
    let page_opens = |addresses: &[(&str, String)]| drop(course.stranger().get(&addresses[0].1).expect(200));

    leaving.delete(SESSION).expect(204);
    are_refused(&left);
    page_opens(&revoked);
    folder.run(&["token", "revoke", lasting.trim()]).ok();
    are_refused(&revoked);

    folder.run(&["user", "disable", "ann"]).ok();
    are_refused(&stayed);
    folder.run(&["user", "enable", "ann"]).ok();
    page_opens(&stayed);
    page_opens(&by_password);
    folder.run_with_input(&["user", "password", "ann", "--password-stdin"], PASSWORD).ok();
    are_refused(&stayed);
    are_refused(&by_password);
    assert_eq!(course.submissions(), 4);

    let [_, (_, from_grading), _] = addresses(&course, &password);
    course.call(&from_grading, "answer=1").expect(201);
}
