//! Resubmission, and what a round pins when it starts.

use serde_json::json;

use crate::harness::review_desk::*;

#[test]
fn a_new_round_starts_afresh_at_the_first_level_and_keeps_the_old() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann]), level("all", &[&bob, &cat])]));
    ann.decide(&offer, "Approved").result();
    bob.decide(&offer, "RequestChanges").result();
    let old = desk.author.view(&offer)["reviews"].take();

    let result = desk.author.submit(&offer).result();
    assert_eq!([&result["contribution"]["status"], &result["content"]["status"]], ["Submitted"; 2]);
    assert_eq!(items(&result["reviews"]).len(), 1);
    assert_has(&desk.author.view(&offer), json!({ "round": 2, "index": 1 }));
    desk.refuses(WRONG_STATE, || cat.decide(&offer, "Rejected"));
    desk.refuses(WRONG_STATE, || bob.decide(&offer, "RequestChanges"));
    let outcomes = [&ann, &bob, &cat].map(|reviewer| reviewer.decide(&offer, "Approved").outcome());
    assert_eq!(outcomes, ["Submitted", "Submitted", "Approved"]);
    assert_eq!(desk.history(&offer)[3..], ["2.1 Approved", "2.2 Approved", "2.2 Approved"]);
    assert_eq!(&items(&desk.author.view(&offer)["reviews"])[..3], items(&old));
}

#[test]
fn reviewers_see_and_publish_the_revision_that_was_submitted() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann]), level("all", &[&bob])]));
    assert_eq!(desk.rename(&offer, "Waves")["contribution"]["status"], "Submitted");
    assert_has(&desk.author.view(&offer)["content"], json!({ "name": "Waves", "revision": 2 }));
    assert_has(&ann.view(&offer)["content"], json!({ "name": "Tides", "revision": 1 }));
    ann.decide(&offer, "Approved").result();
    assert_eq!(bob.view(&offer)["reviews"][1]["revision"], 1);
    bob.decide(&offer, "Approved").result();
    bob.publish(&offer).result();
    let live = desk.author.view(&offer);
    assert_eq!(live["publishedRevision"], 1);
    assert_has(&live["publishedContent"], json!({ "name": "Tides", "revision": 1 }));
}

#[test]
fn what_is_published_stays_until_a_newer_revision_replaces_it() {
    let desk = Desk::open();
    let offer = desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    desk.admin.decide(&offer, "Approved").result();
    desk.admin.publish(&offer).result();
    desk.refuses(WRONG_STATE, || desk.author.submit(&offer));
    assert_eq!(desk.rename(&offer, "Waves")["contribution"]["status"], "Live");

    let check = |status: &str, revision: i64, name: &str| {
        let listed = desk.admin.view(&offer);
        assert_has(&listed, json!({ "status": status, "round": 2, "publishedRevision": revision }));
        assert_eq!([&listed["publishedContent"]["name"], &listed["content"]["status"]], [name, "Live"]);
    };
    desk.author.submit(&offer).result();
    check("Submitted", 1, "Tides");
    desk.refuses(WRONG_STATE, || desk.admin.publish(&offer));
    desk.admin.decide(&offer, "Approved").result();
    check("Approved", 1, "Tides");
    desk.admin.publish(&offer).result();
    check("Live", 2, "Waves");
}

#[test]
fn a_change_of_levels_waits_for_the_next_round() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let program = desk.program(&[level("all", &[&ann]), level("all", &[&bob])]);
    let (returned, passed) = (desk.submitted(&program), desk.submitted(&program));
    desk.set_levels(&program, &[level("any", &[&cat])]);
    for (offer, verdict) in [(&returned, "RequestChanges"), (&passed, "Approved")] {
        desk.refuses(FORBIDDEN, || cat.decide(offer, "Approved"));
        assert_eq!(ann.decide(offer, "Approved").outcome(), "Submitted");
        assert_eq!(bob.view(offer)["index"], 2);
        assert_eq!(bob.decide(offer, verdict).outcome(), verdict);
    }
    desk.refuses(FORBIDDEN, || cat.publish(&passed));
    assert_eq!(bob.publish(&passed).outcome(), "Live");

    desk.author.submit(&returned).result();
    desk.refuses(FORBIDDEN, || ann.decide(&returned, "Approved"));
    assert_eq!(cat.decide(&returned, "Approved").outcome(), "Approved");
}
