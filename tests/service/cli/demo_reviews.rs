//! The demo's program and its moderated assessment, taken up by the users for whom they wait.

use serde_json::{Value, json};

use crate::harness::demo::task_url;
use crate::harness::moderation::{call, judge};
use crate::harness::rows::pick_each;
use crate::harness::{Client, PASSWORD, Server};

fn sign_in(server: &Server, name: &str) -> Client {
    server.folder.run_with_input(&["user", "password", name, "--password-stdin"], PASSWORD).ok();
    let mut client = server.anonymous().basic(name, PASSWORD);
    client.id = client.rows(&format!("Users?$filter=Name eq '{name}'"))[0]["ID"].as_i64().unwrap();
    client
}

#[test]
fn the_program_has_a_contribution_at_each_stage_and_one_waits_at_each_level() {
    let server = Server::first_demo();
    let bank = "Contributions?$filter=Program/Name eq 'Science question bank'&$orderby=ID";
    let rows = server.admin().rows(bank);
    let stages =
        json!([["Live", 2], ["Rejected", 1], ["RequestChanges", 1], ["Submitted", 2], ["Submitted", 1], ["Draft", 0]]);
    assert_eq!(pick_each(&rows, &["Status", "Index"]), stages);

    let [participant, scorer] = ["demo-participant", "demo-scorer"].map(|name| sign_in(&server, name));
    for (reviewer, waiting) in [(&scorer, &rows[3]), (&participant, &rows[4]), (&scorer, &rows[4])] {
        let program = waiting["ProgramID"].to_string();
        let filters = json!({ "programId": program, "reviewerId": reviewer.id.to_string(), "status": "Submitted" });
        let mut listed = call(reviewer, "contribution/list", json!({ "filters": filters })).expect(200).json();
        assert_eq!(listed["result"]["contributions"][0]["identifier"].take(), waiting["Identifier"]);
        judge(reviewer, waiting, "Approved").expect(200);
    }
    assert_eq!(pick_each(&server.admin().rows(bank)[3..5], &["Status"]), json!([["Approved"], ["Approved"]]));
}

#[test]
fn the_resit_has_a_score_for_the_participant_to_approve_and_tasks_for_the_scorer() {
    let server = Server::first_demo();
    let [participant, scorer] = ["demo-participant", "demo-scorer"].map(|name| sign_in(&server, name));
    let moderated = "ScoringTasks?$filter=Assessment/ModerationProgramID ne null&$expand=Result";
    let states = || -> Value {
        scorer.rows(moderated).iter().map(|task| json!([task["Status"], task["Result"]["TotalScore"]])).collect()
    };
    assert_eq!(states(), json!([[2, 0], [0, 0], [0, 0]]));
    scorer.put(&task_url(&scorer.rows(moderated)[1]), json!({ "Status": 2 })).expect(204);

    let waiting = participant.rows("ScoringTasks?$expand=Contributions");
    assert_eq!(waiting.len(), 2);
    judge(&participant, &waiting[0]["Contributions"][0], "Approved").expect(200);
    assert_eq!(states(), json!([[3, 5], [2, 0], [0, 0]]));
}
