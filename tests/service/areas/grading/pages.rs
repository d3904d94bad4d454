//! The pages that a browser gets, and posting their forms.

use serde_json::json;

use super::Exercise;
use crate::harness::Reply;
use crate::harness::assertions::assert_has;
use crate::harness::contest::refused;
use crate::harness::grader::{Answer, Call};

const BROWSER: &str = "text/html,application/xhtml+xml,*/*;q=0.8";
const PAGE: &str = "<head><title>Theirs</title><meta name=status value=rejected><meta name=points value=9>\
    <meta name=DC.Description content='Ebb &amp; <flow>'><link data-aplus href=kept.css><script src=dropped.js></script>\
    </head><nav>Menu</nav><form id=exercise method=post>Question<i data-aplus-once>Hint</i></form>";

#[track_caller]
fn sandboxed(reply: Reply, status: u16) -> String {
    let reply = reply.expect(status);
    let policy = reply.header("Content-Security-Policy").unwrap();
    assert!(policy.starts_with("sandbox") && policy.contains("allow-forms") && !policy.contains("allow-same-origin"));
    assert_eq!(reply.header("Content-Type"), Some("text/html; charset=utf-8"));
    assert_eq!(reply.header("X-Content-Type-Options"), Some("nosniff"));
    reply.text()
}

fn between<'a>(page: &'a str, start: &str) -> &'a str {
    page.split_once(start).unwrap().1.split_once('"').unwrap().0
}

#[test]
fn the_exercise_page_holds_the_content_and_the_marked_part_of_the_head() {
    let Exercise { contest, grader, ann, id } = &Exercise::new(|_| Answer::html(PAGE));
    let page = sandboxed(ann.view(*id), 200);
    let style = format!("{}/course/kept.css", grader.origin);
    assert_has(&page, &["<title>Heights</title>", "Ebb &amp; &lt;flow&gt;", "Question", "Hint", &style]);
    assert!(["Theirs", "dropped.js", "Menu"].iter().all(|part| !page.contains(part)), "{page}");
    assert!(contest.admin().odata.rows("Submissions").is_empty());

    contest.organiser.change(&format!("evaluation/{id}"), json!({ "name": "<Heights>", "description": "Our own" }));
    let page = sandboxed(ann.view(*id), 200);
    assert_has(&page, &["<h1>&lt;Heights&gt;</h1>", "Our own"]);
    assert!(!page.contains("Ebb"));
}

#[test]
fn a_form_posts_to_post_url_or_to_its_own_page() {
    let Exercise { contest, grader, ann, id } = &Exercise::new(|_| Answer::html(PAGE));
    let (frame, page) = (contest.server.anonymous(), ann.view(*id).text());
    let post_url = grader.last().parameter("post_url").to_owned();
    assert_eq!(between(&page, "data-post-url=\""), post_url);
    let page_url = ann.api().read(&format!("exercises/{id}/"))["page_url"].as_str().unwrap().to_owned();
    sandboxed(frame.get(&page_url), 200);

    for (client, address) in [(&frame, &post_url), (&frame, &page_url)] {
        let request = client.request("POST", address).header("Accept", BROWSER).header("Origin", "null");
        assert_has(&sandboxed(request.form(&[("a", "1")]).send(), 201), &["Grade: 9 of 10", "Hint", "kept.css"]);
        assert_eq!((grader.last().field("a"), grader.last().parameter("uid")), (Some("1"), &*ann.id.to_string()));
    }
    ann.view(*id).expect(200);
    let post_url = grader.last().parameter("post_url").to_owned();
    for (client, address) in [(&frame, &post_url), (&ann.api(), &format!("exercises/{id}/page/"))] {
        assert_eq!(client.request("POST", address).form(&[]).send().expect(201).json()["grade"], 9);
    }
}

#[test]
fn post_url_is_for_one_exercise_and_a_short_time() {
    let Exercise { contest, grader, ann, id } = &Exercise::echoing();
    ann.view(*id).expect(200);
    let (frame, address) = (contest.server.anonymous(), grader.last().parameter("post_url").to_owned());
    let post = |address: &str| frame.request("POST", address).form(&[]);
    let other = contest.organiser.queue(&contest.project, "Depths", json!({}));
    refused(
        post(&address.replace(&format!("exercises/{id}/"), &format!("exercises/{other}/"))).send(),
        403,
        &["another"],
    );
    post(&format!("{address}&teamId={}", contest.participants)).send().expect(403);
    post(&format!("{address}0")).send().expect(401);
    contest.set_time("2031-01-16T12:00:00Z");
    assert_has(&sandboxed(post(&address).header("Accept", BROWSER).send(), 401), &["expired"]);
    assert_eq!(grader.calls().len(), 1);
}

#[test]
fn a_page_that_waits_polls_until_the_result_is_there() {
    let Exercise { contest, grader, ann, id } = &Exercise::new(|_| Answer::accepted());
    let request = ann.api().request("POST", &format!("exercises/{id}/submit/")).header("Accept", BROWSER);
    let waiting = sandboxed(request.form(&[]).send(), 201);
    let poll = || sandboxed(contest.server.anonymous().get(between(&waiting, "; url=")), 200);
    assert_has(&poll(), &["Queued.", "refresh"]);
    grader.last().call_back(&[("points", "1"), ("max_points", "2"), ("feedback", "<b>Half</b>")]).expect(200);
    assert_has(&poll(), &["Grade: 5 of 10", "<b>Half</b>"]);
    assert!(!poll().contains("refresh"));
}

#[test]
fn a_learners_feedback_gets_no_token_of_the_staff_who_read_it() {
    let exercise = Exercise::echoing();
    let address = format!("submissions/{}/feedback/", exercise.submit(&[("reply", "Mine")])["id"]);
    let page = sandboxed(exercise.contest.organiser.api().get(&address), 200);
    assert!(page.contains("Mine") && !page.contains("token="), "{page}");
}

#[test]
fn stored_feedback_keeps_no_address_that_submits_as_its_learner() {
    let form = |call: &Call| format!("<form action=\"{}\"></form>", call.parameter("post_url"));
    let exercise = Exercise::new(move |call| Answer::meta(&[("status", "accepted")], &form(call)));
    let (submission, call) = (exercise.submit(&[]), exercise.grader.last());
    assert_eq!(submission["feedback"], form(&call));
    assert_eq!(exercise.ann.result(&submission)["feedback"], "<form action=\"\"></form>");
    assert_eq!(exercise.regrade(&submission)["feedback"], "<form action=\"\"></form>");

    call.call_back(&[("points", "1"), ("max_points", "1"), ("feedback", &format!("Again: {}", form(&call)))])
        .expect(200);
    assert_eq!(exercise.ann.result(&submission)["feedback"], "Again: <form action=\"\"></form>");
}
