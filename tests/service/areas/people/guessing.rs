//! Guessing a password is slow, and does not lock its owner out.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::harness::{Client, Folder, Server, eventually};

const GUESSER: &str = "192.0.2.66";

fn behind_proxy() -> Server {
    Server::start(Folder::with_tenant(), &["serve", "--trusted-proxy", "127.0.0.1"])
}

fn status_from(client: &Client, address: &str) -> u16 {
    client.request("GET", "Groups").header("X-Forwarded-For", address).send().status
}

/// Plain sockets, since an attempt that gets a place in the queue is not answered for some seconds.
fn attempt(server: &Server, client: &Client, address: &str) -> TcpStream {
    let mut socket = TcpStream::connect(&server.address).unwrap();
    let headers = format!("Authorization: {}\r\nX-Forwarded-For: {address}", client.authorization.as_ref().unwrap());
    write!(socket, "GET /odata/12345/Groups HTTP/1.1\r\nHost: test\r\n{headers}\r\n\r\n").unwrap();
    socket.set_nonblocking(true).unwrap();
    socket
}

fn is_throttled(socket: &mut TcpStream) -> bool {
    let mut status = [0; 12];
    socket.read(&mut status).is_ok() && &status == b"HTTP/1.1 429"
}

/// Guesses at the admin's password until the server refuses to check any more. `address` is given each guess's number.
fn guess_until_throttled(server: &Server, address: impl Fn(usize) -> String) -> Vec<TcpStream> {
    let guess = |number: usize| attempt(server, &server.admin().basic("admin", &number.to_string()), &address(number));
    let mut guesses: Vec<_> = (0..150).map(guess).collect();
    eventually("a refusal to check any more guesses", || guesses.iter_mut().any(is_throttled));
    guesses
}

#[test]
fn the_owner_signs_in_from_another_address_while_someone_guesses() {
    let server = behind_proxy();
    let (owner, bystander) = (server.admin(), server.role("scorer"));
    // Only the last hop is the proxy's word.
    let _guesses = guess_until_throttled(&server, |number| format!("198.51.100.{number}, {GUESSER}"));
    assert_eq!(status_from(&owner, "198.51.100.7"), 200);
    assert_eq!(status_from(&bystander, GUESSER), 200);
}

#[test]
fn a_guesser_cannot_tell_the_password_of_a_signed_in_user_by_its_skipping_the_queue() {
    let server = behind_proxy();
    let owner = server.admin();
    let token = owner.bearer(&server.folder.run(&["token", "add", "admin"]).ok());
    assert_eq!(status_from(&owner, GUESSER), 200);
    let _guesses = guess_until_throttled(&server, |_| GUESSER.into());
    let mut right: Vec<_> = (0..20).map(|_| attempt(&server, &owner, GUESSER)).collect();
    eventually("a refusal to check the right password", || right.iter_mut().any(is_throttled));
    assert_eq!(status_from(&token, GUESSER), 200);
}

#[test]
fn guessing_from_many_addresses_is_throttled_but_not_the_owner_where_they_have_signed_in() {
    let server = behind_proxy();
    assert_eq!(status_from(&server.admin(), "203.0.113.7"), 200);
    let _guesses = guess_until_throttled(&server, |number| format!("198.51.100.{number}"));
    assert_eq!(status_from(&server.admin(), "203.0.113.7"), 200);
}

#[test]
fn a_forwarded_address_counts_only_from_a_trusted_proxy() {
    let server = Server::empty();
    assert_eq!(status_from(&server.admin(), "203.0.113.7"), 200);
    let _guesses = guess_until_throttled(&server, |_| GUESSER.into());
    let mut right: Vec<_> = (0..20).map(|_| attempt(&server, &server.admin(), "203.0.113.7")).collect();
    eventually("a refusal of the same peer", || right.iter_mut().any(is_throttled));
}
