//! The body and the headers of a refusal.

use roxmltree::Document;
use serde_json::{Value, json};

use super::xml::{META, at};
use super::{ROOTS, get_with};
use crate::harness::Server;
use crate::harness::demo::TASK;

#[test]
fn each_version_has_its_own_error_body() {
    let server = Server::empty();
    let get = |root, accept| get_with(&server.admin().on(root), "Groups(1)", "Accept", accept).expect(404);
    let message = "There is no Groups(1).";
    let older = json!({ "code": "NotFound", "message": { "lang": "en-US", "value": message } });
    assert_eq!(get("odata", "*/*").json(), json!({ "error": { "code": "NotFound", "message": message } }));
    assert_eq!(get("odata", "*/*").header("content-language"), Some("en-US"));
    assert_eq!(get("deliveryodata", "*/*").json(), json!({ "odata.error": older }));
    assert_eq!(get("deliveryodata", "application/json;odata=verbose").json(), json!({ "error": older }));
    assert_eq!(get("odatav2", "*/*").json(), json!({ "error": older }));

    let reply = get("odatav2", "application/atom+xml");
    assert_eq!(reply.header("content-type"), Some("application/xml;charset=utf-8"));
    let text = reply.text();
    let document = Document::parse(&text).unwrap();
    let error = document.root_element();
    assert!(error.has_tag_name((META, "error")));
    assert_eq!(["code", "message"].map(|name| at(error, name).text().unwrap()), ["NotFound", message]);
}

#[test]
fn an_error_obeys_format_and_keeps_the_text_that_it_quotes_as_text() {
    let server = Server::empty();
    let text = server.admin().on("deliveryodata").get("Groups?$format=xml&$filter=<b>%26%00").expect(400).text();
    assert_eq!(at(Document::parse(&text).unwrap().root(), "error/code").text(), Some("SyntaxError"));
}

#[test]
fn the_example_in_the_manual_is_what_the_server_says() {
    let manual = include_str!("../../../docs/errors.md");
    let between = |start, end| manual.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let server = Server::empty();
    let printed: Value = serde_json::from_str(between("```json", "```")).unwrap();
    assert_eq!(server.admin().get(between("`GET ", "`")).expect(400).json(), printed);
}

#[test]
fn every_401_asks_for_basic_credentials() {
    let server = Server::empty();
    for root in ROOTS {
        let anonymous = server.anonymous().on(root);
        for client in [anonymous.bearer("wrong"), anonymous.basic(root, "wrong"), anonymous] {
            let reply = client.get("$metadata");
            assert_eq!(reply.header("www-authenticate"), Some("Basic realm=\"Scorebook\""));
            reply.refused(401, "Unauthorized");
        }
    }
}

#[test]
fn a_405_lists_the_methods_that_would_do() {
    let server = Server::demo();
    for (method, url, allowed) in [
        ("DELETE", "Groups", "GET, HEAD, POST"),
        ("POST", "Groups(101)", "GET, HEAD, PUT, PATCH, DELETE"),
        ("DELETE", TASK, "GET, HEAD, PUT, PATCH"),
        ("POST", "AnswerAuditLogs", "GET, HEAD"),
        ("PUT", "$metadata", "GET, HEAD"),
        ("GET", "ClaimScoringTask", "POST"),
        ("GET", "Groups/$query", "POST"),
    ] {
        let reply = server.admin().request(method, url).send();
        assert_eq!(reply.header("allow"), Some(allowed), "{method} {url}");
        reply.refused(405, "MethodNotAllowed");
    }
}

#[test]
fn no_system_option_is_passed_over() {
    let server = Server::demo();
    let admin = server.admin();
    for url in [
        "?$top=1",
        "$metadata?$select=ID",
        "Groups(101)?$top=1",
        "Groups(101)/Name?$filter=true",
        "Groups?fliter=false",
        "Groups?$id=x",
    ] {
        admin.get(url).refused(400, "InvalidQuery");
    }
    admin.get("Groups?sap-client=100").expect(200);
}
