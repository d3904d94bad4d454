//! `publish`, which is a step of its own.

use serde_json::{Value, json};

use crate::harness::review_desk::*;

#[test]
fn a_last_level_reviewer_or_an_admin_publishes_once() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let program = desk.program(&[level("all", &[&ann]), level("any", &[&bob, &cat])]);
    for publisher in [&bob, &cat, &desk.admin] {
        let offer = desk.submitted(&program);
        ann.decide(&offer, "Approved").result();
        bob.decide(&offer, "Approved").result();
        assert_has(&desk.author.view(&offer), json!({ "status": "Approved", "publishedRevision": null }));
        for other in [&ann, &desk.author] {
            desk.refuses(FORBIDDEN, || other.publish(&offer));
        }

        let result = publisher.publish(&offer).result();
        assert_eq!(result["contribution"], json!({ "identifier": offer.id, "status": "Live" }));
        assert_has(&result["content"], json!({ "status": "Live", "versionKey": desk.key(&offer) }));
        let live = desk.author.view(&offer);
        assert_has(&live, json!({ "publishedRevision": 1, "lastPublishedBy": publisher.user_id() }));
        assert_matches(&live["lastPublishedOn"], TIME);
        assert_eq!(desk.changes_nothing(|| bob.publish(&offer)).result(), result);
        assert_eq!(desk.changes_nothing(|| bob.decide(&offer, "Approved")).outcome(), "Live");
        desk.refuses(FORBIDDEN, || ann.publish(&offer));
    }
}

#[test]
fn only_what_is_approved_can_be_published() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    let program = desk.program(&[level("all", &[&ann]), level("all", &[&desk.admin])]);
    let mut offers = vec![desk.draft(&program), desk.submitted(&program)];
    for verdict in ["Approved", "RequestChanges", "Rejected"] {
        let offer = desk.submitted(&program);
        ann.decide(&offer, verdict).result();
        offers.push(offer);
    }
    for offer in offers {
        desk.refuses(WRONG_STATE, || desk.admin.publish(&offer));
    }
}

#[test]
fn the_publisher_must_name_themselves() {
    let desk = Desk::open();
    let offer = desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    desk.admin.decide(&offer, "Approved").result();
    let publish = |content: Value| {
        desk.admin.contribution("publish", json!({ "contribution": { "identifier": offer.id }, "content": content }))
    };
    for content in [Value::Null, json!({}), json!({ "lastPublishedBy": "" })] {
        desk.refuses(NO_PUBLISHER, || publish(content));
    }
    desk.refuses(FORBIDDEN, || publish(json!({ "lastPublishedBy": desk.author.user_id() })));
}
