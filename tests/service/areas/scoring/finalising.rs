//! What a move to Scored does to the participant's result.

use serde_json::{Value, json};

use crate::harness::demo::*;
use crate::harness::rows::{count, pick_each};
use crate::harness::{Client, Server};

/// The answer's score, and the result's total and percentage.
fn outcome(client: &Client) -> Value {
    let result = client.read(RESULT);
    json!([client.read(ANSWER)["ActualScore"], result["TotalScore"], result["PercentageScore"]])
}

fn log(client: &Client) -> Value {
    let entries = client.rows(&format!("{ANSWER}/AnswerAuditLogs"));
    pick_each(&entries, &["RevisionNumber", "ActualScoreOld", "ActualScoreNew", "AdministratorName"])
}

#[test]
fn only_a_move_to_scored_touches_the_result() {
    let server = Server::demo();
    let (marker, moderator) = (server.user("marker", "scorer"), server.user("moderator", "scorer"));
    save(&marker, 7).expect(204);
    set_status(&marker, TASK, 2);
    assert_eq!(outcome(&marker), json!([0, 1, 5]));
    set_status(&marker, TASK, 3);
    assert_eq!(outcome(&marker), json!([7, 8, 40]));

    save(&moderator, 4).expect(204);
    for status in [3, 2] {
        set_status(&moderator, TASK, status);
        assert_eq!(outcome(&marker), json!([7, 8, 40]));
    }
    set_status(&moderator, TASK, 3);
    assert_eq!(outcome(&marker), json!([4, 5, 25]));
    assert_eq!(log(&marker), json!([[1, 0, 7, "marker"], [2, 7, 4, "moderator"]]));
}

#[test]
fn without_a_score_only_the_status_changes_but_zero_is_a_score() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for task in [TASK, UNOPENED_TASK] {
        set_status(&scorer, task, 3);
    }
    assert_eq!(outcome(&scorer), json!([0, 1, 5]));
    assert_eq!((count(&scorer, "AnswerAuditLogs"), count(&scorer, "ScoringResults")), (119, 163));
    set_status(&scorer, TASK, 0);
    save(&scorer, 0).expect(204);
    set_status(&scorer, TASK, 3);
    assert_eq!(log(&scorer), json!([[1, 0, 0, "scorer"]]));
}

#[test]
fn the_total_moves_by_the_difference_and_halves_round_away_from_zero() {
    let server = Server::demo();
    let admin = server.admin();
    for (most, total, percentage) in [(8, 1, json!(13)), (8, -1, json!(-13)), (3, 1, json!(33)), (0, 1, json!(null))] {
        let score = admin.read(ANSWER)["ActualScore"].as_i64().unwrap() + 1;
        admin.patch(RESULT, json!({ "MaxScore": most, "TotalScore": total - 1 })).expect(204);
        set_status(&admin, TASK, 2);
        save(&admin, score).expect(204);
        set_status(&admin, TASK, 3);
        assert_eq!(outcome(&admin), json!([score, total, percentage]));
    }
}

#[test]
fn a_finalisation_that_fails_part_way_changes_nothing() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch(RESULT, json!({ "TotalScore": i32::MAX })).expect(204);
    save(&admin, 7).expect(204);
    assert!(admin.put(TASK, json!({ "Status": 3 })).refused(400, "InvalidValue").contains("TotalScore"));
    assert_eq!(admin.read(TASK)["Status"], 0);
    assert_eq!(admin.read(ANSWER)["ActualScore"], 0);
    assert_eq!(log(&admin), json!([]));
}

#[test]
fn racing_finalisations_count_the_score_once() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    save(&scorer, 7).expect(204);
    server.race(16, |_| set_status(&scorer, TASK, 3));
    assert_eq!(outcome(&scorer), json!([7, 8, 40]));
    assert_eq!(log(&scorer), json!([[1, 0, 7, "scorer"]]));
}

#[test]
fn an_admins_correction_is_logged_and_moves_the_total() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch(ANSWER, json!({ "ActualScore": 9 })).expect(204);
    assert_eq!(outcome(&admin), json!([9, 10, 50]));
    assert_eq!(log(&admin), json!([[1, 0, 9, "admin"]]));
}
