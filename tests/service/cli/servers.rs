//! `demo` and `serve`.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::demo::{TASK, set_status};
use crate::harness::rows::{count, pick};
use crate::harness::{Folder, Server, eventually};

/// The quoted arguments of the `curl` line that a demo printed, with the URL's origin dropped.
fn suggested_call(printed: &str) -> (&str, &str) {
    let parts: Vec<_> = printed.lines().find(|line| line.starts_with("curl ")).unwrap().split('\'').collect();
    (parts[1], &parts[3][parts[3].find("/odata/").unwrap()..])
}

#[test]
fn the_demo_prints_working_credentials_and_keeps_its_data_on_the_next_run() {
    let folder = Arc::new(Folder::empty());
    let first = Server::start(Arc::clone(&folder), &["demo"]);
    set_status(&first.admin(), TASK, 2);
    let address = first.address.clone();
    let (_, welcome) = first.stop();
    assert!(welcome.contains(&format!("'http://{address}/odata/12345/")), "{welcome}");

    let second = Server::start(Arc::clone(&folder), &["demo"]);
    let logins: Vec<_> = welcome.lines().filter_map(|line| line.strip_prefix("demo-")?.split_once(':')).collect();
    assert_eq!(logins.len(), 5);
    for (role, password) in &logins {
        let user = second.anonymous().basic(&format!("demo-{role}"), password);
        assert_eq!(user.read("/rest/12345/auth/v1/session")["role"], *role);
    }
    let scorer = second.anonymous().basic("demo-scorer", logins[1].1);
    assert_eq!((count(&scorer, "ScoringTasks"), scorer.read(TASK)["Status"].clone()), (303, json!(2)));
    let (login, url) = suggested_call(&welcome);
    let (name, password) = login.split_once(':').unwrap();
    assert_eq!(second.anonymous().basic(name, password).rows(url).len(), 3);
    let (_, welcome_back) = second.stop();
    assert!(logins.iter().all(|(_, password)| !welcome_back.contains(password)));

    let third = Server::start(folder, &["serve"]);
    let (header, url) = suggested_call(&welcome_back);
    assert_eq!(third.anonymous().bearer(header.strip_prefix("Authorization: Bearer ").unwrap()).rows(url).len(), 3);
    assert!(!Server::first_demo().stop().1.contains(password));
}

#[test]
fn a_demo_that_cannot_listen_makes_no_passwords_that_nobody_would_see() {
    let (taken, folder) = (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), Folder::empty());
    assert_refused(folder.run(&["demo", "--listen", &taken.local_addr().unwrap().to_string()]), "cannot listen on");
    assert_eq!(folder.run(&["tenant", "list"]).ok(), "");
}

#[test]
fn sigterm_lets_a_request_finish_and_ends_cleanly() {
    let server = Server::empty();
    let (credentials, folder) = (server.admin().authorization.unwrap(), Arc::clone(&server.folder));
    let mut socket = TcpStream::connect(&server.address).unwrap();
    let head = "POST /odata/12345/Groups HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\nContent-Length: 2";
    write!(socket, "{head}\r\nExpect: 100-continue\r\nAuthorization: {credentials}\r\n\r\n").unwrap();
    let mut go_on = [0; 25];
    socket.read_exact(&mut go_on).unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");

    server.terminate();
    eventually("the start of the stop", || server.log().contains("stopping"));
    socket.write_all(b"{}").unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 201"), "{reply}");
    drop(socket);
    let (status, printed) = server.wait();
    assert_eq!((status.code(), printed.as_str()), (Some(0), ""));
    assert_eq!(count(&Server::start(folder, &["serve"]).role("reporter"), "Groups"), 1);
}

#[test]
fn health_needs_neither_credentials_nor_a_tenant() {
    let server = Server::start(Folder::empty(), &["serve"]);
    assert_eq!(server.anonymous().read("/health"), json!({ "status": "ok" }));
    server.anonymous().get("Groups").refused(404, "NotFound");
    server.folder.run(&["tenant", "add", "12345"]).ok();
    server.admin().get("Groups").expect(200);
}

#[test]
fn the_log_is_json_lines_that_leave_out_queries() {
    let server = Server::empty();
    let admin = server.admin();
    admin.get("Results?$filter=LastName eq Private").expect(400);
    eventually("the log line", || server.log().contains("Results"));
    let lines: Vec<Value> = server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().all(|line| line["timestamp"].is_string() && line["level"] == "INFO"));
    let request = lines.iter().find(|line| line["status"] == 400).unwrap();
    assert_eq!(pick(request, &["method", "path", "user"]), json!(["GET", "/odata/12345/Results", admin.id]));
    assert!(!server.log().contains("Private"));
}

#[test]
fn links_are_built_from_the_public_url() {
    let server = Server::start(Folder::with_tenant(), &["serve", "--public-url", "https://example.org/marks/"]);
    let created = server.admin().post("Groups", json!({})).expect(201);
    assert_eq!(created.header("location"), Some("https://example.org/marks/odata/12345/Groups(1)"));
    assert!(!created.text().contains(&server.address));
    assert_refused(server.folder.run(&["serve", "--public-url", "example.org"]), "https://");
}
