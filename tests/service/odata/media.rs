//! The streams of media entities.

use serde_json::json;

use super::{ROOTS, get_with};
use crate::harness::Server;
use crate::harness::demo::{ANSWER, QUESTION};

#[test]
fn an_upload_comes_back_unchanged_and_cannot_run_in_a_browser() {
    let server = Server::demo();
    let url = format!("{ANSWER}/$value");
    let mut random = fastrand::Rng::with_seed(3);
    let large: Vec<u8> = (0..700_001).map(|_| random.u8(..)).collect();
    let page = "<script>alert(1)</script>".repeat(100).into_bytes();
    for (root, (content_type, bytes)) in
        ROOTS.into_iter().zip([("image/png", large), ("text/html", page), ("application/json", vec![])])
    {
        let client = server.admin().on(root);
        client.request("PUT", &url).body(content_type, bytes.clone()).send().expect(204);
        for method in ["GET", "HEAD"] {
            let reply = client.request(method, &url).header("Accept-Encoding", "gzip").send().expect(200);
            assert!(reply.bytes == if method == "GET" { &bytes[..] } else { &[] });
            let headers = ["content-type", "content-length", "x-content-type-options", "content-security-policy"];
            let expected = [content_type, &bytes.len().to_string(), "nosniff", "sandbox; default-src 'none'"];
            assert_eq!(headers.map(|name| reply.header(name).unwrap()), expected);
        }
        assert_eq!(server.admin().read(ANSWER)["@odata.mediaContentType"], content_type);
    }
}

#[test]
fn a_stream_has_an_etag_of_its_own() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), format!("{QUESTION}/$value"));
    let tag = admin.get(&url).header("etag").unwrap().to_owned();
    get_with(&admin, &url, "If-None-Match", &tag).expect(304);
    let put = |text| admin.request("PUT", &url).header("If-Match", &tag).body("text/plain", text).send();
    let written = put("First").expect(204);
    put("Second").refused(412, "PreconditionFailed");
    let read = get_with(&admin, &url, "If-None-Match", &tag).expect(200);
    assert_eq!((read.text().as_str(), read.header("etag")), ("First", written.header("etag")));
}

#[test]
fn a_media_entity_is_created_from_its_stream_or_from_its_properties() {
    let server = Server::empty();
    let admin = server.admin();
    let from_stream = admin.request("POST", "Questions").body("application/xml", "<QML/>").send().expect(201);
    let from_properties = admin.post("Questions", json!({ "Text": "Why?" })).expect(201);
    for (created, content_type, text) in
        [(from_stream, "application/xml", "<QML/>"), (from_properties, "text/plain; charset=utf-8", "Why?")]
    {
        let stream = admin.get(&format!("{}/$value", created.header("location").unwrap()));
        assert_eq!((stream.header("content-type"), stream.text().as_str()), (Some(content_type), text));
    }
}

#[test]
fn an_upload_needs_the_right_an_entity_and_a_media_type() {
    let server = Server::demo();
    let put = |role, url: &str, content_type| {
        server.role(role).request("PUT", &format!("{url}/$value")).body(content_type, "x").send()
    };
    put("scorer", ANSWER, "text/plain").refused(403, "Forbidden");
    put("admin", "Questions(1)", "text/plain").refused(404, "NotFound");
    put("admin", "Groups(101)", "text/plain").refused(400, "InvalidQuery");
    put("admin", ANSWER, "picture").refused(400, "InvalidHeader");
    server.admin().get(&format!("{ANSWER}/$value?$format=json")).refused(406, "NotAcceptable");
}
