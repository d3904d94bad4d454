//! The trail of statuses and scores.

use serde_json::json;

use crate::harness::Server;
use crate::harness::demo::*;
use crate::harness::rows::pick_each;

#[test]
fn every_change_of_a_status_or_score_is_kept_with_who_and_when() {
    let server = Server::demo();
    let (marker, admin) = (server.user("marker", "scorer"), server.admin());
    marker.put(DIMENSION, json!({ "Score": 2 })).expect(204);
    marker.patch(DIMENSION, json!({ "Comment": "No score changes here." })).expect(204);
    save(&marker, 11).expect(400);
    save(&marker, 7).expect(204);
    set_status(&admin, TASK, 3);

    let of_result = "AuditEvents?$filter=ResultID eq 1385113458";
    let events = marker.rows(of_result);
    let expected = json!([
        [DIMENSION, "Score", null, "2", "marker", marker.id],
        [MARK, "Score", null, "7", "marker", marker.id],
        [TASK, "Status", "0", "3", "admin", admin.id],
        [ANSWER, "ActualScore", "0", "7", "admin", admin.id],
    ]);
    assert_eq!(pick_each(&events, &["Entity", "Property", "OldValue", "NewValue", "UserName", "UserID"]), expected);
    assert_eq!(events[2]["TimeStampUtc"], admin.rows(&format!("{ANSWER}/AnswerAuditLogs"))[0]["TimeStampUtc"]);
    assert_eq!(admin.rows(&format!("{TASK}/AuditEvents")), events);

    admin.delete(RESULT).expect(204);
    assert_eq!(marker.rows(of_result), events);
}

#[test]
fn a_total_or_status_set_by_hand_is_kept_too() {
    let server = Server::demo();
    let admin = server.admin();
    admin.patch(RESULT, json!({ "Status": 1, "TotalScore": 19, "FirstName": "Ann" })).expect(204);
    admin.patch(RESULT, json!({ "PercentageScore": 100 })).expect(204);
    let events = admin.rows("AuditEvents?$filter=ResultID eq 1385113458");
    let expected = json!([
        [RESULT, "Status", "2", "1"],
        [RESULT, "TotalScore", "1", "19"],
        [RESULT, "PercentageScore", "95", "100"]
    ]);
    assert_eq!(pick_each(&events, &["Entity", "Property", "OldValue", "NewValue"]), expected);
}

#[test]
fn not_even_an_admin_rewrites_the_logs() {
    let server = Server::demo();
    let admin = server.admin();
    set_status(&admin, TASK, 1);
    for set in ["AuditEvents", "AnswerAuditLogs"] {
        let entry = format!("{set}(1)");
        admin.get(&entry).expect(200);
        for refused in [admin.post(set, json!({})), admin.patch(&entry, json!({})), admin.delete(&entry)] {
            refused.refused(405, "MethodNotAllowed");
        }
    }
    let forged = json!({ "QuestionID": ESSAY_ID, "AnswerAuditLogs": [{ "ActualScoreOld": 0, "ActualScoreNew": 9 }] });
    admin.post("Results", json!({ "AssessmentID": ASSESSMENT_ID, "Answers": [forged] })).refused(403, "Forbidden");
}
