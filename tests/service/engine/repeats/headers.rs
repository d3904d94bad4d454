//! Which requests are rejected, and how a service says that it takes repeatable ones.

use serde_json::json;

use super::{ID, groups, new_group};
use crate::harness::contest::clocked_server;
use crate::harness::repeats::FIRST_SENT;

#[test]
fn unfit_headers_are_rejected_and_nothing_is_done() {
    let server = clocked_server(&[]);
    let (admin, long) = (server.admin(), "a".repeat(256));
    let cases = [
        (Some(ID), None, 400),
        (None, Some(FIRST_SENT), 400),
        (Some(&long), Some(FIRST_SENT), 400),
        (Some(ID), Some("2031-01-15T12:00:00Z"), 400),
        (Some(ID), Some("Wed, 15 Jan 2031 12:00:00 +0000"), 400),
        (Some(ID), Some("Thu, 15 Jan 2031 12:00:00 GMT"), 400),
        (Some(ID), Some("Tue, 14 Jan 2031 11:59:59 GMT"), 412),
        (Some(ID), Some("Fri, 31 Dec 9999 23:59:59 GMT"), 400),
        (Some(ID), Some("Fri, 17 Jan 2031 12:00:00 GMT"), 412),
    ];
    for (id, first_sent, status) in cases {
        let team = admin.on("rest").request("POST", "repo/v1/team").json(json!({ "name": "Gulls" }));
        for request in [new_group(&admin, "A"), team] {
            let headers = [("Repeatability-Request-ID", id), ("Repeatability-First-Sent", first_sent)];
            let given = headers.into_iter().filter_map(|(name, value)| Some((name, value?)));
            given.fold(request, |request, (name, value)| request.header(name, value)).send().rejected(status);
        }
    }
    new_group(&admin, "A").repeatable(ID).header("Repeatability-Request-ID", "other").send().rejected(400);
    new_group(&server.anonymous(), "A").repeatable(ID).send().rejected(401);
    assert_eq!((groups(&admin), admin.rows("Teams").len()), (0, 0));

    let read = admin.request("GET", "Groups").header("Repeatability-Request-ID", ID).send().expect(200);
    assert_eq!(read.header("Repeatability-Result"), None);
    assert_eq!(new_group(&admin, "A").send().expect(201).header("Repeatability-Result"), None);
}

#[test]
fn an_id_serves_one_request_of_one_user() {
    let server = clocked_server(&[]);
    let admin = server.admin();
    new_group(&admin, "A").repeatable(ID).send().accepted(201);
    new_group(&admin, "A").repeatable(&ID.to_uppercase()).header("User-Agent", "another").send().accepted(201);
    let later = new_group(&admin, "A").header("Repeatability-First-Sent", "Wed, 15 Jan 2031 12:00:01 GMT");
    later.header("Repeatability-Request-ID", ID).send().rejected(400);
    for other in [
        new_group(&admin, "B"),
        new_group(&admin, "A").header("Prefer", "return=minimal"),
        new_group(&admin.on("deliveryodata"), "A"),
        admin.request("POST", "Assessments").json(json!({ "Description": "A" })),
        admin.on("rest").request("POST", "repo/v1/team").json(json!({ "name": "A" })),
    ] {
        assert!(other.repeatable(ID).send().rejected(400).text().contains("different request"));
    }
    assert_eq!(groups(&admin), 1);
    new_group(&server.user("second", "admin"), "A").repeatable(ID).send().accepted(201);
    assert_eq!(groups(&admin), 2);
}

#[test]
fn a_write_that_cannot_be_repeatable_says_so_and_is_not_done() {
    let server = clocked_server(&[]).with_real_passwords();
    let (admin, stranger) = (server.admin().on("rest"), server.anonymous().on("rest"));
    admin.on("odata").post("Assessments", json!({ "ID": 1 })).expect(201);
    admin.on("odata").post("Results", json!({ "AssessmentID": 1, "ParticipantName": "Ada" })).expect(201);
    let session = admin.bearer(admin.post("auth/v1/session", json!({})).json()["token"].as_str().unwrap());
    let tokens = || server.folder.run(&["token", "list"]).ok();
    let before = tokens();
    for request in [
        admin.request("POST", "auth/v1/session"),
        session.request("DELETE", "auth/v1/session"),
        admin.request("POST", "purge").json(json!({ "participantName": "Ada" })),
        stranger.request("PUT", "file/v1/file/multipart/1/part/1").body("text/plain", "abc"),
    ] {
        request.repeatable(ID).send().rejected(501);
    }
    assert_eq!((tokens(), admin.on("odata").rows("Results").len()), (before, 1));
}

#[test]
fn only_the_v4_metadata_announces_it_and_other_origins_may_read_the_result() {
    let server = clocked_server(&["--cors-origin", "https://app.invalid"]);
    let admin = server.admin();
    let terms = admin.get("$metadata").expect(200).text();
    for term in ["Supported", "DeleteWithRequestIDSupported", "DeleteWithClientIDSupported"] {
        assert!(terms.contains(&format!("Term=\"Org.OData.Repeatability.V1.{term}\"")), "{term}");
    }
    assert!(!admin.on("deliveryodata").get("$metadata").expect(200).text().contains("Repeatability"));
    let reply = new_group(&admin, "A").repeatable(ID).header("Origin", "https://app.invalid").send().accepted(201);
    assert!(reply.header("Access-Control-Expose-Headers").unwrap().contains("repeatability-result"));
}
