//! Nobody moderates the mark of their own answer.

use serde_json::json;

use crate::harness::contest::{Contest, accepted};
use crate::harness::disclosure::is_shown;
use crate::harness::moderation::*;
use crate::harness::rows::count;

const PENDING: &str = "A pending mark";

fn save_with_comment(panel: &Panel, task: Task) {
    let marker = panel.user("marker");
    task.edit(&marker, json!({ "Comments": PENDING })).expect(204);
    task.save(&marker, 7);
}

#[test]
fn the_candidate_is_left_out_of_every_round_and_reads_nothing_of_it() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [ann, bob] = panel.users(["ann", "bob"]);
    panel.admin.patch("Results(1)", json!({ "UserID": ann.id })).expect(204);
    save_with_comment(&panel, TASK);
    panel.invoke(&panel.admin, "RestartReview", TASK).expect(200);
    assert_eq!(panel.reviewers(TASK), ["bob"]);
    assert_eq!([&ann, &bob].map(|reader| is_shown(reader, PENDING)), [false, true]);
    assert_eq!(["Contributions", "Notifications"].map(|set| count(&ann, set)), [0, 0]);
    panel.judge(&ann, TASK, "Approved").expect(403);
    panel.approve(&bob, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 7));
}

#[test]
fn a_candidate_who_is_a_reporter_or_was_the_marker_reads_nothing_of_the_rounds() {
    let panel = Panel::of_ann();
    let ([marker, ann], reporter) = (panel.users(["marker", "ann"]), panel.server.role("reporter"));
    save_with_comment(&panel, TASK);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    let sets = ["Contributions", "Contents", "ContentRevisions", "Reviews", "RoundReviewers"];
    for candidate in [&reporter, &marker] {
        let seen = || ([PENDING, REMARK].map(|text| is_shown(candidate, text)), sets.map(|set| count(candidate, set)));
        assert_eq!(seen(), ([true; 2], [1; 5]));
        panel.admin.patch("Results(1)", json!({ "UserID": candidate.id })).expect(204);
        assert_eq!(seen(), ([false; 2], [0; 5]));
    }
}

#[test]
fn linking_the_only_moderator_as_the_candidate_hands_the_task_back() {
    let panel = Panel::of_ann();
    save_with_comment(&panel, TASK);
    panel.admin.patch("Results(1)", json!({ "UserID": panel.user("ann").id })).expect(204);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Draft", 1]]), (LOCKED, 0)));
}

#[test]
fn a_level_of_the_candidate_alone_refuses_the_save() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    panel.admin.patch("Results(1)", json!({ "UserID": ann.id })).expect(204);
    TASK.score(&marker, 7);
    let refusal = marker.put(&TASK.url(), json!({ "Status": SAVED })).refused(400, "InvalidValue");
    assert!(refusal.contains("has no reviewer"), "{refusal}");
}

#[test]
fn a_reviewer_who_becomes_the_candidate_leaves_the_round_and_their_approval_is_void() {
    let panel = Panel::of(&[("any", &["ann", "bob"]), ("all", &["cat"])]);
    let [ann, outsider] = panel.users(["ann", "outsider"]);
    save_with_comment(&panel, TASK);
    panel.approve(&ann, TASK);
    for (candidate, round) in [(&outsider, 1), (&ann, 2)] {
        panel.admin.patch("Results(1)", json!({ "UserID": candidate.id })).expect(204);
        assert_eq!(panel.rounds(TASK), json!([["Submitted", round]]));
    }
    assert_eq!(panel.reviewers(TASK), ["bob", "cat"]);
    assert_eq!(panel.latest(TASK)["Index"], 1);
    assert!(!is_shown(&ann, PENDING));
}

#[test]
fn an_import_that_makes_a_reviewer_the_candidate_withdraws_the_round() {
    let panel = Panel::of_ann();
    let ann = panel.user("ann");
    save_with_comment(&panel, TASK);
    panel.server.folder.import(&[("Results.csv", &format!("ID,AssessmentID,UserID\n1,1,{}\n", ann.id))]).ok();
    assert_eq!(panel.rounds(TASK), json!([["Draft", 1]]));
    assert!(!is_shown(&ann, PENDING));
}

#[test]
fn everyone_who_is_named_on_a_marked_submission_is_kept_from_its_moderation() {
    let panel = Panel::of(&[("all", &["ann", "bob", "cat", "dan"])]);
    let contest = Contest::on(panel.server, json!({}));
    contest.admin().change(&format!("evaluation/{}", contest.queue), json!({ "questionId": 1, "assessmentId": 1 }));
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let id = accepted(contest.together(&ann, contest.team("Otters", &[&ann, &bob]), &[&bob]));
    let marker = contest.server.user("marker", "scorer");
    contest.organiser.grant_on_queue(contest.queue, marker.id, &["READ_PRIVATE_SUBMISSION"]);
    let panel = Panel { server: contest.server, ..panel };
    let result = panel.admin.read(&format!("Submissions({id})/ScoringTask"))["ResultID"].as_i64().unwrap();
    let task = Task { question: 1, result };
    save_with_comment(&panel, task);
    assert_eq!(panel.reviewers(task), ["cat", "dan"]);

    panel.admin.post("SubmissionContributors", json!({ "SubmissionID": id, "PrincipalID": cat.id })).expect(201);
    assert_eq!(panel.reviewers(task), ["dan"]);
    [ann, bob, cat].iter().for_each(|entrant| _ = panel.judge(&entrant.odata, task, "Approved").expect(403));

    panel.admin.post("SubmissionContributors", json!({ "SubmissionID": id, "PrincipalID": marker.id })).expect(201);
    assert_eq!((panel.rounds(task), panel.state(task)), (json!([["Draft", 2]]), (UNSCORED, 0)));
    assert!(!is_shown(&marker, PENDING));
}
