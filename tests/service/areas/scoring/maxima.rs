//! Changing a question's rubric or maximum while its answers wait.

use serde_json::{Value, json};

use crate::harness::batch::{batch, change_set, part, statuses};
use crate::harness::moderation::{LOCKED, SCORED, Task};
use crate::harness::rows::{count, pick_each};
use crate::harness::{Client, Server};

const ANNS: Task = Task { question: 1, result: 1 };

/// One question out of 5, which Ann answered and Bob left empty.
fn taken_in() -> Server {
    let server = Server::empty();
    std::fs::write(server.folder.path().join("quiz.csv"), "Name,Why?\nAnn,Because.\nBob,\n").unwrap();
    server.folder.run(&["intake", "quiz.csv", "--max-score", "5"]).ok();
    server
}

fn totals(admin: &Client) -> Value {
    pick_each(&admin.rows("Results"), &["TotalScore", "MaxScore", "PercentageScore"])
}

fn attach_rubric_of_ten(admin: &Client) -> u16 {
    let rubric = json!({ "MaxScore": 10, "Dimensions": [{ "MaxScore": 4 }, { "MaxScore": 6 }] });
    let id = admin.post("Rubrics", rubric).expect(201).json()["ID"].take();
    admin.patch("Questions(1)", json!({ "RubricID": id, "MaxScore": 10 })).status
}

fn move_maxima(admin: &Client, most: i64) -> Vec<u16> {
    let change = |url: &str| part(&url[..1], &format!("PATCH {url}"), Some(json!({ "MaxScore": most })));
    statuses(&batch(admin, &[change_set(&["Questions(1)", "Rubrics(1)", "Dimensions(1)"].map(change))]).send())
}

fn finalise(admin: &Client, score: i64) {
    let mark = admin.rows(&format!("{}/ScoringResult", ANNS.url())).remove(0);
    let url = format!("ScoringResults(QuestionID=1,RubricID={},ResultID=1)", mark["RubricID"]);
    admin.patch(&url, json!({ "Score": score, "ModifiedDateTime": mark["ModifiedDateTime"] })).expect(204);
    ANNS.set(admin, SCORED);
}

#[test]
fn waiting_and_empty_answers_take_a_new_rubrics_maximum() {
    let server = taken_in();
    let admin = server.admin();
    assert_eq!(attach_rubric_of_ten(&admin), 204);
    finalise(&admin, 9);
    assert_eq!(totals(&admin), json!([[9, 10, 90], [0, 10, 0]]));
}

#[test]
fn a_change_set_moves_them_up_or_down_until_a_mark_is_given() {
    let server = taken_in();
    let admin = server.admin();
    for most in [20, 4] {
        let seen = admin.rows(&format!("{}/ScoringResult", ANNS.url()))[0]["ModifiedDateTime"].take();
        assert_eq!(move_maxima(&admin, most), [204; 3]);
        assert_eq!(totals(&admin), json!([[0, most, 0], [0, most, 0]]));
        admin.patch(&ANNS.mark(), json!({ "Score": 3, "ModifiedDateTime": seen })).refused(409, "StaleStamp");
    }
    admin.patch(&ANNS.dimension(), json!({ "Score": 0 })).expect(204);
    assert_eq!((move_maxima(&admin, 8), attach_rubric_of_ten(&admin)), (vec![409], 409));
}

#[test]
fn an_opened_task_follows_its_rubric_and_loses_no_comment() {
    let server = taken_in();
    let admin = server.admin();
    ANNS.edit(&admin, json!({ "Comments": "Promising" })).expect(204);
    admin.patch(&ANNS.dimension(), json!({ "Comment": "Thin" })).expect(204);
    let orders = || pick_each(&admin.rows("DimensionScores"), &["RubricID", "Order"]);
    let spare = admin.post("Rubrics(1)/Dimensions", json!({ "MaxScore": 0 })).expect(201).json()["ID"].take();
    assert_eq!(orders(), json!([[1, 1], [1, 2]]));
    admin.patch(&format!("Dimensions({spare})"), json!({ "Order": 7 })).expect(204);
    assert_eq!(orders(), json!([[1, 1], [1, 7]]));
    admin.delete(&format!("Dimensions({spare})")).expect(204);
    assert_eq!(orders(), json!([[1, 1]]));

    assert_eq!(attach_rubric_of_ten(&admin), 204);
    assert_eq!(orders(), json!([[2, 1], [2, 2]]));
    assert_eq!(pick_each(&admin.rows("ScoringResults"), &["RubricID", "Comments"]), json!([[2, "Promising"]]));
    assert_eq!(count(&admin, "AuditEvents?$filter=OldValue eq 'Thin'"), 1);
    admin.delete("Rubrics(1)").expect(204);
}

