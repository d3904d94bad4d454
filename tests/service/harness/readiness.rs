//! What a monitor is told. An answer is reused for a second, so each of these waits for it to change.

use serde_json::json;

use super::{Server, TENANT, eventually};

pub fn assert_ready(server: &Server) {
    eventually("readiness", || server.anonymous().get("/ready").status == 200);
    assert_eq!(server.anonymous().read(&format!("/ready/{TENANT}")), json!({ "status": "ready" }));
}

/// The server is alive all the same, and does not name the tenant.
pub fn assert_unready(server: &Server, cause: &str) {
    let monitor = server.anonymous();
    for url in ["/ready".to_owned(), format!("/ready/{TENANT}")] {
        eventually(cause, || monitor.get(&url).text().contains(cause));
        let reply = monitor.get(&url).expect(503);
        assert!(reply.json()["status"] == "unready" && !reply.text().contains(TENANT), "{}", reply.text());
    }
    assert_eq!(monitor.read("/health"), json!({ "status": "ok" }));
}
