//! What each role may read and write in the scoring sets.

use serde_json::json;

use crate::harness::Server;
use crate::harness::demo::*;
use crate::harness::rows::{count, pick_each};

const OWN: [&str; 2] = ["Results", "Answers"];
const FOR_MARKERS: [&str; 6] =
    ["ScoringTasks", "ScoringResults", "DimensionScores", "Questions", "Rubrics", "Dimensions"];
const CLOSED: [&str; 4] = ["Groups", "Assessments", "AnswerAuditLogs", "AuditEvents"];

#[test]
fn staff_read_every_row_and_others_none_that_is_not_theirs() {
    let server = Server::demo();
    set_status(&server.admin(), TASK, 1);
    for set in OWN.iter().chain(&FOR_MARKERS).chain(&CLOSED) {
        let rows = count(&server.admin(), set);
        assert!(rows > 0, "{set}");
        // Scorers do not get the trail of the demo's submissions.
        let of_scoring = count(&server.admin(), "AuditEvents?$filter=EntitySet ne 'Submissions'");
        let expected = [if *set == "AuditEvents" { of_scoring } else { rows }, rows];
        assert_eq!(["scorer", "reporter"].map(|role| count(&server.role(role), set)), expected, "{set}");
        for client in ["participant", "compliance"].map(|role| server.role(role)) {
            match CLOSED.contains(set) {
                true => drop(client.get(set).refused(403, "Forbidden")),
                false => assert!(client.rows(set).is_empty(), "{set}"),
            }
        }
    }
}

#[test]
fn a_participant_reaches_only_their_own_results_by_any_way() {
    let server = Server::demo();
    let (ann, bob) = (server.user("ann", "participant"), server.user("bob", "participant"));
    server.admin().patch(RESULT, json!({ "UserID": ann.id })).expect(204);
    assert_eq!(pick_each(&ann.rows("Results"), &["ID"]), json!([[1_385_113_458]]));
    assert_eq!(count(&ann, "Answers"), 5);
    assert!(ann.get(&format!("{ANSWER}/$value")).expect(200).text().contains("MRSA"));
    assert_eq!(count(&ann, "Answers?$search=MRSA"), 1);
    assert_eq!(ann.rows("Results?$apply=aggregate($count as All)")[0]["All"], 1);

    let result = ann.read(&format!("{RESULT}?$expand=ScoringTasks,Answers($expand=Question)"));
    assert_eq!(result["ScoringTasks"], json!([]));
    assert_eq!(pick_each(result["Answers"].as_array().unwrap(), &["Question"]), json!(vec![json!([null]); 5]));
    assert_eq!(count(&ann, "Results?$filter=ScoringTasks/any()"), 0);
    assert_eq!(count(&ann, "Answers?$filter=Question/Answers/any()"), 0);
    ann.get("Results?$filter=Assessment/Results/any(r:r/TotalScore gt 0)").refused(403, "Forbidden");
    ann.get(&format!("{UNOPENED_TASK}/ScoringResult")).refused(404, "NotFound");
    assert_eq!(count(&server.admin(), "ScoringResults"), 163);

    for url in [RESULT.into(), format!("{RESULT}/Answers"), format!("{RESULT}/TotalScore"), format!("{ANSWER}/$value")]
    {
        bob.get(&url).refused(404, "NotFound");
    }
    ann.patch(RESULT, json!({ "TotalScore": 20 })).refused(403, "Forbidden");
}

#[test]
fn each_write_is_open_only_to_its_roles() {
    let server = Server::demo();
    let (markers, admins) = (&["scorer", "admin"][..], &["admin"][..]);
    let (media, attempt) = (format!("{ANSWER}/$value"), json!({ "AssessmentID": ASSESSMENT_ID }));
    for (method, url, body, roles) in [
        ("PATCH", TASK, json!({ "Status": 2 }), markers),
        ("PATCH", MARK, json!({ "Score": 1 }), markers),
        ("PUT", DIMENSION, json!({ "Score": 1 }), markers),
        ("POST", "ClaimScoringTask", json!({}), markers),
        ("POST", "Groups", json!({}), admins),
        ("POST", "Assessments", json!({}), admins),
        ("PATCH", QUESTION, json!({ "Author": "me" }), admins),
        ("PATCH", RUBRIC, json!({ "Name": "mine" }), admins),
        ("PUT", "Dimensions(2204501)/Name", json!({ "value": "mine" }), admins),
        ("PUT", "Groups(102)/ParentGroup/$ref", json!({ "@odata.id": "Groups(103)" }), admins),
        ("POST", "Results", attempt, admins),
        ("PATCH", ANSWER, json!({ "ActualScore": 10 }), admins),
        ("PUT", &media, json!("rewritten"), admins),
        ("DELETE", RESULT, json!({}), admins),
    ] {
        for role in ["participant", "compliance", "reporter", "scorer", "admin"] {
            let reply = server.role(role).request(method, url).header("If-Match", "*").json(body.clone()).send();
            let expected = if roles.contains(&role) { 200..=204 } else { 403..=403 };
            assert!(expected.contains(&reply.status), "{role}: {method} {url}: {} {}", reply.status, reply.text());
        }
    }
}

#[test]
fn a_scorer_cannot_reach_further_through_a_body_or_a_batch() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let before = scorer.read(&format!("{TASK}?$expand=Result,Group,Answer"));
    scorer.patch(TASK, json!({ "Result": { "TotalScore": 20 } })).refused(501, "NotImplemented");
    scorer.patch(TASK, json!({ "Result@odata.bind": "Results(1385113457)" })).expect(400);
    scorer.patch(TASK, json!({ "Group@odata.bind": "Groups(101)" })).expect(400);
    scorer.patch(&format!("{TASK}/Result"), json!({ "TotalScore": 20 })).refused(403, "Forbidden");
    let batch = json!({ "requests": [{ "id": "1", "method": "DELETE", "url": RESULT }] });
    assert_eq!(scorer.post("$batch", batch).expect(200).json()["responses"][0]["status"], 403);
    assert_eq!(scorer.read(&format!("{TASK}?$expand=Result,Group,Answer")), before);
}
