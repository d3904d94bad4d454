//! Sends every example in the tables of `docs/odata.md`, so that they stay true.

use crate::harness::{Client, Reply, Server};

const MANUAL: &str = include_str!("../../../docs/odata.md");
/// In the order of the columns.
const VERSIONS: [(&str, &str); 4] = [("odatav2", "2.0"), ("deliveryodata", "3.0"), ("odata", "4.0"), ("odata", "4.01")];

/// The cells of the rows below a heading that have an example.
fn rows(heading: &str) -> Vec<Vec<&'static str>> {
    let section = MANUAL.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let rows = section.lines().filter(|line| line.starts_with("| ") && !line.contains("| Example |"));
    rows.map(|row| row.trim_matches('|').split('|').map(str::trim).collect()).collect()
}

/// An example is a request line in backticks, then perhaps headers and a body in backticks of their own.
fn send(client: &Client, example: &str, version: &str) -> Reply {
    let mut spans = example.split('`').skip(1).step_by(2);
    let (method, url) = spans.next().unwrap().split_once(' ').unwrap();
    let request = client.request(method, url).header("OData-MaxVersion", version);
    let request = spans.fold(request, |request, span| match (span.chars().next(), span.split_once(": ")) {
        (Some('{'), _) => request.body("application/json", span),
        (_, Some((name, value))) => request.header(name, value),
        _ => request.body("text/plain", span),
    });
    request.send()
}

#[test]
fn each_version_supports_what_its_column_says() {
    let rows = rows("What each version supports");
    assert!(rows.len() > 40);
    let mut wrong = Vec::new();
    for (column, (root, version)) in VERSIONS.into_iter().enumerate() {
        let server = Server::demo();
        for row in &rows {
            let reply = send(&server.admin().on(root), row[1], version);
            if !matches!((row[2 + column], reply.status), ("yes", 200..300) | ("no", 400..500)) {
                wrong.push(format!("{} in {version}: {} {:.200}", row[0], reply.status, reply.text()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn what_is_listed_as_not_implemented_is_501() {
    let (server, rows) = (Server::demo(), rows("Not implemented"));
    assert!(rows.len() > 10);
    for row in rows {
        send(&server.admin(), row[1], "4.01").refused(501, "NotImplemented");
    }
}
