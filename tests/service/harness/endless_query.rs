//! A query that keeps the server busy for as long as a test likes.

use std::io::Write;
use std::net::TcpStream;

use super::{Client, Server};

/// Compares every four answers of the demo, which would take hours.
pub const ENDLESS: &str = "Answers/$count?$filter=$root/Answers/any(a:$root/Answers/any(b:$root/Answers/any(\
                       c:ActualScore add a/ActualScore add b/ActualScore add c/ActualScore lt 0)))";

/// Keeps an endless query running until the connection is dropped.
pub fn occupy(server: &Server, client: &Client) -> TcpStream {
    send_and_hold(server, client, &format!("GET /odata/12345/{}", ENDLESS.replace(' ', "%20")), "")
}

/// Sends a request and does not wait for its reply. `start` is its method and path.
pub fn send_and_hold(server: &Server, client: &Client, start: &str, json: &str) -> TcpStream {
    let mut connection = TcpStream::connect(&server.address).unwrap();
    let credentials = client.authorization.as_ref().unwrap();
    let content = format!("Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{json}", json.len());
    write!(connection, "{start} HTTP/1.1\r\nHost: here\r\nAuthorization: {credentials}\r\n{content}").unwrap();
    connection
}
