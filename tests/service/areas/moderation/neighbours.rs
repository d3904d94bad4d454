//! Moderation beside the rest: other assessments, deletions, imports and marked queues.

use serde_json::json;

use crate::harness::contest::{Contest, accepted};
use crate::harness::moderation::*;
use crate::harness::rows::count;

#[test]
fn an_assessment_without_a_program_is_unaffected() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    for score in [7, 4] {
        UNMODERATED.save(&marker, score);
        UNMODERATED.set(&marker, SCORED);
        assert_eq!(panel.state(UNMODERATED), (SCORED, score));
    }
    assert_eq!(["Contents", "Contributions", "Notifications"].map(|set| count(&panel.admin, set)), [0; 3]);
}

#[test]
fn an_assessment_names_only_a_program_that_exists() {
    let panel = Panel::of_ann();
    let refusal = panel.admin.patch("Assessments(2)", json!({ "ModerationProgramID": 999 })).expect(400).text();
    assert!(refusal.contains("ModerationProgramID"), "{refusal}");
}

#[test]
fn a_task_saved_before_moderation_began_is_submitted_by_saving_it_again() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    UNMODERATED.save(&marker, 7);
    let program = &panel.admin.read("Assessments(1)")["ModerationProgramID"];
    panel.admin.patch("Assessments(2)", json!({ "ModerationProgramID": program })).expect(204);
    marker.put(&UNMODERATED.url(), json!({ "Status": SCORED })).refused(403, "Forbidden");
    [LOCKED, SAVED].into_iter().for_each(|status| UNMODERATED.set(&marker, status));
    panel.approve(&ann, UNMODERATED);
    assert_eq!(panel.state(UNMODERATED), (SCORED, 7));
}

#[test]
fn a_round_left_open_when_moderation_ends_cannot_finalise_other_scores() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    let program = &panel.admin.read("Assessments(1)")["ModerationProgramID"];
    panel.admin.patch("Assessments(1)", json!({ "ModerationProgramID": null })).expect(204);
    TASK.score(&marker, 10);
    panel.admin.patch("Assessments(1)", json!({ "ModerationProgramID": program })).expect(204);
    turned_down(panel.judge(&ann, TASK, "Approved"));
    assert_eq!(panel.state(TASK), (SAVED, 0));
}

#[test]
fn deleting_a_result_takes_its_moderation_along() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.judge(&ann, TASK, "Rejected").expect(200);
    [TASK, OTHER_TASK].iter().for_each(|task| task.save(&marker, 5));
    let open = panel.latest(TASK);
    panel.admin.delete("Results(1)").expect(204);
    judge(&ann, &open, "Approved").expect(404);
    let sets = ["Contents", "ContentRevisions", "Contributions", "Reviews", "RoundReviewers", "Notifications"];
    assert_eq!(sets.map(|set| count(&panel.admin, set)), [1; 6]);
    panel.approve(&ann, OTHER_TASK);
    assert_eq!(panel.state(OTHER_TASK), (SCORED, 5));
}

#[test]
fn an_import_withdraws_a_round_only_if_it_changes_what_is_under_review() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    let scores = |score: i64| ("ScoringResults.csv", format!("QuestionID,RubricID,ResultID,Score\n1,1,1,{score}\n"));
    let status = |status: i64| ("ScoringTasks.csv", format!("QuestionID,ResultID,Status\n1,1,{status}\n"));
    let import = |(name, sheet): (&str, String)| panel.server.folder.import(&[(name, &sheet)]).ok();
    for change in [scores(10), status(LOCKED)] {
        TASK.set(&marker, LOCKED);
        TASK.save(&marker, 7);
        [scores(7), status(SAVED)].into_iter().for_each(|same| _ = import(same));
        assert_eq!(panel.latest(TASK)["Status"], "Submitted");
        import(change);
        assert_eq!(panel.latest(TASK)["Status"], "Draft");
        turned_down(panel.judge(&ann, TASK, "Approved"));
        assert_eq!(panel.state(TASK).1, 0);
    }
    OTHER_TASK.set(&marker, SAVED);
    import(("ScoringResults.csv", "QuestionID,RubricID,ResultID,Score\n1,1,2,10\n".into()));
    assert_eq!(panel.rounds(OTHER_TASK), json!([["Draft", 1]]));
}

#[test]
fn a_marked_submission_is_scored_by_the_last_approval() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    let contest = Contest::on(panel.server, json!({}));
    contest.admin().change(&format!("evaluation/{}", contest.queue), json!({ "questionId": 1, "assessmentId": 1 }));
    let [entrant] = contest.entrants(["entrant"]);
    let id = accepted(contest.alone(&entrant));
    let (panel, submission) = (Panel { server: contest.server, ..panel }, format!("Submissions({id})"));
    let result = panel.admin.read(&format!("{submission}/ScoringTask"))["ResultID"].as_i64().unwrap();
    let task = Task { question: 1, result };
    contest.organiser.grant_on_queue(contest.queue, marker.id, &["READ_PRIVATE_SUBMISSION"]);
    task.save(&marker, 7);
    marker.put(&task.url(), json!({ "Status": SCORED })).refused(403, "Forbidden");
    assert_eq!(entrant.odata.read(&submission)["Status"], "RECEIVED");

    // A reviewer has the bytes only as the queue's own list allows.
    let stream = format!("{}/$value", task.answer());
    ann.get(&stream).expect(403);
    for verdict in ["Approved", "Rejected", "RequestChanges"] {
        assert!(panel.judge(&ann, task, verdict).expect(403).text().contains("READ_PRIVATE_SUBMISSION"));
    }
    contest.organiser.grant_on_queue(contest.queue, ann.id, &["READ_PRIVATE_SUBMISSION"]);
    assert_eq!(ann.get(&stream).expect(200).text(), "zymurgy by entrant");

    panel.approve(&ann, task);
    let scored = entrant.odata.read(&submission);
    assert_eq!((scored["Status"].as_str(), scored["Score"].as_f64()), (Some("SCORED"), Some(7.0)));
    contest.organiser.repo.delete(&format!("evaluation/submission/{id}")).expect(204);
    assert_eq!(count(&panel.admin, "Contributions"), 0);
}
