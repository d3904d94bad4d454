//! Every moderation can end: by a restart, a withdrawal, or being closed.

use serde_json::json;

use crate::harness::moderation::*;
use crate::harness::review_desk::{Calls, items};
use crate::harness::rows::pick_each;

#[test]
fn a_restart_keeps_the_scores_and_leaves_out_all_who_edited_them() {
    let panel = Panel::of_ann();
    let [marker, other, bob] = panel.users(["marker", "marker-2", "bob"]);
    TASK.score(&other, 3);
    TASK.save(&marker, 7);
    panel.set_levels(&[("all", &["admin", "bob", "marker", "marker-2"])]);
    panel.invoke(&panel.admin, "RestartReview", TASK).expect(200);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Submitted", 2]]), (SAVED, 0)));
    assert_eq!(panel.reviewers(TASK), ["admin", "bob"]);
    [&panel.admin, &bob].into_iter().for_each(|reviewer| panel.approve(reviewer, TASK));
    assert_eq!(panel.state(TASK), (SCORED, 7));
}

#[test]
fn a_withdrawal_gives_the_task_back_to_its_marker() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.invoke(&marker, "WithdrawContribution", TASK).expect(200);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Draft", 1]]), (LOCKED, 0)));
    turned_down(panel.judge(&ann, TASK, "Approved"));

    TASK.set(&panel.admin, SCORED);
    panel.invoke(&marker, "WithdrawContribution", TASK).expect(200);
    assert_eq!(panel.state(TASK), (SCORED, 7));
}

#[test]
fn a_score_that_another_scorer_mends_closes_the_old_contribution_and_keeps_its_verdict() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, second, third, ann, bob] = panel.users(["marker", "marker-2", "marker-3", "ann", "bob"]);
    TASK.save(&marker, 7);
    let first = panel.latest(TASK);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    TASK.save(&second, 5);
    assert_eq!(panel.rounds(TASK), json!([["Closed", 1], ["Submitted", 1]]));
    assert_eq!(pick_each(&panel.admin.rows("Contents"), &["Status"]), json!([["Closed"], ["Submitted"]]));
    turned_down(judge(&bob, &first, "Rejected"));
    judge(&ann, &first, "RequestChanges").expect(200);

    // It is passed on again with the task.
    TASK.set(&second, LOCKED);
    TASK.save(&third, 4);
    assert_eq!(panel.rounds(TASK), json!([["Closed", 1], ["Closed", 1], ["Submitted", 1]]));
    let url = format!("Contributions({})/EarlierReviews", panel.latest(TASK)["ID"]);
    for reader in [&third, &ann, &bob, &panel.admin] {
        assert_eq!(pick_each(&reader.rows(&url), &["ReviewerID", "RequestChanges"]), json!([[ann.id, REMARK]]));
        let listed = &reader.list(json!({ "status": "Submitted" }))[0]["earlierReviews"];
        let fields = ["contributionId", "requestChanges"];
        assert_eq!(pick_each(items(listed), &fields), json!([[first["Identifier"], REMARK]]));
    }
}

#[test]
fn finalising_a_score_that_was_sent_back_closes_its_contribution() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    TASK.set(&panel.admin, SCORED);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Closed", 1]]), (SCORED, 7)));
    TASK.set(&panel.admin, LOCKED);
    TASK.save(&marker, 5);
    assert_eq!(panel.rounds(TASK), json!([["Closed", 1], ["Submitted", 1]]));
}
