//! `review`, which opens the first level.

use serde_json::json;

use crate::harness::review_desk::*;

#[test]
fn submitting_opens_the_first_level_alone() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let program = desk.program(&[level("all", &[&ann, &bob]), level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    let selector = json!({ "contentId": offer.content, "programId": program });
    let result = desk.author.contribution("review", json!({ "contribution": selector })).result();
    assert_eq!(result["contribution"], json!({ "identifier": offer.id, "status": "Submitted" }));
    assert_has(&result["content"], json!({ "identifier": offer.content, "status": "Submitted" }));
    assert_eq!(result["reviews"], desk.author.view(&offer)["reviews"]);
    assert_eq!(items(&result["reviews"]).len(), 2);
    for (review, (reviewer, name)) in items(&result["reviews"]).iter().zip([(ann, "ann"), (bob, "bob")]) {
        assert_matches(&review["identifier"], &format!("RO:{UUID}"));
        assert_matches(&review["createdOn"], TIME);
        assert_matches(&review["lastUpdatedOn"], TIME);
        assert_has(
            review,
            json!({ "contributionId": offer.id, "reviewerId": reviewer.user_id(), "reviewerName": name }),
        );
        assert_has(review, json!({ "status": "Submitted", "index": 1, "round": 1, "revision": 1 }));
    }
}

#[test]
fn only_the_contributor_submits_and_not_while_a_round_stands() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    for other in [&desk.admin, &desk.server.role("participant")] {
        desk.refuses(FORBIDDEN, || other.submit(&offer));
    }
    desk.author.submit(&offer).result();
    desk.rename(&offer, "Waves");
    desk.refuses(WRONG_STATE, || desk.author.submit(&offer));
    for verdict in ["Approved", "Rejected"] {
        let offer = desk.submitted(&program);
        desk.admin.decide(&offer, verdict).result();
        desk.rename(&offer, "Waves");
        desk.refuses(WRONG_STATE, || desk.author.submit(&offer));
    }
}

#[test]
fn a_key_is_checked_if_it_is_sent() {
    let desk = Desk::open();
    let offer = desk.draft(&desk.program(&[level("all", &[&desk.admin])]));
    let submit = |key: &str| {
        let request = json!({ "contribution": { "identifier": offer.id }, "content": { "versionKey": key } });
        desk.author.contribution("review", request)
    };
    assert_eq!(desk.refuses(INVALID, || submit("1")), "Invalid version Key");
    assert_eq!(submit(&desk.key(&offer)).outcome(), "Submitted");
}

#[test]
fn there_must_be_something_to_review() {
    let desk = Desk::open();
    let request = lesson(&desk.author, &desk.program(&[level("all", &[&desk.admin])]));
    let offer = Offer::from(desk.author.contribution("create", with(request, "content", "artifactUrl", "")));
    desk.finds_invalid("artifactUrl", || desk.author.submit(&offer));
    desk.author.edit(&offer, json!({ "versionKey": desk.key(&offer), "body": "<p>The moon pulls.</p>" })).result();
    assert_eq!(desk.author.submit(&offer).outcome(), "Submitted");
}

#[test]
fn nobody_reviews_their_own_work() {
    let desk = Desk::open();
    for mode in ["all", "any"] {
        let offer = desk.submitted(&desk.program(&[level(mode, &[&desk.author, &desk.admin])]));
        assert_eq!(desk.history(&offer), ["1.1 Submitted"]);
        desk.refuses(FORBIDDEN, || desk.author.decide(&offer, "Approved"));
        desk.admin.decide(&offer, "Approved").result();
        desk.refuses(FORBIDDEN, || desk.author.publish(&offer));

        let offer = desk.draft(&desk.program(&[level(mode, &[&desk.admin]), level(mode, &[&desk.author])]));
        desk.refuses(BAD_LEVELS, || desk.author.submit(&offer));
    }
}

#[test]
fn an_update_can_edit_and_submit_as_one_step() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    for spelling in ["Submitted", "SUBMITTED", "submited"] {
        let offer = desk.draft(&program);
        let send = || {
            let content = json!({ "versionKey": desk.key(&offer), "name": "Waves" });
            let review = json!({ "contributionId": offer.id, "status": spelling });
            desk.author.contribution("update", json!({ "content": content, "review": review }))
        };
        let result = send().result();
        assert_eq!(result["content"]["versionKey"], desk.key(&offer));
        assert_has(&result["reviews"][0], json!({ "status": "Submitted", "revision": 2 }));
        assert_eq!(desk.admin.view(&offer)["content"]["name"], "Waves");
        // The edit would be fine by itself, and goes with the submission that fails.
        desk.refuses(WRONG_STATE, send);
    }
}
