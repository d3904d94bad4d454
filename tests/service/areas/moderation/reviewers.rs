//! Nobody approves scores that they had a hand in.

use serde_json::{Value, json};

use crate::harness::moderation::*;

const EVERYONE: &[&str] = &["marker", "marker-2", "ann"];

/// Who holds a review that is still open.
fn waiting(panel: &Panel) -> Vec<Value> {
    let mut reviews = panel.admin.rows("Reviews?$filter=Status eq 'Submitted'&$orderby=ReviewerID");
    reviews.iter_mut().map(|review| review["ReviewerID"].take()).collect()
}

#[test]
fn the_scorer_is_left_out_and_a_colleague_is_not() {
    let panel = Panel::of(&[("all", EVERYONE)]);
    let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
    TASK.save(&marker, 7);
    assert_eq!(waiting(&panel), [other.id, ann.id]);
    turned_down(panel.judge(&marker, TASK, "Approved"));
    turned_down(panel.judge(&panel.admin, TASK, "Approved"));
}

#[test]
fn whoever_gave_a_score_that_another_saves_is_left_out() {
    for gives_total in [true, false] {
        let panel = Panel::of(&[("any", EVERYONE)]);
        let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
        TASK.score(if gives_total { &other } else { &marker }, 7);
        if gives_total { &marker } else { &other }.put(&TASK.dimension(), json!({ "Score": 3 })).expect(204);
        // Withdrawing and saving again must not wipe the slate.
        for status in [SAVED, UNSCORED, SAVED] {
            TASK.set(&marker, status);
            turned_down(panel.judge(&other, TASK, "Approved"));
        }
        panel.approve(&ann, TASK);
        assert_eq!(panel.state(TASK), (SCORED, 7));
    }
}

#[test]
fn whoever_wrote_a_comment_or_an_annotation_is_left_out_even_after_a_restart() {
    let panel = Panel::of(&[("any", &["ann", "marker-2", "marker-3", "marker-4"])]);
    let [marker, second, third, fourth] = panel.users(["marker", "marker-2", "marker-3", "marker-4"]);
    TASK.edit(&second, json!({ "Comments": "Generous." })).expect(204);
    third.patch(&TASK.dimension(), json!({ "Comment": "Tidy." })).expect(204);
    TASK.save(&marker, 7);
    assert_eq!(panel.reviewers(TASK), ["ann", "marker-4"]);
    TASK.edit(&fourth, json!({ "Annotated": "<p>Good</p>" })).expect(204);
    panel.invoke(&panel.admin, "RestartReview", TASK).expect(200);
    assert_eq!(panel.reviewers(TASK), ["ann"]);
}

#[test]
fn a_reviewer_who_edits_a_saved_score_cannot_then_approve_it() {
    let panel = Panel::of(&[("any", EVERYONE)]);
    let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
    TASK.save(&marker, 7);
    TASK.score(&other, 10);
    for contribution in panel.contributions(TASK) {
        [&marker, &other].iter().for_each(|by| turned_down(judge(by, &contribution, "Approved")));
    }
    assert_eq!(panel.state(TASK), (SAVED, 0));
    panel.approve(&ann, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 10));
}

#[test]
fn a_scorer_whose_scores_were_rejected_may_review_the_next() {
    let panel = Panel::of(&[("any", EVERYONE)]);
    let [marker, other, ann] = panel.users(["marker", "marker-2", "ann"]);
    TASK.save(&marker, 10);
    panel.judge(&ann, TASK, "Rejected").expect(200);
    TASK.save(&other, 4);
    assert_eq!(panel.latest(TASK)["UserID"], other.id);
    panel.approve(&marker, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 4));
}

#[test]
fn a_save_or_an_edit_that_would_empty_a_level_changes_nothing() {
    let panel = Panel::of(&[("all", &["ann"]), ("all", &["marker-2"])]);
    let [marker, other] = panel.users(["marker", "marker-2"]);
    TASK.save(&marker, 7);
    OTHER_TASK.score(&other, 7);
    let before = [TASK, OTHER_TASK].map(|task| panel.snapshot(task));
    for refusal in [TASK.edit(&other, json!({ "Score": 9 })), marker.put(&OTHER_TASK.url(), json!({ "Status": SAVED }))]
    {
        let text = refusal.expect(400).text();
        assert!(text.contains("reviewer"), "{text}");
    }
    assert_eq!([TASK, OTHER_TASK].map(|task| panel.snapshot(task)), before);
}
