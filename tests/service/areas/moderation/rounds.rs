//! What saving, each verdict and withdrawing do to a task.

use serde_json::json;

use crate::harness::moderation::*;
use crate::harness::rows::{count, pick, pick_each};

#[test]
fn saving_submits_and_only_the_last_approval_finalises() {
    let panel = Panel::of(&[("all", &["ann", "bob"]), ("any", &["cat", "dan"])]);
    let [marker, ann, bob, dan] = panel.users(["marker", "ann", "bob", "dan"]);
    TASK.score(&marker, 7);
    TASK.set(&marker, LOCKED);
    assert_eq!(panel.rounds(TASK), json!([]));
    TASK.set(&marker, SAVED);
    assert_eq!(pick(&panel.latest(TASK), &["UserID", "Status", "Index"]), json!([marker.id, "Submitted", 1]));
    assert_eq!([&ann, &dan].map(|user| count(user, "Notifications")), [1, 0]);
    turned_down(panel.judge(&dan, TASK, "Approved"));
    for reviewer in [&ann, &bob] {
        panel.approve(reviewer, TASK);
        assert_eq!(panel.state(TASK), (SAVED, 0));
    }
    panel.approve(&dan, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 7));
    assert_eq!(marker.read("Results(1)")["PercentageScore"], 35);
    let log = marker.rows(&format!("{}/AnswerAuditLogs", TASK.answer()));
    assert_eq!(pick_each(&log, &["ActualScoreNew", "AdministratorName"]), json!([[7, "dan"]]));
}

#[test]
fn racing_and_repeated_approvals_count_the_score_once() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let reviewers = panel.users(["ann", "bob"]);
    TASK.save(&panel.user("marker"), 7);
    panel.server.race(8, |number| panel.approve(&reviewers[number % 2], TASK));
    assert_eq!((panel.state(TASK), count(&panel.admin, "AnswerAuditLogs")), ((SCORED, 7), 1));
}

#[test]
fn saving_what_is_saved_keeps_the_round_and_its_verdicts() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
    TASK.save(&marker, 7);
    panel.approve(&ann, TASK);
    TASK.save(&marker, 7);
    TASK.set(&other, SAVED);
    assert_eq!(panel.reviews(TASK, &["Round", "Status"]), json!([[1, "Approved"], [1, "Submitted"]]));
}

#[test]
fn an_edit_while_saved_starts_a_round_in_which_no_approval_carries_over() {
    let panel = Panel::of(&[("all", &["ann"]), ("all", &["bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    TASK.save(&marker, 7);
    let edits: [&dyn Fn() -> _; 5] = [
        &|| TASK.edit(&marker, json!({ "Annotated": "<p>Good</p>".repeat(200_000) })),
        &|| TASK.edit(&marker, json!({ "Score": 10 })),
        &|| TASK.edit(&marker, json!({ "Comments": "Generous." })),
        &|| marker.put(&TASK.dimension(), json!({ "Score": 4 })),
        &|| marker.patch(&TASK.dimension(), json!({ "Comment": "Tidy." })),
    ];
    for (round, edit) in (2..).zip(edits) {
        panel.approve(&ann, TASK);
        edit().expect(204);
        assert_eq!(panel.rounds(TASK), json!([["Submitted", round]]));
        turned_down(panel.judge(&bob, TASK, "Approved"));
        assert_eq!(panel.state(TASK), (SAVED, 0));
    }
    [ann, bob].iter().for_each(|reviewer| panel.approve(reviewer, TASK));
    assert_eq!(panel.state(TASK), (SCORED, 10));
}

#[test]
fn a_request_for_changes_locks_the_task_and_tells_the_scorer_why() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    assert_eq!(panel.state(TASK), (LOCKED, 0));
    let found = marker.rows(&format!("{}/Contributions?$expand=Reviews", TASK.url()));
    assert_eq!(pick(&found[0]["Reviews"][0], &["Status", "RequestChanges"]), json!(["RequestChanges", REMARK]));
    assert!(marker.rows("Notifications")[0]["Body"].as_str().unwrap().contains(REMARK));

    TASK.score(&marker, 5);
    assert_eq!(panel.rounds(TASK), json!([["RequestChanges", 1]]));
    TASK.set(&marker, SAVED);
    assert_eq!(panel.rounds(TASK), json!([["Submitted", 2]]));
    panel.approve(&ann, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 5));
}

#[test]
fn a_rejection_frees_the_task_for_a_fresh_contribution() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.judge(&ann, TASK, "Rejected").expect(200);
    assert_eq!(panel.state(TASK), (UNSCORED, 0));
    marker.post("ClaimScoringTask", json!({ "Filter": "QuestionID eq 1 and ResultID eq 1" })).expect(200);
    TASK.save(&marker, 4);
    assert_eq!(panel.rounds(TASK), json!([["Rejected", 1], ["Submitted", 1]]));
    judge(&ann, &panel.contributions(TASK)[0], "Rejected").expect(200);
    assert_eq!(panel.state(TASK), (SAVED, 0));
    panel.approve(&ann, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 4));
}

