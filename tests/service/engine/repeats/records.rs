//! What is kept of a repeatable request, and for how long.

use serde_json::json;

use super::{ID, groups, new_group};
use crate::harness::contest::{Contest, clocked_server};
use crate::harness::{Client, Server, eventually};

fn records(server: &Server) -> usize {
    server.folder.sql(r#"SELECT "FirstSent" FROM "RepeatRecords""#).len()
}

#[test]
fn old_records_are_removed_and_a_longer_window_does_not_bring_their_requests_back() {
    let contest = Contest::on(clocked_server(&["--repeat-window-hours", "1"]), json!({}));
    let retry = |contest: &Contest| new_group(&contest.server.admin(), "A").repeatable(ID).send();
    retry(&contest).accepted(201);
    contest.set_time("2031-01-15T13:00:00Z");
    retry(&contest).accepted(201);
    contest.set_time("2031-01-15T13:05:00Z");
    retry(&contest).rejected(412).refused(412, "RepeatExpired");
    eventually("the record's removal", || records(&contest.server) == 0);

    let contest = contest.crash_and_restart(&[]);
    retry(&contest).rejected(412);
    assert_eq!(groups(&contest.server.admin()), 1);
}

#[test]
fn a_client_can_have_its_own_records_forgotten() {
    let server = clocked_server(&[]);
    let (admin, other) = (server.admin(), server.user("second", "admin"));
    for (user, id, client) in [(&admin, ID, "a"), (&admin, "2", "b"), (&admin, "3", "b"), (&other, ID, "b")] {
        new_group(user, "A").repeatable(id).header("Repeatability-Client-ID", client).send().accepted(201);
    }
    let by_id = format!("$RepeatableRequestWithRequestID/{}", ID.to_uppercase());
    for (url, left) in [(&*by_id, 3), (&by_id, 3), ("$RepeatableRequestWithClientID/b", 1)] {
        admin.delete(url).expect(204);
        assert_eq!(records(&server), left, "{url}");
    }
    other.delete("$RepeatableRequestsWithClientID/b").expect(204);
    assert_eq!(records(&server), 0);
}

#[test]
fn a_long_reply_is_given_again_without_its_body() {
    let server = clocked_server(&["--max-stored-reply", "1000"]);
    let (admin, long) = (server.admin(), "n".repeat(1_000));
    let group = || admin.request("POST", "Groups").json(json!({ "Description": long })).repeatable(ID).send();
    let (first, second) = (group().accepted(201), group().accepted(204));
    assert!(first.header("Location").is_some() && second.bytes.is_empty());
    assert_eq!([second.header("Location"), second.header("OData-EntityId")], [first.header("Location"); 2]);

    let team = json!({ "name": "Gulls", "description": long });
    let create = || admin.on("rest").request("POST", "repo/v1/team").json(team.clone()).repeatable("team").send();
    let [first, second] = [(); 2].map(|()| create().accepted(201).json());
    assert_eq!(second, json!({ "id": first["id"] }));
    assert_eq!((groups(&admin), admin.rows("Teams").len()), (1, 1));
}

#[test]
fn a_users_long_replies_are_kept_only_up_to_a_total() {
    let server = clocked_server(&["--max-user-stored-replies", "25000"]);
    let [ann, bob] = ["ann", "bob"].map(|name| server.user(name, "admin"));
    let retried = |user: &Client, id: &str, length: usize| {
        let body = json!({ "Description": "n".repeat(length) });
        let send = || user.request("POST", "Groups").json(body.clone()).repeatable(id).send();
        send().accepted(201);
        send().status
    };
    assert_eq!(["a", "b", "c"].map(|id| retried(&ann, id, 10_000)), [201, 201, 204]);
    assert_eq!((retried(&ann, "short", 6_000), retried(&bob, "a", 10_000)), (201, 201));
    assert_eq!(groups(&ann), 5);
}

#[test]
fn a_replay_neither_shows_nor_brings_back_what_was_purged() {
    let server = clocked_server(&[]);
    let admin = server.admin();
    admin.post("Assessments", json!({ "ID": 1 })).expect(201);
    let result = json!({ "AssessmentID": 1, "ParticipantName": "Zymurgy" });
    let create = || admin.request("POST", "Results").json(result.clone()).repeatable(ID).send();
    create().accepted(201);
    let upload = || {
        let request = admin.on("rest").request("POST", "file/v1/fileHandle?fileName=Zymurgy");
        request.body("text/plain", "abc").repeatable("file").send().accepted(201).json()
    };
    let handle = upload();
    let purge = |is_dry_run| json!({ "participantName": "Zymurgy", "dryRun": is_dry_run });
    admin.on("rest").post("purge", purge(true)).expect(200);
    assert!(create().accepted(201).text().contains("Zymurgy"));
    admin.on("rest").post("purge", purge(false)).expect(200);
    assert_eq!((create().accepted(204).text(), admin.rows("Results").len()), (String::new(), 0));
    assert_eq!(upload(), json!({ "id": handle["id"] }));
}

#[test]
fn neither_a_reply_nor_its_id_can_be_read_in_the_database() {
    let server = clocked_server(&[]);
    let reply = new_group(&server.admin(), "A").repeatable(ID).send().accepted(201).text();
    assert!(reply.contains("odata.context") && records(&server) == 1);
    let stored = server.folder.stored();
    for text in ["odata.context", "content-type", ID] {
        let as_hex: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
        assert!(!stored.contains(text) && !stored.contains(&as_hex), "{text}");
    }
}
