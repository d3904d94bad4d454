//! The audit trail.

use serde_json::json;

use crate::harness::Server;
use crate::harness::demo::*;
use crate::harness::rows::{count, pick_each};

const CHANGES: &str = "AuditEvents?$filter=ResultID eq 1385113458 and Property ne 'Created'";
const TOLD: &[&str] = &["Entity", "Property", "OldValue", "NewValue", "UserName"];

#[test]
fn every_change_of_a_status_or_score_is_kept_with_who_and_when() {
    let server = Server::demo();
    let (marker, admin) = (server.user("marker", "scorer"), server.admin());
    marker.put(DIMENSION, json!({ "Score": 2 })).expect(204);
    marker.patch(DIMENSION, json!({ "Comment": "No score changes here." })).expect(204);
    save(&marker, 11).expect(400);
    save(&marker, 7).expect(204);
    set_status(&admin, TASK, 3);

    let events = marker.rows(CHANGES);
    let expected = json!([
        [DIMENSION, "Score", null, "2", "marker", marker.id],
        [DIMENSION, "Comment", null, "No score changes here.", "marker", marker.id],
        [MARK, "Score", null, "7", "marker", marker.id],
        [TASK, "Status", "0", "3", "admin", admin.id],
        [ANSWER, "ActualScore", "0", "7", "admin", admin.id],
    ]);
    assert_eq!(pick_each(&events, &["Entity", "Property", "OldValue", "NewValue", "UserName", "UserID"]), expected);
    assert_eq!(events[3]["TimeStampUtc"], admin.rows(&format!("{ANSWER}/AnswerAuditLogs"))[0]["TimeStampUtc"]);
    assert_eq!(admin.rows(&format!("{TASK}/AuditEvents")), events);

    admin.delete(RESULT).expect(204);
    assert_eq!(pick_each(&marker.rows(CHANGES)[..events.len()], TOLD), pick_each(&events, TOLD));
}

