//! Handing out work, and taking it back when a lease ends.

use std::collections::HashSet;
use std::sync::Arc;

use serde_json::json;

use crate::harness::batch::{batch, change_set, part, statuses};
use crate::harness::demo::*;
use crate::harness::endless_query::{ENDLESS, send_and_hold};
use crate::harness::rows::{count, etag, pick, pick_each};
use crate::harness::{Client, Server, eventually};

const CLAIM: &str = "ClaimScoringTask";

fn claim(client: &Client, question: i64, seconds: i64) -> String {
    let filter = format!("QuestionID eq {question} and ResultID eq 1385113458");
    task_url(&client.post(CLAIM, json!({ "Filter": filter, "LeaseSeconds": seconds })).expect(200).json())
}

fn wait_for_release(client: &Client, task: &str) {
    eventually("the end of the lease", || client.read(task)["Status"] == 0);
}

#[test]
fn the_longest_waiting_task_goes_first_and_one_with_no_time_last() {
    let server = Server::demo();
    let (admin, scorer) = (server.admin(), server.role("scorer"));
    let times =
        [json!(null), json!("2020-01-03T00:00:00Z"), json!("2020-01-01T00:00:00Z"), json!("2020-01-02T00:00:00Z")];
    for (id, finished) in (1..).zip(times) {
        let answers = json!([{ "QuestionID": ESSAY_ID }, { "QuestionID": NO_RUBRIC_ID }]);
        let result = json!({ "ID": id, "AssessmentID": ASSESSMENT_ID, "WhenFinished": finished, "Answers": answers });
        admin.post("Results", result).expect(201);
    }
    let first = scorer.request("POST", CLAIM).send().expect(200).json();
    assert_eq!(pick(&first, &["QuestionID", "ResultID", "Status"]), json!([ESSAY_ID, 3, 1]));
    assert_eq!(first["@odata.etag"], etag(&scorer, &task_url(&first)));
    let next = || scorer.post(CLAIM, json!({ "Filter": "ResultID eq 1 or ResultID lt 5" }));
    assert_eq!([next(), next(), next()].map(|reply| reply.expect(200).json()["ResultID"].clone()), [4, 2, 1]);
    next().expect(204);
}

#[test]
fn racing_scorers_never_share_a_task_and_leave_none() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let claimable = scorer.rows("ScoringTasks?$filter=Status eq 0 and Question/Rubric/any()");
    let claim_all = |racer| {
        let body = if racer % 4 == 0 { json!({}) } else { json!({ "Filter": "ResultID gt 0" }) };
        let replies =
            std::iter::repeat_with(|| scorer.post(CLAIM, body.clone())).take_while(|reply| reply.status != 204);
        replies.take(300).map(|reply| task_url(&reply.expect(200).json())).collect::<Vec<_>>()
    };
    let claimed = server.race(16, claim_all).concat();
    assert!(claimed.len() > 16);
    assert_eq!(claimed.len(), claimable.len());
    assert_eq!(claimed.into_iter().collect::<HashSet<_>>(), claimable.iter().map(task_url).collect());
}

#[test]
fn other_writes_go_on_while_a_claim_searches() {
    let server = Server::demo_with(&["--query-timeout-ms", "3600000"]);
    let scorer = server.role("scorer");
    let body = json!({ "Filter": ENDLESS.split_once("$filter=").unwrap().1.replace("c:ActualScore", "c:ResultID") });
    let _claiming = send_and_hold(&server, &scorer, &format!("POST /odata/12345/{CLAIM}"), &body.to_string());
    // On the writer, the search would hold one of these up for an hour.
    for score in (0..=10).cycle().take(50) {
        save(&scorer, score).expect(204);
    }
    let in_a_set = change_set(&[part("1", &format!("POST {CLAIM}"), Some(body))]);
    assert_eq!(statuses(&batch(&scorer, &[in_a_set]).send()), [503]);
}

#[test]
fn a_bad_claim_locks_nothing() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for (body, code, cause) in [
        (json!({ "Filter": "Status eq" }), "SyntaxError", "of Filter"),
        (json!({ "Filter": "Grup/Name eq 'A'" }), "UnknownName", "'Group'"),
        (json!({ "Filter": "ResultID" }), "TypeMismatch", "of Filter"),
        (json!({ "LeaseSeconds": 0 }), "InvalidValue", "LeaseSeconds"),
        (json!({ "LeaseSeconds": "soon" }), "InvalidValue", "LeaseSeconds"),
        (json!({ "LeaseSecond": 5 }), "UnknownName", "'LeaseSeconds'"),
    ] {
        let message = scorer.post(CLAIM, body).refused(400, code);
        assert!(message.contains(cause), "{message}");
    }
    scorer.post(&format!("{CLAIM}?$expand=Nothing"), json!({})).refused(400, "UnknownName");
    scorer.get(CLAIM).refused(405, "MethodNotAllowed");
    assert_eq!(count(&scorer, "ScoringTasks?$filter=Status eq 1"), 23);
}

#[test]
fn an_ended_lease_frees_the_task_and_keeps_its_draft() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    assert_eq!(claim(&scorer, ESSAY_ID, 1), TASK);
    save(&scorer, 6).expect(204);
    wait_for_release(&scorer, TASK);
    assert_eq!(scorer.read(MARK)["Score"], 6);
    let events = scorer.rows(&format!("{TASK}/AuditEvents?$filter=Property eq 'Status'"));
    let expected = json!([["1", "scorer", scorer.id], ["0", "(lease ended)", null]]);
    assert_eq!(pick_each(&events, &["NewValue", "UserName", "UserID"]), expected);
    assert_eq!(claim(&scorer, ESSAY_ID, 2_592_000), TASK);
}

#[test]
fn a_status_set_by_hand_has_no_lease() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for status in [1, 2] {
        set_status(&scorer, TASK, 0);
        set_status(&scorer, &claim(&scorer, ESSAY_ID, 1), status);
        // Once a later lease has ended, the first would have too.
        wait_for_release(&scorer, &claim(&scorer, ESSAY_ID + 1, 1));
        assert_eq!(scorer.read(TASK)["Status"], status);
    }
}

#[test]
fn a_lease_outlives_the_server_that_gave_it() {
    let server = Server::demo();
    let (scorer, folder) = (server.role("scorer"), Arc::clone(&server.folder));
    let (long, short) = (claim(&scorer, ESSAY_ID, 3_600), claim(&scorer, ESSAY_ID + 1, 1));
    drop(server);
    let server = Server::start(folder, &["serve"]);
    wait_for_release(&server.admin(), &short);
    assert_eq!(server.admin().read(&long)["Status"], 1);
}