#[test]
fn the_order_of_two_verdicts_does_not_change_where_the_task_goes() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    for (lighter, heavier, status) in [
        ("RequestChanges", "Rejected", UNSCORED),
        ("Approved", "Rejected", UNSCORED),
        ("Approved", "RequestChanges", LOCKED),
    ] {
        for [first, second] in [[lighter, heavier], [heavier, lighter]] {
            TASK.save(&marker, 7);
            panel.judge(&ann, TASK, first).expect(200);
            panel.judge(&bob, TASK, second).expect(200);
            assert_eq!(panel.state(TASK), (status, 0), "{first}, then {second}");
            assert_eq!(panel.latest(TASK)["Status"], heavier);
        }
    }
}

#[test]
fn a_late_verdict_leaves_alone_a_task_that_has_moved_on() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, other, ann, bob] = panel.users(["marker", "marker-2", "ann", "bob"]);
    for (task, by, status, counted) in [(TASK, &other, SAVED, 0), (OTHER_TASK, &panel.admin, SCORED, 7)] {
        task.save(&marker, 7);
        let first = panel.latest(task);
        judge(&ann, &first, "RequestChanges").expect(200);
        task.set(by, status);
        assert!(judge(&bob, &first, "Rejected").status < 500);
        assert_eq!(panel.state(task), (status, counted));
    }
}

#[test]
fn leaving_saved_by_hand_withdraws_the_round() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    for (round, (by, status, counted)) in
        (1..).zip([(&marker, LOCKED, 0), (&marker, UNSCORED, 0), (&panel.admin, SCORED, 7)])
    {
        TASK.save(&marker, 7);
        TASK.set(by, status);
        assert_eq!(panel.rounds(TASK), json!([["Draft", round]]));
        ["Approved", "Rejected"].iter().for_each(|verdict| turned_down(panel.judge(&ann, TASK, verdict)));
        assert_eq!(panel.state(TASK), (status, counted));
    }
    assert_eq!(panel.reviews(TASK, &["Status"]), json!([["Withdrawn"], ["Withdrawn"], ["Withdrawn"]]));
}

#[test]
fn a_task_that_an_admin_reopens_keeps_its_score_until_the_next_approval() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.approve(&ann, TASK);
    TASK.set(&panel.admin, LOCKED);
    TASK.score(&marker, 9);
    assert!(panel.judge(&ann, TASK, "Approved").status < 500);
    assert_eq!(panel.state(TASK), (LOCKED, 7));
    TASK.set(&marker, SAVED);
    assert_eq!(panel.state(TASK), (SAVED, 7));
    panel.approve(&ann, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 9));
}

#[test]
fn a_task_with_no_rubric_is_moderated_too() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    marker.put(&NO_RUBRIC.url(), json!({ "Status": SCORED })).refused(403, "Forbidden");
    NO_RUBRIC.set(&marker, SAVED);
    panel.approve(&ann, NO_RUBRIC);
    assert_eq!(panel.state(NO_RUBRIC), (SCORED, 0));
}

#[test]
fn a_closed_program_takes_no_scores_and_the_refusal_changes_nothing() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    call(&panel.admin, "update", json!({ "program_id": panel.program, "status": "Closed" })).expect(200);
    TASK.score(&marker, 7);
    let before = panel.snapshot(TASK);
    let refusal = marker.put(&TASK.url(), json!({ "Status": SAVED }));
    assert!((400..500).contains(&refusal.status) && refusal.text().contains("Closed"), "{}", refusal.text());
    assert_eq!(panel.snapshot(TASK), before);
}
