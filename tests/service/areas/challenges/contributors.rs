//! Dropping off a submission, and being added to one.

use serde_json::json;

use super::{listed, used};
use crate::harness::contest::*;

#[test]
fn opting_out_frees_the_person_and_not_the_team() {
    let contest = Contest::with_limit(1);
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let team = contest.team("Otters", &[&ann, &bob, &cat]);
    let submission = accepted(contest.together(&ann, team, &[&bob]));
    let listing =
        |person: &Person, query: &str| person.repo.read(&format!("evaluation/{}/submission{query}", contest.queue));
    assert_eq!(listing(&bob, "")["totalNumberOfResults"], 0);
    assert_eq!(listing(&cat, "?asContributor=true")["totalNumberOfResults"], 0);
    assert_eq!(id(&listing(&bob, "?asContributor=true")["results"][0]), submission);

    for _ in 0..2 {
        bob.opt_out(submission).expect(204);
    }
    let contributors = listing(&bob, "?asContributor=true")["results"][0]["contributors"].take();
    assert_eq!([contributors[0].get("optOut"), contributors[1].get("optOut")], [None, Some(&json!(true))]);
    refused(contest.together(&cat, team, &[]), 403, &["Otters", "quota"]);
    // Neither a status that comes and goes nor an admin can undo it.
    ["INVALID", "OPEN"].iter().for_each(|status| contest.set_status(submission, status));
    let again = format!("evaluation/submission/{submission}/contributor/{}", bob.id);
    refused(contest.admin().repo.post(&again, json!({})), 400, &["bob", "already"]);
    assert_eq!([used(&contest, &ann), used(&contest, &bob)], [1, 0]);
    accepted(contest.alone(&bob));
}

#[test]
fn who_may_opt_out_and_when() {
    let contest =
        Contest::open(json!({ "optOutDisallowed": ["VALIDATED", "CLOSED"], "quota": { "submissionLimit": 9 } }));
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let submission = accepted(contest.together(&ann, contest.team("Otters", &[&ann, &bob, &cat]), &[&bob]));
    let path = format!("evaluation/submission/{submission}/optOut");
    let of_bob = format!("{path}?userId={}", bob.id);
    for other in [&ann, &contest.organiser] {
        refused(other.put(&of_bob), 403, &["Only that user"]);
    }
    refused(ann.opt_out(submission), 400, &["submitter"]);
    refused(cat.opt_out(submission), 400, &["not a contributor"]);
    refused(bob.put(&path), 400, &["userId"]);
    refused(bob.opt_out(999), 404, &["999"]);
    for status in ["SCORED", "VALIDATED", "CLOSED"] {
        contest.set_status(submission, status);
        refused(bob.opt_out(submission), 403, &[status]);
        refused(contest.admin().put(&of_bob), 403, &[status]);
    }
    assert_eq!(used(&contest, &bob), 1);
    contest.set_status(submission, "ACCEPTED");
    contest.admin().put(&of_bob).expect(204);
    assert_eq!(used(&contest, &bob), 0);
}

#[test]
fn an_admin_adds_a_contributor_unchecked_who_is_charged_in_the_submissions_round() {
    let contest = Contest::open(json!({}));
    contest.round(START, "2031-02-01T00:00:00Z", &[("TOTAL", 1)]);
    contest.round("2031-02-01T00:00:00Z", "2031-03-01T00:00:00Z", &[("TOTAL", 1)]);
    let ([ann, bob, cat], dan, admin) =
        (contest.entrants(["ann", "bob", "cat"]), contest.person("dan"), contest.admin());
    let submission = accepted(contest.together(&ann, contest.team("Otters", &[&ann]), &[]));
    let add = |by: &Person, user: i64| {
        by.repo.request("POST", &format!("evaluation/submission/{submission}/contributor/{user}")).send()
    };
    for other in [&ann, &bob, &contest.organiser] {
        refused(add(other, bob.id), 403, &["admin"]);
    }
    refused(add(&admin, 999), 404, &["999"]);
    refused(add(&admin, ann.id), 400, &["already"]);
    contest.set_time("2031-01-20T00:00:00Z");
    let added = add(&admin, bob.id).expect(201).json();
    assert_eq!(added, json!({ "principalId": bob.id.to_string(), "createdOn": "2031-01-20T00:00:00.000Z" }));
    add(&admin, dan.id).expect(201);
    refused(contest.alone(&bob), 403, &["bob", "quota", "team submission"]);

    contest.set_time("2031-02-01T00:00:00Z");
    add(&admin, cat.id).expect(201);
    accepted(contest.alone(&cat));
    assert_eq!(
        listed(&admin.repo.read(&format!("evaluation/submission/{submission}"))),
        [ann.id, bob.id, cat.id, dan.id]
    );
    assert_eq!(stored(&contest), [2, 5, 0, 0, 0, 0]);
}