#[test]
fn a_total_or_status_set_by_hand_is_kept_too() {
    let server = Server::demo();
    let admin = server.admin();
    let name = admin.read(RESULT)["FirstName"].take();
    admin.patch(RESULT, json!({ "Status": 1, "TotalScore": 19, "FirstName": "Ann" })).expect(204);
    admin.patch(RESULT, json!({ "PercentageScore": 100 })).expect(204);
    let events = admin.rows(CHANGES);
    let expected = json!([
        [RESULT, "FirstName", name, "Ann"],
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

#[test]
fn a_replaced_text_comment_or_rubric_is_kept() {
    let server = Server::demo();
    let admin = server.admin();
    let last = admin.rows("AuditEvents").pop().unwrap()["ID"].take();
    let preview = admin.read(ANSWER)["AnswerTruncated"].take();
    let instructions = admin.read(RUBRIC)["Instructions"].take();
    admin.request("PUT", &format!("{ANSWER}/$value")).body("text/plain", "Second thoughts").send().expect(204);
    admin.request("PUT", &format!("{QUESTION}/$value")).body("text/plain", "Why not?").send().expect(204);
    for body in [json!({ "Comments": "Harsh" }), json!({ "Comments": "Kind" }), json!({ "Annotated": "<b>No</b>" })] {
        admin.request("PUT", MARK).header("If-Match", "*").json(body).send().expect(204);
    }
    admin.patch(RUBRIC, json!({ "Instructions": "Be fair." })).expect(204);
    admin.post("Rubrics", json!({ "ID": 1, "Dimensions": [{ "ID": 1, "Name": "Style" }] })).expect(201);
    admin.patch("Dimensions(1)", json!({ "MaxScore": 3 })).expect(204);
    admin.delete("Dimensions(1)").expect(204);
    let deleted = json!({ "RubricID": "1", "Order": "1", "Name": "Style", "MaxScore": "3" }).to_string();
    let expected = json!([
        [ANSWER, "Text", preview, "Second thoughts", "admin"],
        [QUESTION, "Text", null, null, "admin"],
        [MARK, "Comments", null, "Harsh", "admin"],
        [MARK, "Comments", "Harsh", "Kind", "admin"],
        [MARK, "Comments", "Kind", null, "admin"],
        [MARK, "Annotated", null, "<b>No</b>", "admin"],
        [RUBRIC, "Instructions", instructions, "Be fair.", "admin"],
        ["Rubrics(1)", "Created", null, null, "admin"],
        ["Dimensions(1)", "Created", null, null, "admin"],
        ["Dimensions(1)", "MaxScore", "0", "3", "admin"],
        ["Dimensions(1)", "Deleted", deleted, null, "admin"],
    ]);
    assert_eq!(pick_each(&admin.rows(&format!("AuditEvents?$filter=ID gt {last}")), TOLD), expected);
}

#[test]
fn a_deleted_results_events_do_not_pass_to_the_next_with_its_id() {
    let server = Server::demo();
    let admin = server.admin();
    save(&admin, 7).expect(204);
    admin.delete(RESULT).expect(204);
    let trail =
        |filter: &str| pick_each(&admin.rows(&format!("AuditEvents?$filter={filter}")), &["Property", "UserName"]);
    let first = json!([["Created", "(demo)"], ["Score", "admin"], ["Deleted", "admin"]]);
    assert_eq!(trail("ResultID eq 1385113458"), first);

    let next = json!({ "ID": 1_385_113_458, "AssessmentID": ASSESSMENT_ID, "Answers": [{ "QuestionID": ESSAY_ID }] });
    server.user("registrar", "admin").post("Results", next).expect(201);
    assert_eq!(trail("ResultID eq 1385113458"), json!([["Created", "registrar"]]));
    assert_eq!(trail("DeletedResultID eq 1385113458"), first);
    assert_eq!(count(&admin, &format!("{TASK}/AuditEvents")), 0);
}

#[test]
fn an_import_records_only_what_it_changes() {
    let server = Server::demo();
    let import = |text: &str| {
        let answers = format!("QuestionID,ResultID,Text\n{ESSAY_ID},1385113458,{text}\n");
        server.folder.import(&[("Answers.csv", &answers)]).ok();
        pick_each(&server.admin().rows(CHANGES), &["Property", "NewValue"])
    };
    assert_eq!(import("Once"), json!([["Text", "Once"]]));
    assert_eq!(import("Once"), json!([["Text", "Once"]]));
    assert_eq!(import("Once more"), json!([["Text", "Once"], ["Text", "Once more"]]));
}

#[test]
fn an_old_export_overwrites_no_event_and_its_orphans_join_no_new_result() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Assessments", json!({ "ID": 1 })).expect(201);
    let events = "ID,TimeStampUtc,UserName,EntitySet,Entity,Property,ResultID,EmptyText\n\
        1,2020-01-01T00:00:00Z,ann,Results,Results(5),Status,5,\n\
        2,2020-01-02T00:00:00Z,bob,Results,Results(5),Status,5,\n";
    for _ in 0..2 {
        server.folder.import(&[("AuditEvents.csv", events)]).ok();
    }
    admin.post("Results", json!({ "ID": 5, "AssessmentID": 1 })).expect(201);
    let expected = json!([["admin", null, null], ["ann", null, 5], ["bob", null, 5], ["admin", 5, null]]);
    assert_eq!(pick_each(&admin.rows("AuditEvents"), &["UserName", "ResultID", "DeletedResultID"]), expected);
}

#[test]
fn an_export_gives_a_deleted_results_events_to_no_other_with_its_id() {
    let result = |name: &str| json!({ "ID": 1, "AssessmentID": 1, "ParticipantName": name });
    let (source, other) = (Server::empty(), Server::empty());
    for server in [&source, &other] {
        server.admin().post("Assessments", json!({ "ID": 1 })).expect(201);
    }
    source.admin().post("Results", result("Ann")).expect(201);
    source.admin().delete("Results(1)").expect(204);
    let export = source.folder.export();
    for server in [&source, &other] {
        server.user("registrar", "admin").post("Results", result("Bob")).expect(201);
        for _ in 0..2 {
            server.folder.run(&["import", &export]).ok();
            let trail =
                |filter| pick_each(&server.admin().rows(&format!("AuditEvents?$filter={filter}")), &["UserName"]);
            assert_eq!(trail("ResultID eq 1"), json!([["registrar"]]));
            assert_eq!(trail("DeletedResultID eq 1"), json!([["admin"], ["admin"]]));
        }
    }
}

/// Any other might have been a contributor of its submission, which nothing records any more.
#[test]
fn a_deleted_results_draft_marks_are_read_only_by_admins_and_whoever_gave_them() {
    let server = Server::demo();
    let marker = server.user("marker", "scorer");
    save(&marker, 7).expect(204);
    let imported = format!("QuestionID,RubricID,ResultID,Order,Comment\n{ESSAY_ID},1102098584,1385113458,1,Thin\n");
    server.folder.import(&[("DimensionScores.csv", &imported)]).ok();
    server.admin().delete(RESULT).expect(204);
    let readers = [server.admin(), marker, server.role("scorer"), server.role("reporter")];
    let seen = readers.map(|reader| pick_each(&reader.rows(CHANGES), &["NewValue"]));
    assert_eq!(json!(seen), json!([[["7"], ["Thin"], [null]], [["7"], [null]], [[null]], [[null]]]));
}
