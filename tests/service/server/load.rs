//! Heavy queries end at their deadline or with their client, and never hold up the light ones.

use serde_json::json;

use crate::harness::endless_query::{ENDLESS, occupy};
use crate::harness::{Server, eventually, race};

/// Too long for a quick read, and soon over.
const LONG: &str = "Answers/$count?$filter=$root/Answers/any(a:ActualScore add a/ActualScore lt 0)";
const ONE_SLOT: [&str; 6] = ["--max-long-queries", "1", "--max-waiting-queries", "0", "--query-timeout-ms", "3600000"];

#[test]
fn a_query_stops_at_its_deadline() {
    let server = Server::demo_with(&["--query-timeout-ms", "300"]);
    let admin = server.admin();
    let reply = admin.get(ENDLESS);
    assert_eq!(reply.header("Retry-After"), Some("1"));
    reply.refused(503, "QueryTimeout");
    assert_eq!(admin.read("ScoringTasks/$count"), 303);
}

#[test]
fn a_claim_with_an_endless_filter_does_not_keep_the_writer() {
    let server = Server::demo_with(&["--query-timeout-ms", "300"]);
    let filter = ENDLESS.split_once("$filter=").unwrap().1.replace("c:ActualScore", "c:Status");
    server.admin().post("ClaimScoringTask", json!({ "Filter": filter })).refused(503, "QueryTimeout");
    server.admin().post("Groups", json!({ "Name": "Evening class" })).expect(201);
}

#[test]
fn overload_is_refused_and_ends_when_the_client_leaves() {
    let server = Server::demo_with(&ONE_SLOT);
    let admin = server.admin();
    assert_eq!(admin.read(LONG), 0);

    // A probe can take the slot just before the endless query asks for it, so ask again until that has it.
    let mut connections = Vec::new();
    eventually("overload", || {
        connections.push(occupy(&server, &admin));
        admin.get(LONG).status == 503
    });
    let refusal = admin.get(LONG);
    assert_eq!(refusal.header("Retry-After"), Some("1"));
    refusal.refused(503, "Unavailable");
    assert_eq!(admin.read("Results(1385113458)")["ID"], 1385113458);
    admin.post("Groups", json!({ "Name": "Evening class" })).expect(201);

    drop(connections);
    eventually("the slot's release", || admin.get(LONG).status == 200);
}

#[test]
fn a_user_who_has_used_up_their_share_of_long_queries_leaves_room_for_others() {
    let limits = ["--max-long-queries", "4", "--max-waiting-queries", "4", "--query-timeout-ms", "3600000"];
    let server = Server::demo_with(&limits);
    let greedy = server.role("reporter");
    let mut connections = Vec::new();
    // With two, one runs and one waits. Any more are refused, as would all be without shares once there are eight.
    eventually("the end of the share", || {
        connections.extend([(); 8].map(|()| occupy(&server, &greedy)));
        server.log().contains("503")
    });
    assert!(greedy.get(LONG).refused(503, "Unavailable").contains("as many long queries in progress as one caller"));
    assert_eq!(server.admin().read(LONG), 0);
}

#[test]
fn a_write_that_fails_takes_none_of_its_group_with_it() {
    let server = Server::empty();
    let admin = server.admin();
    let statuses = race(32, |number| {
        // An odd request stores its first group before the second is refused.
        let twin = format!("Class {}", if number % 2 == 1 { number } else { number + 100 });
        let body = json!({ "Name": format!("Class {number}"), "SubGroups": [{ "Name": twin }] });
        admin.post("Groups", body).status
    });
    assert_eq!(statuses, [201, 409].repeat(16));
    let mut stored: Vec<_> = admin.rows("Groups").iter().map(|group| group["Name"].to_string()).collect();
    let mut wanted: Vec<_> = (0..32).step_by(2).flat_map(|n| [n, n + 100]).map(|n| format!("\"Class {n}\"")).collect();
    stored.sort();
    wanted.sort();
    assert_eq!(stored, wanted);
}
