//! `update` with a `review` block.

use serde_json::{Value, json};

use crate::harness::review_desk::*;
use crate::harness::{Client, Reply};

fn send(reviewer: &Client, offer: &Offer, review: Value) -> Reply {
    reviewer.contribution("update", json!({ "contribution": { "identifier": offer.id }, "review": review }))
}

#[test]
fn the_approval_that_completes_a_level_opens_the_next() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let levels = [level("all", &[&ann, &bob]), level("any", &[&cat, &bob]), level("all", &[&ann])];
    let offer = desk.submitted(&desk.program(&levels));
    let first = ann.decide(&offer, "Approved").result();
    let identifier = &desk.admin.view(&offer)["reviews"][0]["identifier"];
    assert_has(&first["review"], json!({ "identifier": identifier, "status": "Approved", "index": 1, "round": 1 }));
    assert_eq!(desk.history(&offer), ["1.1 Approved", "1.1 Submitted"]);
    desk.refuses(WRONG_STATE, || cat.decide(&offer, "Approved"));

    for (reviewer, index, status, open) in
        [(&bob, 1, "Submitted", 2), (&cat, 2, "Submitted", 3), (&ann, 3, "Approved", 3)]
    {
        let result = reviewer.decide(&offer, "Approved").result();
        assert_eq!(result["review"]["index"], index);
        assert_eq!([&result["contribution"]["status"], &result["content"]["status"]], [status, status]);
        assert_has(&desk.admin.view(&offer), json!({ "status": status, "round": 1, "index": open }));
    }
    assert_eq!(desk.history(&offer), ["1.1 Approved", "1.1 Approved", "1.2 Approved", "1.3 Approved"]);
}

#[test]
fn the_first_to_decide_claims_a_level_of_any() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let program = desk.program(&[level("any", &[&ann, &bob])]);
    for verdict in ["Approved", "RequestChanges", "Rejected"] {
        let offer = desk.submitted(&program);
        assert_eq!(desk.history(&offer), ["1.1 Submitted"]);
        assert_eq!(ann.view(&offer)["reviews"][0].get("reviewerId"), Some(&Value::Null));
        assert_eq!(bob.decide(&offer, verdict).outcome(), verdict);
        assert_has(&ann.view(&offer)["reviews"][0], json!({ "reviewerId": bob.user_id(), "reviewerName": "bob" }));
        desk.refuses(WRONG_STATE, || ann.decide(&offer, verdict));
    }
}

#[test]
fn a_verdict_can_be_repeated_and_not_changed() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let verdicts = ["Approved", "RequestChanges", "Rejected"];
    for mode in ["all", "any"] {
        // An approval moves the round on, and can still be repeated.
        let program = desk.program(&[level(mode, &[&ann]), level("all", &[&bob])]);
        for given in verdicts {
            let offer = desk.submitted(&program);
            let result = ann.decide(&offer, given).result();
            assert_eq!(desk.changes_nothing(|| ann.decide(&offer, given)).result(), result);
            let reworded = json!({ "status": given, "publishComments": "Second thoughts" });
            assert!(desk.refuses(WRONG_STATE, || send(&ann, &offer, reworded)).contains("decided already"));
            for other in verdicts.into_iter().filter(|other| *other != given) {
                desk.refuses(WRONG_STATE, || ann.decide(&offer, other));
            }
        }
    }
}

#[test]
fn each_verdict_keeps_its_own_comment() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let cases = [
        ("approved", "publishComments", "Approved", "publishComments"),
        ("REJECTED", "rejectComments", "Rejected", "rejectComments"),
        ("Rejected", "publishComments", "Rejected", "rejectComments"),
        ("requestchanges", "requestChanges", "RequestChanges", "requestChanges"),
        ("RequestChanges", "publishComments", "RequestChanges", "requestChanges"),
    ];
    for (spelling, sent_as, status, kept_as) in cases {
        let offer = desk.submitted(&program);
        send(&desk.admin, &offer, json!({ "status": spelling, sent_as: "See p. 2", "reviewerName": "Desk" })).result();
        let kept = json!({ "status": status, kept_as: "See p. 2", "reviewerName": "Desk" });
        assert_has(&desk.author.view(&offer)["reviews"][0], kept);
    }
    let offer = desk.submitted(&program);
    let decide = |review| send(&desk.admin, &offer, review);
    desk.finds_invalid("rejectComments", || decide(json!({ "status": "Rejected", "rejectComments": "" })));
    desk.finds_invalid("requestChanges", || decide(json!({ "status": "RequestChanges", "rejectComments": "No" })));
    for status in [Value::Null, json!("Live"), json!("Draft"), json!("Withdrawn"), json!(1)] {
        desk.finds_invalid("status", || decide(json!({ "status": status, "publishComments": "Fine" })));
    }
}

