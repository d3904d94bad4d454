//! How long a text or a lease may be.

use serde_json::json;

use crate::harness::Server;
use crate::harness::demo::*;

#[test]
fn a_lease_of_63_years_and_a_comment_of_15_megabytes_are_refused() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let lease = scorer.post("ClaimScoringTask", json!({ "LeaseSeconds": 2_000_000_000 }));
    assert!(lease.refused(400, "InvalidValue").contains("from 1 to 2592000"));
    let comment = scorer.patch(DIMENSION, json!({ "Comment": "x".repeat(15_000_000) }));
    assert!(comment.refused(400, "InvalidValue").contains("at most 100000 characters"));
    let filter = scorer.post("ClaimScoringTask", json!({ "Filter": "true or ".repeat(10_000) + "true" }));
    assert!(filter.refused(400, "InvalidValue").contains("at most 61440 bytes"));
}

#[test]
fn each_limit_is_a_setting_and_binds_only_what_a_request_changes() {
    let server = Server::demo_with(&["--max-text-length=5", "--max-annotated-length=9", "--max-lease-seconds=60"]);
    let admin = server.admin();
    let group = format!("Groups({})", admin.rows("Groups")[0]["ID"]);
    for (url, property, most) in [
        (MARK, "Comments", 5),
        (MARK, "Annotated", 9),
        (DIMENSION, "Comment", 5),
        (RESULT, "ParticipantDetails", 5),
        (QUESTION, "Description", 5),
        (RUBRIC, "Instructions", 5),
        ("Dimensions(2204501)", "Name", 5),
        (&format!("Assessments({ASSESSMENT_ID})"), "Author", 5),
        (&group, "Description", 5),
    ] {
        let write =
            |length| admin.request("PATCH", url).header("If-Match", "*").json(json!({ property: "é".repeat(length) }));
        let message = write(most + 1).send().refused(400, "InvalidValue");
        assert!(message.starts_with(property) && message.contains(&format!("at most {most} ")), "{message}");
        write(most).send().expect(204);
    }
    admin.post("ClaimScoringTask", json!({ "LeaseSeconds": 61 })).refused(400, "InvalidValue");
    admin.post("ClaimScoringTask", json!({})).expect(200);
}
