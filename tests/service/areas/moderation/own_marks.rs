//! A marker who turns out to be the candidate.

use serde_json::json;

use crate::harness::Client;
use crate::harness::moderation::*;
use crate::harness::rows::{count, pick};

#[track_caller]
fn link(panel: &Panel, task: Task, candidate: &Client) {
    panel.admin.patch(&format!("Results({})", task.result), json!({ "UserID": candidate.id })).expect(204);
}

#[test]
fn their_round_is_withdrawn_and_another_marker_starts_afresh() {
    let panel = Panel::of(&[("all", &["admin"])]);
    let [marker, other] = panel.users(["marker", "marker-2"]);
    TASK.save(&marker, 10);
    marker.patch(&TASK.dimension(), json!({ "Score": 4, "Comment": "Superb." })).expect(204);
    link(&panel, TASK, &marker);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Draft", 2]]), (UNSCORED, 0)));
    turned_down(panel.judge(&panel.admin, TASK, "Approved"));
    assert_eq!(pick(&other.read(&TASK.dimension()), &["Score", "Comment"]), json!([null, null]));

    TASK.save(&other, 10);
    panel.approve(&panel.admin, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 10));
}

#[test]
fn their_unmoderated_draft_is_discarded_and_what_others_gave_is_kept() {
    let panel = Panel::of_ann();
    let [marker, other] = panel.users(["marker", "marker-2"]);
    UNMODERATED.score(&marker, 10);
    other.patch(&UNMODERATED.dimension(), json!({ "Score": 1 })).expect(204);
    link(&panel, UNMODERATED, &marker);
    UNMODERATED.set(&other, SCORED);
    assert_eq!(panel.state(UNMODERATED), (SCORED, 0));
    assert_eq!(other.read(&UNMODERATED.dimension())["Score"], 1);
}

#[test]
fn a_score_of_theirs_that_an_import_keeps_is_neither_saved_nor_finalised() {
    let panel = Panel::of_ann();
    let [marker, other] = panel.users(["marker", "marker-2"]);
    [TASK, UNMODERATED].iter().for_each(|task| task.save(&marker, 10));
    let links = format!("ID,AssessmentID,UserID\n1,1,{0}\n3,2,{0}\n", marker.id);
    panel.server.folder.import(&[("Results.csv", &links)]).ok();
    assert_eq!(panel.rounds(TASK), json!([["Draft", 1]]));
    for (task, status) in [(TASK, SAVED), (UNMODERATED, SCORED)] {
        let refusal = other.put(&task.url(), json!({ "Status": status })).refused(409, "Conflict");
        assert!(refusal.contains("its own candidate gave"), "{refusal}");
        task.score(&other, 3);
        task.set(&other, status);
    }
    panel.approve(&panel.user("ann"), TASK);
    assert_eq!([TASK, UNMODERATED].map(|task| panel.state(task)), [(SCORED, 3); 2]);
}

#[test]
fn a_round_that_is_still_open_on_their_score_can_be_rejected_and_not_approved() {
    let panel = Panel::of_ann();
    let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
    TASK.score(&marker, 10);
    TASK.set(&other, SAVED);
    // Format 1 linked a candidate with no consequence.
    panel.server.folder.sql(&format!(r#"UPDATE "Results" SET "UserID" = {} WHERE "ID" = 1"#, marker.id));
    assert!(panel.judge(&ann, TASK, "Approved").expect(400).text().contains("its own candidate gave"));
    panel.judge(&ann, TASK, "Rejected").expect(200);
    assert_eq!(panel.state(TASK), (UNSCORED, 0));
}

#[test]
fn they_lose_the_verdicts_that_they_were_sent() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    TASK.save(&marker, 10);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    assert_eq!(count(&marker, "Notifications"), 1);
    link(&panel, TASK, &marker);
    turned_down(panel.judge(&bob, TASK, "Rejected"));
    assert_eq!((count(&marker, "Notifications"), panel.state(TASK)), (0, (UNSCORED, 0)));
}
