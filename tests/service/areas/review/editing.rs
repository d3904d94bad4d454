//! `update` with a `content` block, and the lock that guards it.

use serde_json::{Value, json};

use crate::harness::review_desk::*;

fn drafted() -> (Desk, String, Offer) {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    (desk, program, offer)
}

#[test]
fn an_edit_merges_its_fields_into_a_new_revision() {
    let (desk, _, offer) = drafted();
    desk.author.edit(&offer, json!({ "versionKey": desk.key(&offer), "board": "State", "pages": 3 })).result();
    let edit = json!({ "versionKey": desk.key(&offer), "name": "Waves", "pages": 4, "mimeType": "", "board": "" });
    let result = desk.author.edit(&offer, edit).result();
    assert_eq!(
        result,
        json!({
            "content": { "identifier": offer.content, "versionKey": desk.key(&offer), "status": "Draft" },
            "contribution": { "identifier": offer.id, "status": "Draft" },
        })
    );
    let merged = json!({ "name": "Waves", "board": "State", "pages": 4, "mimeType": "application/pdf", "revision": 3 });
    assert_has(&desk.author.view(&offer)["content"], merged);
}

#[test]
fn an_edit_needs_the_current_key() {
    let (desk, _, offer) = drafted();
    let old = desk.key(&offer);
    desk.rename(&offer, "Waves");
    for key in [Value::Null, json!("")] {
        desk.refuses(NO_KEY, || desk.author.edit(&offer, json!({ "versionKey": key, "name": "Surf" })));
    }
    for key in [&old, "0", "master", &format!("+{}", desk.key(&offer)), &"9".repeat(40)] {
        for content in [json!({ "versionKey": key, "name": "Surf" }), json!({ "versionKey": key })] {
            assert_eq!(desk.refuses(INVALID, || desk.author.edit(&offer, content)), "Invalid version Key");
        }
    }
    let key = desk.key(&offer);
    let checked = desk.changes_nothing(|| desk.author.edit(&offer, json!({ "versionKey": key })));
    assert_eq!(checked.result()["content"]["versionKey"], key);
}

#[test]
fn edits_submission_and_publication_raise_the_key_and_verdicts_do_not() {
    let (desk, _, offer) = drafted();
    let mut keys = vec![desk.key(&offer)];
    let key_of = |result: Value| text(&result["content"]["versionKey"]);
    for draft in 0..30 {
        keys.push(key_of(desk.author.edit(&offer, json!({ "versionKey": keys[draft], "draft": draft })).result()));
    }
    keys.push(key_of(desk.author.submit(&offer).result()));
    assert_eq!(Some(&key_of(desk.admin.decide(&offer, "Approved").result())), keys.last());
    keys.push(key_of(desk.admin.publish(&offer).result()));
    assert!(keys.iter().map(|key| key.parse::<i64>().unwrap()).is_sorted_by(|a, b| a < b), "{keys:?}");
    assert_eq!(desk.author.view(&offer)["content"]["revision"], 31);
}

#[test]
fn only_the_creator_edits_and_never_what_the_server_sets() {
    let (desk, _, offer) = drafted();
    let key = desk.key(&offer);
    for other in [desk.admin.clone(), desk.server.role("participant"), desk.server.role("reporter")] {
        desk.refuses(FORBIDDEN, || other.edit(&offer, json!({ "versionKey": key, "name": "Mine" })));
    }
    let server_set = [
        ("status", json!("Live")),
        ("identifier", json!("do_0")),
        ("revision", json!(9)),
        ("createdBy", json!(desk.admin.user_id())),
        ("createdOn", json!("2020-01-01T00:00:00Z")),
        ("lastUpdatedOn", json!("2020-01-01T00:00:00Z")),
        ("lastPublishedBy", json!(desk.author.user_id())),
        ("lastPublishedOn", json!("2020-01-01T00:00:00Z")),
    ];
    for (field, value) in server_set {
        let message = desk.refuses(RESTRICTED, || desk.author.edit(&offer, json!({ "versionKey": key, field: value })));
        assert!(message.contains(field), "{message}");
    }
}

#[test]
fn selectors_must_agree_on_one_contribution() {
    let (desk, program, offer) = drafted();
    let (other, elsewhere) = (desk.draft(&program), desk.program(&[level("all", &[&desk.admin])]));
    let select = |contribution: Value| {
        let content = json!({ "versionKey": desk.key(&offer) });
        desk.author.contribution("update", json!({ "contribution": contribution, "content": content }))
    };
    let chosen =
        |contribution| text(&desk.changes_nothing(|| select(contribution)).result()["contribution"]["identifier"]);
    let pair = json!({ "contentId": offer.content, "programId": program });
    assert_eq!(chosen(pair.clone()), offer.id);
    assert_eq!(chosen(json!({ "identifier": offer.id, "programId": program, "name": "Only selects" })), offer.id);

    let in_book = Offer::from(desk.author.reuse(&offer, &program, "book"));
    assert_eq!(chosen(json!({ "contentId": offer.content, "programId": program, "collectionId": "book" })), in_book.id);
    desk.finds_invalid("collectionId", || select(pair));
    desk.finds_invalid("programId", || select(json!({ "contentId": offer.content })));
    desk.finds_invalid("identifier", || select(json!({})));
    for (field, value) in [("contentId", other.content.as_str()), ("programId", &elsewhere), ("collectionId", "book")] {
        desk.finds_invalid("selectors", || select(json!({ "identifier": offer.id, field: value })));
    }
    let review = json!({ "contributionId": other.id, "status": "Submitted" });
    let request = json!({ "contribution": { "identifier": offer.id } });
    desk.finds_invalid("content", || desk.author.contribution("update", request.clone()));
    let request = json!({ "contribution": request["contribution"], "review": review });
    desk.finds_invalid("selectors", || desk.author.contribution("update", request));

    desk.refuses(UNKNOWN, || select(json!({ "identifier": "CO:0" })));
    desk.refuses(UNKNOWN, || select(json!({ "contentId": "do_0", "programId": program })));
    desk.refuses(UNKNOWN, || select(json!({ "contentId": offer.content, "programId": "999999" })));
    desk.refuses(UNKNOWN, || select(json!({ "contentId": offer.content, "programId": program, "collectionId": "x" })));
}
