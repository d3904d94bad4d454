//! ETags and preconditions.

use serde_json::json;

use super::{ROOTS, get_with};
use crate::harness::Server;
use crate::harness::demo::{MARK, TASK};
use crate::harness::rows::etag;

#[test]
fn an_unchanged_entity_is_304_until_it_is_written() {
    let server = Server::demo();
    for (root, in_body) in ROOTS.into_iter().zip(["/@odata.etag", "/odata.etag", "/d/__metadata/etag"]) {
        let client = server.admin().on(root);
        let tag = etag(&client, TASK);
        assert_eq!(client.read(TASK).pointer(in_body).unwrap(), &json!(tag));
        for url in [TASK.to_owned(), format!("{TASK}?$select=Status"), format!("{TASK}/Status")] {
            let reply = get_with(&client, &url, "If-None-Match", &format!("W/\"other\", {tag}")).expect(304);
            assert_eq!((reply.header("etag"), reply.bytes.len()), (Some(&*tag), 0));
        }
        let written = client.put(TASK, json!({ "Status": 1 })).expect(204);
        let fresh = get_with(&client, TASK, "If-None-Match", &tag).expect(200);
        assert_eq!(fresh.header("etag"), written.header("etag"));
        get_with(&client, TASK, "If-Match", &tag).refused(412, "PreconditionFailed");
    }
}

#[test]
fn a_read_that_reaches_other_entities_is_never_304() {
    let server = Server::demo();
    let admin = server.admin();
    let tag = etag(&admin, TASK);
    admin.patch("Groups(106)", json!({ "Description": "Changed" })).expect(204);
    assert_eq!(etag(&admin, TASK), tag);
    for root in ROOTS {
        let reply = get_with(&admin.on(root), &format!("{TASK}?$expand=Group"), "If-None-Match", &tag).expect(200);
        assert!(reply.text().contains("Changed"));
    }
    get_with(&admin, &format!("{TASK}?$compute=Group/Description as About"), "If-None-Match", &tag).expect(200);
}

#[test]
fn if_match_guards_every_kind_of_change() {
    let server = Server::demo();
    let admin = server.admin();
    let comments = format!("{MARK}/Comments");
    for (method, url, body) in [
        ("PATCH", MARK, json!({ "Comments": "Patched" })),
        ("PUT", MARK, json!({ "Comments": "Put" })),
        ("PUT", &comments, json!({ "value": "Alone" })),
        ("DELETE", &comments, json!(null)),
    ] {
        let send = |tag: &str| admin.request(method, url).header("If-Match", tag).json(body.clone()).send();
        let (before, tag) = (admin.read(MARK), etag(&admin, MARK));
        send("W/\"1\"").refused(412, "PreconditionFailed");
        admin.request(method, url).json(body.clone()).send().refused(428, "PreconditionRequired");
        assert_eq!(admin.read(MARK), before);
        assert_eq!(send(&tag).expect(204).header("etag").unwrap(), etag(&admin, MARK));
        assert_ne!(admin.read(MARK)["Comments"], before["Comments"]);
        send(&tag).refused(412, "PreconditionFailed");
        send("*").expect(204);
    }
}

#[test]
fn an_entity_without_an_etag_matches_only_a_star() {
    let server = Server::demo();
    let delete = |url, tag| server.admin().request("DELETE", url).header("If-Match", tag).send();
    for url in ["Groups(102)/ParentGroup/$ref", "Groups(105)"] {
        delete(url, "W/\"1\"").refused(412, "PreconditionFailed");
        delete(url, "*").expect(204);
    }
}

#[test]
fn an_etag_in_a_body_counts_only_if_the_request_is_labelled_4_01() {
    let server = Server::demo();
    let admin = server.admin();
    let send = |version, tag: &str| {
        admin
            .request("PATCH", TASK)
            .header("OData-Version", version)
            .json(json!({ "@odata.etag": tag, "Status": 1 }))
            .send()
    };
    send("4.0", "W/\"stale\"").expect(204);
    send("4.01", "W/\"stale\"").refused(412, "PreconditionFailed");
    send("4.01", &etag(&admin, TASK)).expect(204);
}