#[test]
fn only_a_reviewer_of_the_round_decides_and_only_as_themselves() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    for mode in ["all", "any"] {
        let offer = desk.draft(&desk.program(&[level(mode, &[&ann, &bob])]));
        desk.refuses(WRONG_STATE, || ann.decide(&offer, "Approved"));
        desk.refuses(FORBIDDEN, || cat.decide(&offer, "Approved"));
        desk.author.submit(&offer).result();
        for other in [&cat, &desk.admin, &desk.author] {
            desk.refuses(FORBIDDEN, || other.decide(&offer, "Approved"));
        }
        desk.refuses(FORBIDDEN, || send(&ann, &offer, json!({ "status": "Approved", "reviewerId": bob.user_id() })));
    }
}

#[test]
fn a_reviewer_may_send_the_key_with_a_verdict_but_no_edit() {
    let desk = Desk::open();
    let offer = desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    let approve = |content: Value| {
        let review = json!({ "contributionId": offer.id, "status": "Approved" });
        desk.admin.contribution("update", json!({ "content": content, "review": review }))
    };
    let key = desk.key(&offer);
    desk.refuses(FORBIDDEN, || approve(json!({ "versionKey": key, "name": "Mine" })));
    assert_eq!(desk.refuses(INVALID, || approve(json!({ "versionKey": "1" }))), "Invalid version Key");
    assert_eq!(approve(json!({ "versionKey": key })).outcome(), "Approved");
}

#[test]
fn an_approval_that_names_its_level_passes_no_other_when_it_is_sent_twice() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann, &bob]), level("any", &[&ann])]));
    desk.refuses(WRONG_STATE, || ann.approve_at(&offer, 1, 2));
    bob.approve_at(&offer, 1, 1).result();
    desk.changes_nothing(|| bob.approve_at(&offer, 1, 1)).result();

    let statuses = desk.server.race(4, |_| ann.approve_at(&offer, 1, 1).status);
    assert_eq!(statuses.iter().filter(|status| **status == 200).count(), 1, "{statuses:?}");
    assert_eq!(desk.refuses(WRONG_STATE, || ann.approve_at(&offer, 1, 1)), "Level 1 is not open. Level 2 is.");
    desk.refuses(WRONG_STATE, || bob.approve_at(&offer, 1, 2));
    assert_eq!(desk.history(&offer), ["1.1 Approved", "1.1 Approved", "1.2 Submitted"]);
    assert_eq!(ann.approve_at(&offer, 1, 2).outcome(), "Approved");
}

#[test]
fn a_verdict_or_a_publication_that_names_another_round_is_refused() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("any", &[&ann, &bob])]));
    bob.decide(&offer, "RequestChanges").result();
    desk.author.submit(&offer).result();
    for round in [0, 1, 3] {
        assert!(desk.refuses(WRONG_STATE, || ann.approve_at(&offer, round, 1)).contains("is in round 2"));
    }
    for field in ["round", "index"] {
        desk.finds_invalid(field, || send(&ann, &offer, json!({ "status": "Approved", field: "first" })));
    }
    assert_eq!(send(&ann, &offer, json!({ "status": "Approved", "round": "2" })).outcome(), "Approved");

    let publish = |round: i64| {
        let contribution = json!({ "identifier": offer.id, "round": round });
        ann.contribution("publish", json!({ "contribution": contribution, "content": { "lastPublishedBy": ann.id } }))
    };
    desk.refuses(WRONG_STATE, || publish(1));
    assert_eq!(publish(2).outcome(), "Live");
}

#[test]
fn whoever_wrote_a_content_in_anothers_name_does_not_review_it_elsewhere() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let [first, second] = [(); 2].map(|()| desk.program(&[level("any", &[&ann, &bob])]));
    let written = with(lesson(&ann, &first), "content", "createdBy", desk.author.user_id());
    let offer = Offer::from(desk.author.reuse(&Offer::from(ann.contribution("create", written)), &second, ""));
    desk.author.submit(&offer).result();
    desk.refuses(FORBIDDEN, || ann.decide(&offer, "Approved"));
    assert_eq!(bob.decide(&offer, "Approved").outcome(), "Approved");
}
