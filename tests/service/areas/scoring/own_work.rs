//! Nobody marks their own result, or reads its marks before they count.

use serde_json::{Value, json};

use crate::harness::batch::{batch, change_set, part, statuses};
use crate::harness::demo::*;
use crate::harness::rows::{count, pick};
use crate::harness::{Client, Server};

fn give_result_to(server: &Server, candidate: &Client) {
    server.user("registrar", "admin").patch(RESULT, json!({ "UserID": candidate.id })).expect(204);
}

#[test]
fn a_scorer_or_an_admin_neither_claims_nor_writes_their_own_task() {
    let server = Server::demo();
    for candidate in [server.role("scorer"), server.admin()] {
        give_result_to(&server, &candidate);
        let stamp = candidate.read(MARK)["ModifiedDateTime"].take();
        let writes = [
            (TASK, json!({ "Status": 1 })),
            (TASK, json!({ "Status": 3 })),
            (MARK, json!({ "Score": 10, "ModifiedDateTime": stamp })),
            (MARK, json!({ "Comments": "With no stamp" })),
            (DIMENSION, json!({ "Score": 2 })),
        ];
        for (url, body) in writes {
            for root in ["odata", "deliveryodata", "odatav2"] {
                candidate.on(root).put(url, body.clone()).expect(403);
            }
            assert!(candidate.patch(url, body.clone()).refused(403, "Forbidden").contains("their own result"));
            let in_a_set = change_set(&[part("1", &format!("PATCH {url}"), Some(body))]);
            assert_eq!(statuses(&batch(&candidate, &[in_a_set]).send()), [403]);
        }
        candidate.put(&format!("{DIMENSION}/Score"), json!({ "value": 2 })).refused(403, "Forbidden");
        candidate.post("ClaimScoringTask", json!({ "Filter": "ResultID eq 1385113458" })).expect(204);
    }
    server.role("scorer").post("ClaimScoringTask", json!({ "Filter": "ResultID eq 1385113458" })).expect(200);
}

#[test]
fn a_claim_with_no_filter_passes_over_the_claimants_own_task() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let oldest = json!({ "UserID": scorer.id, "WhenFinished": "2001-01-01T00:00:00Z" });
    server.admin().patch(RESULT, oldest).expect(204);
    let claimed = |by: &Client| by.post("ClaimScoringTask", json!({})).expect(200).json()["ResultID"].take();
    assert_ne!(claimed(&scorer), 1_385_113_458);
    assert_eq!(claimed(&server.admin()), 1_385_113_458);
}

#[test]
fn an_admin_neither_corrects_their_own_result_nor_moves_it_out_of_the_way() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch(RESULT, json!({ "UserID": admin.id })).refused(403, "Forbidden");
    let perfect = json!({ "AssessmentID": ASSESSMENT_ID, "UserID": admin.id, "TotalScore": 20 });
    admin.post("Results", perfect).refused(403, "Forbidden");

    give_result_to(&server, &admin);
    let before = admin.read(&format!("{RESULT}?$expand=Answers"));
    for refused in [
        admin.patch(ANSWER, json!({ "ActualScore": 10 })),
        admin.request("PUT", &format!("{ANSWER}/$value")).body("text/plain", "Better").send(),
        admin.post(&format!("{RESULT}/Answers"), json!({ "QuestionID": ESSAY_ID, "Occurrence": 2, "ActualScore": 9 })),
        admin.patch(RESULT, json!({ "TotalScore": 20 })),
        admin.patch(RESULT, json!({ "UserID": null })),
        admin.put(RESULT, json!({ "AssessmentID": ASSESSMENT_ID })),
        admin.delete(&format!("{RESULT}/UserID")),
        admin.delete(RESULT),
    ] {
        refused.refused(403, "Forbidden");
    }
    assert_eq!(admin.read(&format!("{RESULT}?$expand=Answers")), before);
    admin.on("rest").post("purge", json!({ "userId": admin.id })).expect(200);
}

#[test]
fn only_an_admin_reads_the_pending_marks_of_their_own_result() {
    let server = Server::demo();
    let marker = server.user("marker", "scorer");
    save(&marker, 7).expect(204);
    marker.patch(DIMENSION, json!({ "Score": 2, "Comment": "Zesty" })).expect(204);
    let seen = |by: &Client| {
        json!([
            by.read(MARK)["Score"],
            pick(&by.read(DIMENSION), &["Score", "Comment"]),
            count(by, "ScoringResults?$filter=ResultID eq 1385113458 and Score eq 7"),
            count(by, "DimensionScores?$search=zesty"),
            count(by, &format!("{TASK}/AuditEvents")),
        ])
    };
    let all = json!([7, [2, "Zesty"], 1, 1, 3]);
    let nothing = json!([null, [null, null], 0, 0, 0]);
    for (role, expected) in [("admin", &all), ("reporter", &nothing), ("scorer", &nothing)] {
        give_result_to(&server, &server.role(role));
        assert_eq!((&seen(&server.role(role)), &seen(&marker)), (expected, &all), "{role}");
    }

    server.admin().delete(RESULT).expect(204);
    let scores =
        |by: &Client| -> Vec<Value> { by.rows("AuditEvents?$filter=ResultID eq 1385113458 and Property eq 'Score'") };
    assert_eq!((scores(&server.role("scorer")).len(), scores(&marker).len()), (0, 2));
}
