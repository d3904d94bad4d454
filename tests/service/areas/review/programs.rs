//! Levels are data that an admin writes.

use serde_json::{Value, json};

use crate::harness::review_desk::*;

fn named_levels(levels: Value) -> Value {
    json!({ "name": "Atlas", "config": { "reviewLevels": levels } })
}

#[test]
fn an_update_changes_only_what_it_names() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let program = desk.program(&[json!({ "name": "School", "reviewers": [ann.user_id()] }), level("any", &[&bob])]);
    let levels = || desk.admin.rows("ReviewLevels?$orderby=Index");
    assert_has(&desk.author.rows("Programs")[0], json!({ "Name": "Class 7 science", "Status": "Live" }));
    assert_has(&levels()[0], json!({ "Index": 1, "Name": "School", "Mode": "all" }));
    assert_has(&levels()[1], json!({ "Index": 2, "Name": "Editors", "Mode": "any" }));

    let renamed = desk.admin.call("update", json!({ "program_id": program, "name": "Atlas" })).result();
    assert_eq!(renamed, json!({ "program_id": program }));
    desk.set_status(&program, "Closed");
    assert_eq!(levels().len(), 2);
    desk.set_levels(&program, &[level("all", &[&ann, &bob])]);
    assert_has(&desk.author.rows("Programs")[0], json!({ "Name": "Atlas", "Status": "Closed" }));
    assert_eq!((levels().len(), desk.admin.rows("LevelReviewers").len()), (1, 2));
}

#[test]
fn only_an_admin_writes_programs() {
    let desk = Desk::open();
    let levels = [level("all", &[&desk.admin])];
    let program = desk.program(&levels);
    for role in ["participant", "scorer", "compliance", "reporter"] {
        let user = desk.server.role(role);
        desk.refuses(FORBIDDEN, || user.call("create", named_levels(json!(levels))));
        desk.refuses(FORBIDDEN, || user.call("update", json!({ "program_id": program, "status": "Closed" })));
    }
    desk.refuses(SIGNED_OUT, || desk.server.anonymous().call("create", named_levels(json!(levels))));
}

#[test]
fn a_program_needs_levels_and_each_level_a_reviewer() {
    let desk = Desk::open();
    let good = level("all", &[&desk.admin]);
    let program = desk.program(std::slice::from_ref(&good));
    desk.refuses(BAD_LEVELS, || desk.admin.call("create", json!({ "name": "Atlas" })));
    for levels in [json!([]), json!([good, level("any", &[])]), json!([{ "name": "Empty" }])] {
        let mut request = named_levels(levels);
        desk.refuses(BAD_LEVELS, || desk.admin.call("create", request.clone()));
        request["program_id"] = json!(program);
        desk.refuses(BAD_LEVELS, || desk.admin.call("update", request));
    }
}

#[test]
fn a_faulty_program_is_told_its_fault() {
    let desk = Desk::open();
    let good = level("all", &[&desk.admin]);
    let program = desk.program(std::slice::from_ref(&good));
    let create = |levels| desk.admin.call("create", named_levels(levels));
    desk.finds_invalid("name", || desk.admin.call("create", json!({ "config": { "reviewLevels": [good] } })));
    desk.finds_invalid("mode", || create(json!([level("most", &[&desk.admin])])));
    desk.finds_invalid("reviewLevels", || create(json!("two")));
    desk.finds_invalid("reviewLevels", || create(json!([1])));
    desk.finds_invalid("reviewers", || create(json!([{ "name": "School", "reviewers": {} }])));
    desk.finds_invalid("999999", || create(json!([{ "name": "School", "reviewers": ["999999"] }])));
    desk.refuses(BAD_LEVELS, || create(json!([level("all", &[&desk.server.role("reporter")])])));
    desk.finds_invalid("program_id", || desk.admin.call("update", json!({ "name": "Atlas" })));
    desk.finds_invalid("status", || desk.admin.call("update", json!({ "program_id": program, "status": "Paused" })));
    for unknown in ["999999", "atlas"] {
        desk.refuses(UNKNOWN, || desk.admin.call("update", json!({ "program_id": unknown, "name": "Atlas" })));
    }
}

#[test]
fn a_reviewer_who_is_listed_twice_reviews_once() {
    let desk = Desk::open();
    let offer = desk.submitted(&desk.program(&[level("all", &[&desk.admin, &desk.admin])]));
    assert_eq!(desk.history(&offer), ["1.1 Submitted"]);
}

#[test]
fn a_closed_program_takes_nothing_new_and_finishes_what_it_has() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let (draft, open) = (desk.draft(&program), desk.submitted(&program));
    desk.set_status(&program, "Closed");
    desk.refuses(WRONG_STATE, || desk.author.contribution("create", lesson(&desk.author, &program)));
    desk.refuses(WRONG_STATE, || desk.author.reuse(&draft, &program, "book"));
    desk.refuses(WRONG_STATE, || desk.author.submit(&draft));
    assert_eq!(desk.admin.decide(&open, "Approved").outcome(), "Approved");
    assert_eq!(desk.admin.publish(&open).outcome(), "Live");
    desk.set_status(&program, "Live");
    assert_eq!(desk.author.submit(&draft).outcome(), "Submitted");
}
