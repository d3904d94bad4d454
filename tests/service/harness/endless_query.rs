//! A query that keeps the server busy for as long as a test likes.

use std::io::Write;
use std::net::TcpStream;

use super::{Client, Server};

/// Compares every four answers of the demo, which would take hours.
pub const ENDLESS: &str = "Answers/$count?$filter=$root/Answers/any(a:$root/Answers/any(b:$root/Answers/any(\
                       c:ActualScore add a/ActualScore add b/ActualScore add c/ActualScore lt 0)))";

/// Keeps an endless query running until the connection is dropped.
pub fn occupy(server: &Server, client: &Client) -> TcpStream {
    let mut connection = TcpStream::connect(&server.address).unwrap();
    let (url, credentials) = (ENDLESS.replace(' ', "%20"), client.authorization.as_ref().unwrap());
    write!(connection, "GET /odata/12345/{url} HTTP/1.1\r\nHost: here\r\nAuthorization: {credentials}\r\n\r\n")
        .unwrap();
    connection
}
