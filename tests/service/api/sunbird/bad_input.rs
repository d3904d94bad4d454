//! Whatever is put in a field, the reply is an envelope and never a fault of ours.

use serde_json::{Value, json};

use crate::harness::review_desk::*;

/// The JSON pointer of everything within `value`.
fn places(value: &Value, at: &str) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Object(fields) => fields.iter().map(|(name, child)| (format!("{at}/{name}"), child)).collect(),
        Value::Array(list) => list.iter().enumerate().map(|(n, child)| (format!("{at}/{n}"), child)).collect(),
        _ => Vec::new(),
    };
    children.into_iter().flat_map(|(place, child)| places(child, &place).into_iter().chain([place])).collect()
}

#[test]
fn any_value_in_any_field_is_taken_or_refused_as_the_callers_fault() {
    let desk = Desk::open();
    let (admin, author) = (&desk.admin, &desk.author);
    let config = json!({ "reviewLevels": [level("all", &[admin])] });
    let [program, spare] = [(); 2].map(|()| desk.program(items(&config["reviewLevels"])));
    let oddities =
        json!([null, true, -1, 1e300, u64::MAX, " ", "\u{0}'\"\r\n", "é".repeat(5_000), [], [null], { "a": {} }]);
    let calls = |offer: &Offer, key: &str| {
        let chosen = json!({ "identifier": offer.id, "contentId": offer.content, "programId": program });
        let verdict =
            json!({ "status": "Rejected", "rejectComments": "No", "reviewerId": admin.user_id(), "reviewerName": "A" });
        let filters =
            json!({ "programId": [program], "reviewerId": admin.user_id(), "status": "Live", "contentId": "x" });
        [
            (admin, "create", json!({ "name": "Atlas", "config": config })),
            (admin, "update", json!({ "program_id": spare, "status": "Live", "config": config })),
            (author, "contribution/create", with(lesson(author, &program), "contribution", "collectionId", "book")),
            (
                author,
                "contribution/update",
                json!({ "contribution": chosen, "content": { "versionKey": key, "name": "W", "body": "B" } }),
            ),
            (author, "contribution/review", json!({ "contribution": chosen, "content": { "versionKey": key } })),
            (admin, "contribution/update", json!({ "contribution": chosen, "review": verdict })),
            (
                admin,
                "contribution/publish",
                json!({ "contribution": chosen, "content": { "lastPublishedBy": admin.user_id() } }),
            ),
            (admin, "contribution/list", json!({ "filters": filters, "limit": 1, "offset": 0 })),
        ]
    };
    let mut offer = desk.submitted(&program);
    let mut key = desk.key(&offer);
    for (number, (_, _, sample)) in calls(&offer, &key).iter().enumerate() {
        for place in places(sample, "") {
            for oddity in items(&oddities) {
                let (caller, path, mut request) = calls(&offer, &key)[number].clone();
                *request.pointer_mut(&place).unwrap() = oddity.clone();
                let reply = caller.call(path, request);
                assert!([200, 400, 403, 404].contains(&reply.status), "{path} {place} {oddity}: {}", reply.text());
                let body = reply.json();
                assert_eq!(body["params"]["status"] == "successful", reply.status == 200, "{body}");
                if body["result"]["content"]["identifier"] == offer.content {
                    offer = desk.submitted(&program);
                    key = desk.key(&offer);
                }
            }
        }
    }
    // What was taken can be read back.
    assert_eq!(admin.list(json!({})).len(), admin.rows("Contributions?$expand=Content,Reviews").len());
}

#[test]
fn a_filter_may_have_a_thousand_alternatives() {
    let desk = Desk::open();
    let offer = desk.draft(&desk.program(&[level("all", &[&desk.admin])]));
    let identifiers = |count| (1..count).map(|n| format!("CO:{n}")).chain([offer.id.clone()]).collect::<Vec<_>>();
    assert_eq!(desk.author.list(json!({ "identifier": identifiers(1_000) })).len(), 1);
    let too_many = json!({ "filters": { "identifier": identifiers(1_001) } });
    desk.finds_invalid("1000 values", || desk.author.contribution("list", too_many));
}

#[test]
fn edits_cannot_add_up_to_more_than_a_mebibyte() {
    let desk = Desk::open();
    let offer = desk.draft(&desk.program(&[level("all", &[&desk.admin])]));
    let add =
        |field: &str| desk.author.edit(&offer, json!({ "versionKey": desk.key(&offer), field: "x".repeat(600_000) }));
    add("body").result();
    desk.finds_invalid("artifactUrl", || add("transcript"));
}

#[test]
fn no_field_stores_or_repeats_a_text_of_megabytes() {
    let desk = Desk::open();
    let (admin, author) = (&desk.admin, &desk.author);
    let program = desk.program(&[level("all", &[admin])]);
    let offer = desk.submitted(&program);
    let huge = "x".repeat(1_100_000);
    let levels = |name: &str| json!({ "reviewLevels": [{ "name": name, "reviewers": [admin.id] }] });
    let mut requests = vec![
        (admin, "create", json!({ "name": huge, "config": levels("Board") })),
        (admin, "create", json!({ "name": "Atlas", "config": levels(&huge) })),
        (admin, "update", json!({ "program_id": program, "name": huge })),
        (admin, "update", json!({ "program_id": program, "status": huge })),
        (admin, "update", json!({ "program_id": huge })),
        (author, "contribution/list", json!({ "filters": { huge.as_str(): "1" } })),
    ];
    let contribution = ["name", "userName", "collectionId", "unitId", "programId"].map(|field| ("contribution", field));
    let content = ["name", "creator", "artifactUrl", "body", "transcript", &huge].map(|field| ("content", field));
    for (block, field) in contribution.into_iter().chain(content) {
        requests.push((author, "contribution/create", with(lesson(author, &program), block, field, huge.as_str())));
    }
    for (status, field) in [
        ("Approved", "publishComments"),
        ("Approved", "reviewerName"),
        ("Approved", "round"),
        ("Approved", "contributionId"),
        ("Rejected", "rejectComments"),
        ("RequestChanges", "requestChanges"),
    ] {
        let review = json!({ "review": { "contributionId": offer.id, "status": status } });
        requests.push((admin, "contribution/update", with(review, "review", field, huge.as_str())));
    }
    desk.changes_nothing(|| {
        for (number, (caller, path, request)) in requests.into_iter().enumerate() {
            let reply = caller.call(path, request);
            assert!(
                [400, 404].contains(&reply.status) && reply.text().len() < 1_000,
                "{number}: {:.500}",
                reply.text()
            );
        }
    });
}
