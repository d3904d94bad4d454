//! `list`: filters, paging, order, and who sees what.

use std::cmp::Reverse;

use serde_json::{Value, json};

use crate::harness::review_desk::*;
use crate::harness::{Client, race};

#[track_caller]
fn assert_lists(caller: &Client, filters: Value, expected: &[&Offer]) {
    let result = caller.contribution("list", json!({ "filters": filters })).result();
    let mut found: Vec<_> = items(&result["contributions"]).iter().map(|entry| text(&entry["identifier"])).collect();
    let mut expected: Vec<_> = expected.iter().map(|offer| offer.id.clone()).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected, "{filters}");
    assert_eq!(result["count"], expected.len());
}

#[test]
fn filters_are_alternatives_within_and_all_required_between() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    let [first, second] = [(); 2].map(|()| desk.program(&[level("all", &[&desk.admin])]));
    let sent = desk.submitted(&first);
    let reused = Offer::from(desk.author.reuse(&sent, &second, "Ann's book"));
    let anns = Offer::from(ann.contribution("create", with(lesson(&ann, &first), "contribution", "unitId", "u1")));
    let cases: [(Value, &[&Offer]); 16] = [
        (json!({ "identifier": [sent.id, anns.id, "CO:0"] }), &[&sent, &anns]),
        (json!({ "programId": first }), &[&sent, &anns]),
        (json!({ "programId": [first, second], "status": "Draft" }), &[&reused, &anns]),
        (json!({ "programId": "atlas" }), &[]),
        (json!({ "collectionId": "Ann's book" }), &[&reused]),
        (json!({ "collectionId": "x' or 'a' eq 'a" }), &[]),
        (json!({ "unitId": "u1" }), &[&anns]),
        (json!({ "unitid": ["u1"] }), &[&anns]),
        (json!({ "contentId": sent.content }), &[&sent, &reused]),
        (json!({ "userId": ann.user_id() }), &[&anns]),
        (json!({ "userId": ann.user_id(), "programId": second }), &[]),
        (json!({ "status": ["Submitted", "Live"] }), &[&sent]),
        (json!({ "status": [] }), &[]),
        (json!({ "reviewerId": desk.admin.user_id() }), &[&sent]),
        (json!({ "status": "", "userId": null }), &[&sent, &reused, &anns]),
        (Value::Null, &[&sent, &reused, &anns]),
    ];
    for (filters, expected) in cases {
        assert_lists(&desk.admin, filters, expected);
    }
}

#[test]
fn reviewer_id_finds_the_latest_rounds_reviews_that_a_user_holds_or_may_claim() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let offer = desk.submitted(&desk.program(&[level("any", &[&ann, &bob]), level("all", &[&cat])]));
    let holders = || [&ann, &bob, &cat].map(|user| desk.admin.list(json!({ "reviewerId": user.user_id() })).len());
    assert_eq!(holders(), [1, 1, 0]);
    ann.decide(&offer, "Approved").result();
    assert_eq!(holders(), [1, 0, 1]);
    cat.decide(&offer, "RequestChanges").result();
    desk.author.submit(&offer).result();
    assert_eq!(holders(), [1, 1, 0]);
}

#[test]
fn callers_see_their_own_and_what_is_submitted_to_programs_that_they_review() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let reviewed = desk.program(&[level("all", &[&desk.admin]), level("any", &[&ann])]);
    let other = desk.program(&[level("all", &[&desk.admin])]);
    let (draft, sent, elsewhere) = (desk.draft(&reviewed), desk.submitted(&reviewed), desk.submitted(&other));
    let bobs = Offer::from(bob.contribution("create", lesson(&bob, &reviewed)));
    assert_lists(&desk.author, json!({}), &[&draft, &sent, &elsewhere]);
    assert_lists(&ann, json!({}), &[&sent]);
    assert_lists(&bob, json!({}), &[&bobs]);
    assert_lists(&cat, json!({ "identifier": sent.id }), &[]);
    for everything in [&desk.admin, &desk.server.role("reporter")] {
        assert_lists(everything, json!({}), &[&draft, &sent, &elsewhere, &bobs]);
    }
}

#[test]
fn whatever_was_touched_last_comes_first() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    let program = desk.program(&[level("all", &[&ann, &desk.admin])]);
    let [one, other] = [(); 2].map(|()| desk.draft(&program));
    let steps: [&dyn Fn(&Offer) -> Value; 5] = [
        &|offer| desk.rename(offer, "Waves"),
        &|offer| desk.author.submit(offer).result(),
        &|offer| ann.decide(offer, "Approved").result(),
        &|offer| desk.admin.decide(offer, "Approved").result(),
        &|offer| desk.admin.publish(offer).result(),
    ];
    for step in steps {
        for offer in [&one, &other] {
            // Times are in milliseconds, and a tie would go by identifier.
            std::thread::sleep(std::time::Duration::from_millis(3));
            step(offer);
            assert_eq!(desk.author.list(json!({}))[0]["identifier"], offer.id);
        }
    }
}

#[test]
fn pages_hold_300_unless_asked_and_1000_at_most() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    race(8, |racer| (0..125).for_each(|n| _ = desk.author.reuse(&offer, &program, &format!("{racer}.{n}")).result()));
    let page = |request: Value| {
        let result = desk.author.contribution("list", request).result();
        assert_eq!(result["count"], 1001);
        items(&result["contributions"]).to_vec()
    };
    let all = page(json!({ "limit": 5000 }));
    assert_eq!(all.len(), 1000);
    let time = |entry: &Value| text(&entry["lastUpdatedOn"]).parse::<jiff::Timestamp>().unwrap();
    assert!(all.is_sorted_by_key(|entry| (Reverse(time(entry)), text(&entry["identifier"]))));
    assert_eq!(page(json!({})), all[..300]);
    assert_eq!(page(json!({ "limit": 7, "offset": 500 })), all[500..507]);
    assert_eq!(page(json!({ "offset": 1000 })).len(), 1);
    for nothing in [json!({ "limit": 0 }), json!({ "offset": i64::MAX })] {
        assert!(page(nothing).is_empty());
    }
}

#[test]
fn an_unknown_filter_or_a_faulty_page_is_named() {
    let desk = Desk::open();
    let cases = [
        ("colour", json!({ "filters": { "colour": "red" } })),
        ("filters", json!({ "filters": ["status"] })),
        ("status", json!({ "filters": { "status": { "not": "Live" } } })),
        ("userId", json!({ "filters": { "userId": [["1"]] } })),
        ("limit", json!({ "limit": -1 })),
        ("limit", json!({ "limit": 1.5 })),
        ("offset", json!({ "offset": "last" })),
    ];
    for (cause, request) in cases {
        desk.finds_invalid(cause, || desk.author.contribution("list", request));
    }
}
