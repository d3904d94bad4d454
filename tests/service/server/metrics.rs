//! `/metrics`.

use crate::harness::{Folder, Server};

#[test]
fn latency_is_counted_by_route_behind_a_token_of_its_own() {
    let server = Server::start(Folder::with_tenant(), &["serve", "--metrics-token", "scrape"]);
    let admin = server.admin();
    for url in ["Groups", "Groups?$top=1", "Groups(9)", "Nonsense", "Rubbish"] {
        admin.get(url);
    }
    for stranger in [server.anonymous(), admin, server.anonymous().bearer("scrap")] {
        stranger.get("/metrics").expect(401);
    }
    let report = server.anonymous().bearer("scrape").get("/metrics").expect(200).text();
    for (route, status, count) in [("Groups", 200, 2), ("Groups", 404, 1), ("other", 404, 2)] {
        let labels = format!("root=\"odata\",route=\"{route}\",method=\"GET\",status=\"{status}\"");
        let line = format!("scorebook_request_duration_seconds_count{{{labels}}} {count}\n");
        assert!(report.contains(&line), "{line} is not in {report}");
    }
}

#[test]
fn metrics_are_closed_when_there_is_no_token() {
    let server = Server::empty();
    server.anonymous().get("/metrics").expect(401);
    server.anonymous().bearer("").get("/metrics").expect(401);
}
