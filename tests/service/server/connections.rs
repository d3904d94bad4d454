//! What becomes of a connection when the reply comes before the request's body.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::json;

use crate::harness::{Server, TENANT};

#[test]
fn an_early_refusal_announces_the_close_and_lets_the_sender_finish() {
    let server = Server::empty();
    let body = vec![b' '; 4 << 20];
    for (path, status) in [(format!("/odatav2/{TENANT}/Groups"), "401"), ("/nowhere".to_owned(), "404")] {
        let mut socket = TcpStream::connect(&server.address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        write!(socket, "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
        let mut reply = BufReader::new(&socket);
        let head: Vec<_> = reply.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        assert!(head[0].contains(status), "{head:?}");
        assert!(head.iter().any(|line| line == "connection: close"), "{head:?}");

        (&socket).write_all(&body).unwrap();
        let mut error = String::new();
        reply.read_to_string(&mut error).unwrap();
        assert!(error.contains("message"), "{error}");
    }
}

#[test]
fn a_connection_stays_open_when_nothing_is_left_unread() {
    let server = Server::empty();
    assert_eq!(server.anonymous().get("Groups").expect(401).header("connection"), None);
    assert_eq!(server.admin().post("Groups", json!({ "Name": "Kept" })).expect(201).header("connection"), None);
}
