//! The memory that bodies take: one budget for all of them, of which each caller has a share.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::harness::batch::{batch, change_set, part};
use crate::harness::rows::count;
use crate::harness::{Client, Folder, Server, TENANT, eventually};

/// A user's share of this holds one body of [`LARGE`] bytes as it arrives, and not two.
const TIGHT: [&str; 7] =
    ["serve", "--max-body-memory", "20000000", "--body-wait-ms", "50", "--client-timeout-ms", "3600000"];
const LARGE: usize = 1_000_000;

/// Announces a body, and returns once the server has made room for it. The body never comes.
fn stall(server: &Server, client: &Client, path: &str, length: usize) -> TcpStream {
    let mut socket = TcpStream::connect(&server.address).unwrap();
    let credentials: String = client.authorization.iter().map(|sent| format!("Authorization: {sent}\r\n")).collect();
    let framing = format!("Content-Type: application/json\r\nContent-Length: {length}\r\nExpect: 100-continue");
    write!(socket, "POST {path} HTTP/1.1\r\nHost: here\r\n{credentials}{framing}\r\n\r\n").unwrap();
    assert_eq!(BufReader::new(&socket).lines().next().unwrap().unwrap(), "HTTP/1.1 100 Continue");
    socket
}

fn padded(body: &Value, length: usize) -> String {
    let text = body.to_string();
    format!("{text}{}", " ".repeat(length - text.len()))
}

#[test]
fn one_users_large_bodies_wait_for_each_other_on_every_root_and_for_nobody_elses() {
    let server = Server::start(Folder::with_tenant(), &TIGHT);
    let (greedy, other) = (server.admin(), server.user("other", "admin"));
    let send = |client: &Client, path: &str, body: Value, length| {
        client.request("POST", path).body("application/json", padded(&body, length)).send()
    };
    let stalled = stall(&server, &greedy, &format!("/odata/{TENANT}/Groups"), LARGE);
    for (path, body, status) in [
        ("/odata/12345/Groups", json!({}), 201),
        ("/deliveryodata/12345/Groups", json!({}), 201),
        ("/odata/12345/$batch", json!({ "requests": [] }), 200),
        ("/rest/12345/repo/v1/teamList", json!({ "list": [] }), 200),
    ] {
        let refusal = send(&greedy, path, body.clone(), LARGE).expect(503);
        assert!(refusal.text().contains("no memory free") && refusal.header("Retry-After").is_some());
        send(&greedy, path, body.clone(), 100).expect(status);
        send(&other, path, body, LARGE).expect(status);
    }
    drop(stalled);
    eventually("room for the body", || send(&greedy, "Groups", json!({}), LARGE).status == 201);
}

#[test]
fn small_saves_go_through_while_large_bodies_fill_the_budget() {
    let server = Server::start(Folder::with_tenant(), &TIGHT);
    let _stalled = stall(&server, &server.admin(), &format!("/odata/{TENANT}/Groups"), 16 << 20);
    let other = server.user("other", "admin");
    other.request("POST", "Groups").body("application/json", padded(&json!({}), LARGE)).send().expect(503);
    other.post("Groups", json!({ "Name": "Evening class" })).expect(201);
}

#[test]
fn a_stranger_may_send_only_a_small_body_and_few_at_once() {
    let server = Server::start(Folder::with_tenant(), &TIGHT);
    let (stranger, path) = (server.anonymous(), format!("/rest/{TENANT}/repo/v1/teamList"));
    let send = |client: &Client, length| {
        client.request("POST", &path).body("application/json", padded(&json!({ "list": [] }), length)).send()
    };
    send(&stranger, 65_536).expect(200);
    assert!(send(&stranger, 65_537).expect(413).text().contains("Sign in to send more"));

    let _stalled = [(); 3].map(|()| stall(&server, &stranger, &path, 65_536));
    send(&stranger, 65_536).expect(503);
    send(&server.role("participant"), 65_536).expect(200);
}

#[test]
fn the_values_in_a_body_are_counted_over_a_whole_batch() {
    let server = Server::start(Folder::with_tenant(), &["serve", "--max-body-values", "100"]);
    let admin = server.admin();
    let group = |values: usize| json!({ "@note.list": vec![0; values - 2], "@note.text": ",".repeat(200) });
    admin.post("Groups", group(99)).expect(201);
    assert!(admin.post("Groups", group(100)).refused(413, "TooLarge").contains("more than 100 values"));
    admin.on("rest").post("repo/v1/teamList", json!({ "list": vec![1; 100] })).expect(413);

    let creates = |total| change_set(&vec![part("", "POST Groups", Some(group(40))); total]);
    batch(&admin, &[creates(3)]).send().refused(413, "TooLarge");
    batch(&admin, &[creates(2)]).send().expect(200);
    assert_eq!(count(&admin, "Groups"), 3);
}
