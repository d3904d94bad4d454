//! Every reply has the same wrapping, however early the call fails.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::harness::review_desk::*;

const OPERATIONS: [&str; 5] = ["create", "update", "review", "publish", "list"];

#[track_caller]
fn assert_wrapped(body: &Value, operation: &str) {
    assert_has(body, json!({ "id": format!("api.contribution.{operation}"), "ver": "3.0" }));
    assert_matches(&body["ts"], TIME);
    assert_matches(&body["params"]["resmsgid"], UUID);
    let fields = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<HashSet<_>>();
    assert_eq!(fields(body), ["id", "ver", "ts", "params", "responseCode", "result"].map(String::from).into());
    assert_eq!(fields(&body["params"]), ["resmsgid", "msgid", "err", "status", "errmsg"].map(String::from).into());
}

#[test]
fn each_operation_succeeds_with_200_and_a_message_id_of_its_own() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    let replies = [
        ("create", desk.author.contribution("create", lesson(&desk.author, &program))),
        ("review", desk.author.submit(&offer)),
        ("update", desk.admin.decide(&offer, "Approved")),
        ("publish", desk.admin.publish(&offer)),
        ("list", desk.admin.contribution("list", json!({}))),
    ];
    let mut seen = HashSet::new();
    for (operation, reply) in replies {
        assert!(reply.header("content-type").unwrap().starts_with("application/json"));
        let body = reply.expect(200).json();
        assert_wrapped(&body, operation);
        assert_has(&body["params"], json!({ "msgid": null, "err": null, "status": "successful", "errmsg": null }));
        assert!(seen.insert(text(&body["params"]["resmsgid"])));
    }
}

#[test]
fn failures_are_wrapped_too() {
    let desk = Desk::open();
    for operation in OPERATIONS {
        let url = format!("{API}/contribution/{operation}");
        for stranger in [desk.server.anonymous(), desk.author.bearer("expired")] {
            let reply = stranger.contribution(operation, json!({}));
            assert!(reply.header("www-authenticate").is_some());
            assert_wrapped(&reply.failure(SIGNED_OUT), operation);
        }
        for body in ["", "{", "[]", "null", "{}", r#"{"request":[]}"#, r#"{"request":"x"}"#, &"[".repeat(10_000)] {
            let send = || desk.author.request("POST", &url).body("application/json", body).send();
            let failure = send().failure(INVALID);
            assert_wrapped(&failure, operation);
            assert_eq!(failure["params"]["errmsg"], "Validation Errors");
            assert!(failure["result"]["messages"][0].is_string(), "{failure}");
        }
    }
    let offer = desk.draft(&desk.program(&[level("all", &[&desk.admin])]));
    assert_wrapped(&desk.admin.submit(&offer).failure(FORBIDDEN), "review");
    assert_wrapped(&desk.admin.publish(&Offer { id: "CO:0".into(), ..offer }).failure(UNKNOWN), "publish");
}

#[test]
fn a_wrong_method_or_operation_is_wrapped() {
    let desk = Desk::open();
    assert_wrapped(&desk.author.contribution("retire", json!({})).failure(UNKNOWN), "retire");
    let body = desk.author.get(&format!("{API}/contribution/list")).expect(405).json();
    assert_wrapped(&body, "list");
    assert_eq!(body["params"]["status"], "failed");
}

#[test]
fn msgid_echoes_the_header_and_else_the_body() {
    let desk = Desk::open();
    let (anonymous, stranger) = (desk.server.anonymous(), desk.author.bearer("expired"));
    let callers =
        [(&desk.author, json!(1)), (&desk.author, json!("many")), (&anonymous, json!(1)), (&stranger, json!(1))];
    for (caller, limit) in callers {
        let request = json!({ "limit": limit });
        let echo = |header: Option<&str>, in_body: Value| {
            let call = caller.request("POST", &format!("{API}/contribution/list"));
            let call = header.into_iter().fold(call, |call, id| call.header("X-MsgId", id));
            call.json(json!({ "params": { "msgid": in_body }, "request": request })).send().json()["params"]["msgid"]
                .take()
        };
        assert_eq!(echo(Some("head"), json!("body")), "head");
        assert_eq!(echo(None, json!("body")), "body");
        assert_eq!(echo(Some(""), json!("body")), "body");
        assert_eq!(echo(None, json!("")), Value::Null);
    }
}
