//! An admin's changes to an answer that is under moderation.

use serde_json::json;

use crate::harness::moderation::*;

#[track_caller]
fn correct(panel: &Panel, score: i64) {
    panel.admin.patch(&TASK.answer(), json!({ "ActualScore": score })).expect(204);
}

#[track_caller]
fn replace_text(panel: &Panel) {
    let stream = panel.admin.request("PUT", &format!("{}/$value", TASK.answer()));
    stream.body("text/plain", "Another script.").send().expect(204);
}

fn close_program(panel: &Panel) {
    call(&panel.admin, "update", json!({ "program_id": panel.program, "status": "Closed" })).expect(200);
}

#[test]
fn an_admin_who_is_the_only_moderator_corrects_a_mark_and_goes_on_moderating() {
    let panel = Panel::of(&[("all", &["admin"])]);
    let marker = panel.user("marker");
    TASK.save(&marker, 5);
    correct(&panel, 6);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Submitted", 2]]), (SAVED, 6)));
    panel.approve(&panel.admin, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 6));

    correct(&panel, 7);
    TASK.set(&panel.admin, LOCKED);
    TASK.save(&marker, 8);
    panel.approve(&panel.admin, TASK);
    assert_eq!(panel.state(TASK), (SCORED, 8));
}

#[test]
fn a_correction_stands_when_no_new_round_can_start() {
    let obstacles: [fn(&Panel); 2] = [close_program, |panel| panel.set_levels(&[("all", &["marker"])])];
    for obstruct in obstacles {
        let panel = Panel::of_ann();
        TASK.save(&panel.user("marker"), 5);
        obstruct(&panel);
        correct(&panel, 6);
        assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Draft", 1]]), (LOCKED, 6)));
        turned_down(panel.judge(&panel.user("ann"), TASK, "Approved"));
        TASK.set(&panel.admin, SCORED);
        assert_eq!(panel.state(TASK), (SCORED, 6));
    }
}

#[test]
fn replacing_the_answer_voids_the_approvals_so_far_even_in_a_closed_program() {
    let panel = Panel::of(&[("all", &["ann"]), ("all", &["bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    TASK.save(&marker, 7);
    panel.approve(&ann, TASK);
    close_program(&panel);
    replace_text(&panel);
    turned_down(panel.judge(&bob, TASK, "Approved"));
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Submitted", 2]]), (SAVED, 0)));
    [ann, bob].iter().for_each(|reviewer| panel.approve(reviewer, TASK));
    replace_text(&panel);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Approved", 2]]), (SCORED, 7)));
}

#[test]
fn replacing_the_answer_withdraws_a_round_that_cannot_restart() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    let import = |text: &str| {
        panel.server.folder.import(&[("Answers.csv", &format!("QuestionID,ResultID,Text\n1,1,{text}\n"))]).ok();
        panel.rounds(TASK)
    };
    TASK.save(&marker, 7);
    assert_eq!(["Because.", "Therefore."].map(import), [json!([["Submitted", 1]]), json!([["Draft", 1]])]);

    TASK.set(&marker, SAVED);
    panel.set_levels(&[("all", &["marker"])]);
    replace_text(&panel);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Draft", 2]]), (LOCKED, 0)));
}
