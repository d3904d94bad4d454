//! `create`: new content, or the same content in another program.

use serde_json::{Value, json};

use crate::harness::review_desk::*;

#[test]
fn content_and_contribution_are_made_together_and_keep_what_was_sent() {
    let desk = Desk::open();
    let (me, program) = (desk.author.user_id(), desk.program(&[level("all", &[&desk.admin])]));
    let contribution = json!({
        "programId": program, "collectionId": "do_1", "unitId": "do_2", "name": "For unit 2",
        "userName": "The author", "userId": me,
    });
    let content = json!({
        "name": "Tides <b>'潮'</b>", "mimeType": "video/mp4", "primaryCategory": "Lesson", "contentType": "Resource",
        "creator": "The author", "createdBy": me, "artifactUrl": "https://example.org/a",
        "previewUrl": "https://example.org/p", "downloadUrl": "https://example.org/d",
        "gradeLevel": ["Class 7"], "duration": 12.5, "credits": { "music": true },
    });
    let made = desk.author.contribution("create", json!({ "contribution": contribution, "content": content })).result();
    assert_matches(&made["content"]["identifier"], r"do_\d+");
    assert_matches(&made["content"]["versionKey"], r"\d{13}");
    assert_matches(&made["contribution"]["identifier"], "CO:.+");

    let [listed] = desk.author.list(json!({})).try_into().unwrap();
    assert_has(&listed, contribution);
    assert_has(&listed, made["contribution"].clone());
    assert_has(&listed, json!({ "contentId": made["content"]["identifier"], "status": "Draft", "reviews": [] }));
    assert_has(&listed["content"], content);
    assert_has(&listed["content"], made["content"].clone());
    assert_has(&listed["content"], json!({ "status": "Draft", "revision": 1, "programId": null }));
    for object in [&listed, &listed["content"]] {
        assert_matches(&object["createdOn"], TIME);
        assert_matches(&object["lastUpdatedOn"], TIME);
    }
}

#[test]
fn what_is_left_out_or_empty_takes_its_default() {
    let desk = Desk::open();
    let mut request = lesson(&desk.author, &desk.program(&[level("all", &[&desk.admin])]));
    for (block, field) in [("contribution", "name"), ("contribution", "contentId"), ("content", "createdBy")] {
        request[block][field] = json!("");
    }
    let request = with(with(request, "content", "status", ""), "contribution", "unitid", "do_7");
    let listed = desk.author.view(&desk.author.contribution("create", request).into());
    assert_has(&listed, json!({ "name": "Tides", "unitId": "do_7", "collectionId": null }));
    assert_eq!(listed["content"]["createdBy"], desk.author.user_id());
}

#[test]
fn every_missing_field_is_named() {
    let desk = Desk::open();
    let good = lesson(&desk.author, &desk.program(&[level("all", &[&desk.admin])]));
    let required = [
        ("contribution", "programId"),
        ("contribution", "userId"),
        ("content", "name"),
        ("content", "mimeType"),
        ("content", "primaryCategory"),
    ];
    for (block, field) in required {
        for value in [Value::Null, json!(""), json!(["x"])] {
            desk.finds_invalid(field, || desk.author.contribution("create", with(good.clone(), block, field, value)));
        }
    }
    let alone = |block: &str| desk.author.contribution("create", json!({ block: good[block] }));
    desk.finds_invalid("content", || alone("contribution"));
    desk.finds_invalid("contribution", || alone("content"));
}

#[test]
fn nobody_contributes_as_another_or_sets_a_status() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let (good, reporter) = (lesson(&desk.author, &program), desk.server.role("reporter"));
    let create =
        |block, field, value: &str| desk.author.contribution("create", with(good.clone(), block, field, value));
    desk.refuses(FORBIDDEN, || desk.admin.contribution("create", good.clone()));
    desk.finds_invalid("createdBy", || create("content", "createdBy", "999999"));
    desk.refuses(FORBIDDEN, || reporter.contribution("create", lesson(&reporter, &program)));
    desk.refuses(RESTRICTED, || create("content", "status", "Live"));
    desk.refuses(RESTRICTED, || create("content", "identifier", "do_1"));
    desk.refuses(UNKNOWN, || create("contribution", "programId", "999999"));
    desk.refuses(UNKNOWN, || create("contribution", "programId", "atlas"));
}

#[test]
fn content_goes_once_into_each_program_and_collection() {
    let desk = Desk::open();
    let [first, second] = [(); 2].map(|()| desk.program(&[level("all", &[&desk.admin])]));
    let offer = desk.draft(&first);
    let key = desk.key(&offer);
    for (program, collection) in [(&second, ""), (&first, "book"), (&second, "book")] {
        let made = desk.author.reuse(&offer, program, collection).result();
        assert_has(&made["content"], json!({ "identifier": offer.content, "versionKey": key }));
        assert_ne!(made["contribution"]["identifier"], offer.id);
        desk.refuses(EXISTS, || desk.author.reuse(&offer, program, collection));
    }
    desk.refuses(EXISTS, || desk.author.reuse(&offer, &first, ""));
    assert_eq!((desk.admin.rows("Contents").len(), desk.author.list(json!({})).len()), (1, 4));

    desk.refuses(FORBIDDEN, || desk.admin.reuse(&offer, &first, "atlas"));
    desk.refuses(UNKNOWN, || desk.author.reuse(&Offer { content: "do_0".into(), ..offer.clone() }, &first, ""));
    let both = with(lesson(&desk.author, &first), "contribution", "contentId", offer.content);
    desk.finds_invalid("contentId", || desk.author.contribution("create", both));
}

#[test]
fn each_program_judges_and_publishes_by_itself() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let here = desk.submitted(&desk.program(&[level("all", &[&ann])]));
    let there = Offer::from(desk.author.reuse(&here, &desk.program(&[level("all", &[&bob])]), ""));
    assert_eq!(ann.decide(&here, "Rejected").outcome(), "Rejected");
    assert_eq!(desk.author.view(&there)["status"], "Draft");

    let submitted = desk.author.submit(&there).result();
    assert_eq!([&submitted["contribution"]["status"], &submitted["content"]["status"]], ["Submitted", "Rejected"]);
    desk.refuses(FORBIDDEN, || ann.decide(&there, "Rejected"));
    assert_eq!(bob.decide(&there, "Approved").outcome(), "Approved");
    assert_eq!(bob.publish(&there).result()["content"]["status"], "Live");
    let rejected = desk.author.view(&here);
    assert_has(&rejected, json!({ "status": "Rejected", "publishedRevision": null }));
    assert_eq!(rejected["content"]["status"], "Live");
}

#[test]
fn content_that_is_offered_for_another_is_theirs_to_edit_and_not_to_review() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    let request = lesson(&desk.author, &desk.program(&[level("all", &[&ann, &desk.admin])]));
    let offer = Offer::from(desk.author.contribution("create", with(request, "content", "createdBy", ann.user_id())));
    let edit = json!({ "versionKey": desk.key(&offer), "name": "Waves" });
    desk.refuses(FORBIDDEN, || desk.author.edit(&offer, edit.clone()));
    ann.edit(&offer, edit).result();
    desk.refuses(FORBIDDEN, || ann.submit(&offer));
    desk.author.submit(&offer).result();
    desk.refuses(FORBIDDEN, || ann.decide(&offer, "Approved"));
    assert_eq!(desk.admin.decide(&offer, "Approved").outcome(), "Approved");
}