#[test]
fn with_no_rubric_a_marked_answer_keeps_the_maximum_that_it_was_marked_out_of() {
    let server = taken_in();
    let admin = server.admin();
    admin.patch("Questions(1)", json!({ "RubricID": null })).expect(204);
    admin.post("ClaimScoringTask", json!({})).expect(204);
    admin.post("Results", json!({ "AssessmentID": 1, "Answers": [{ "QuestionID": 1 }] })).expect(201);
    admin.patch(&ANNS.answer(), json!({ "ActualScore": 4 })).expect(204);
    admin.patch("Questions(1)", json!({ "MaxScore": 2 })).expect(204);
    assert_eq!(totals(&admin), json!([[4, 5, 80], [0, 5, 0], [0, 2, 0]]));
}

#[test]
fn a_waiting_answer_cannot_be_given_a_maximum_that_is_not_its_rubrics() {
    let server = taken_in();
    let admin = server.admin();
    let result = json!({ "AssessmentID": 1, "Answers": [{ "QuestionID": 1, "MaxScore": 2 }] });
    for refused in [admin.patch(&ANNS.answer(), json!({ "MaxScore": 2 })), admin.post("Results", result)] {
        assert!(refused.refused(400, "InvalidValue").contains("MaxScore must be 5"));
    }
}

#[test]
fn an_answer_whose_maximum_was_stale_before_the_upgrade_is_scored_out_of_its_rubrics() {
    let server = taken_in();
    let admin = server.admin();
    server.folder.sql(r#"UPDATE "Answers" SET "MaxScore" = 2 WHERE "ResultID" = 1"#);
    server.folder.sql(r#"UPDATE "Results" SET "MaxScore" = 2 WHERE "ID" = 1"#);
    finalise(&admin, 4);
    assert_eq!(totals(&admin)[0], json!([4, 5, 80]));
}

#[test]
fn a_correction_out_of_another_maximum_is_no_score_by_the_rubric() {
    let server = taken_in();
    let admin = server.admin();
    admin.patch("Questions(1)", json!({ "RubricID": null, "MaxScore": 20 })).expect(204);
    admin.patch(&ANNS.answer(), json!({ "ActualScore": 8 })).expect(204);
    assert_eq!(attach_rubric_of_ten(&admin), 204);
    let draft = ANNS.mark().replace("RubricID=1", "RubricID=2");
    for score in [19, 9] {
        let stamp = admin.rows(&format!("{}/ScoringResult", ANNS.url()))[0]["ModifiedDateTime"].take();
        admin.patch(&draft, json!({ "Score": 3, "ModifiedDateTime": stamp })).expect(204);
        admin.patch(&ANNS.answer(), json!({ "ActualScore": score })).expect(204);
        [LOCKED, SCORED].into_iter().for_each(|status| ANNS.set(&admin, status));
        assert_eq!(totals(&admin)[0], json!([score, 20, score * 5]));
    }
}

#[test]
fn a_dimensions_score_is_stale_once_its_maximum_or_its_criterion_has_changed() {
    let server = taken_in();
    let admin = server.admin();
    admin.post("Rubrics(1)/Dimensions", json!({ "ID": 2, "MaxScore": 0 })).expect(201);
    let swap = || {
        for (dimension, order) in [(1, 3), (2, 1), (1, 2)] {
            admin.patch(&format!("Dimensions({dimension})"), json!({ "Order": order })).expect(204);
        }
    };
    let reattach = || {
        for rubric in [None, Some(1)] {
            admin.patch("Questions(1)", json!({ "RubricID": rubric })).expect(204);
        }
    };
    let moved = || assert_eq!(move_maxima(&admin, 8), [204; 3]);
    let imported = || _ = server.folder.import(&[("Dimensions.csv", "ID,MaxScore\n1,4\n2,4\n")]).ok();
    let open = || {
        admin.rows(&format!("{}/ScoringResult", ANNS.url()));
        admin.get(&ANNS.dimension()).expect(200).header("etag").unwrap().to_owned()
    };
    for change in [&reattach as &dyn Fn(), &moved, &swap, &imported] {
        let seen = open();
        change();
        open();
        let save = admin.request("PATCH", &ANNS.dimension()).header("If-Match", &seen);
        save.json(json!({ "Score": 0 })).send().refused(412, "PreconditionFailed");
    }
}
