//! JSON `$batch`.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE;
use serde_json::{Value, json};

use super::{count, each};
use crate::harness::demo::{ANSWER, MARK, TASK};
use crate::harness::{Client, Server};

#[track_caller]
fn run(client: &Client, requests: Value) -> Value {
    client.post("$batch", json!({ "requests": requests })).expect(200).json()["responses"].take()
}

#[test]
fn later_requests_refer_to_earlier_ones() {
    let server = Server::empty();
    let admin = server.admin();
    let responses = run(
        &admin,
        json!([
            { "id": "a", "atomicityGroup": "g", "method": "post", "url": "Groups", "body": { "ID": 1 } },
            { "id": "b", "atomicityGroup": "g", "method": "POST", "url": "$a/SubGroups", "body": { "ID": 2 } },
            { "id": "c", "dependsOn": ["g"], "method": "post", "url": "Groups", "body": { "ID": 3, "ParentGroup@bind": "$a" } },
            { "id": "d", "dependsOn": ["a", "c"], "method": "get", "url": "$a/SubGroups?$select=ID" },
            { "id": "e", "method": "get", "url": "Groups/$count" },
        ]),
    );
    assert_eq!(each(&responses, "id"), json!(["a", "b", "c", "d", "e"]));
    assert_eq!(each(&responses, "status"), json!([201, 201, 201, 200, 200]));
    assert_eq!(each(&responses, "atomicityGroup"), json!(["g", "g", null, null, null]));
    assert_eq!(responses[1]["headers"]["location"], format!("{}Groups(2)", admin.root));
    assert_eq!(each(&responses[3]["body"]["value"], "ID"), json!([2, 3]));
    assert_eq!(responses[4]["body"], "3");
}

#[test]
fn a_failure_undoes_its_group_and_stops_only_what_depends_on_it() {
    let server = Server::demo();
    let admin = server.admin();
    let requests = json!([
        { "id": "a", "atomicityGroup": "g", "method": "delete", "url": "Groups(105)" },
        { "id": "b", "atomicityGroup": "g", "method": "delete", "url": "Groups(999)" },
        { "id": "c", "dependsOn": ["g"], "method": "delete", "url": "Groups(104)" },
        { "id": "d", "dependsOn": ["c"], "method": "delete", "url": "Groups(103)" },
        { "id": "e", "method": "get", "url": "Groups(105)" },
    ]);
    let outcomes = |responses: &Value| -> Value {
        let pair = |response: &Value| (response["id"].as_str().unwrap().to_owned(), response["status"].clone());
        responses.as_array().unwrap().iter().map(pair).collect()
    };
    assert_eq!(outcomes(&run(&admin, requests.clone())), json!({ "a": 424, "b": 404, "c": 424, "d": 424, "e": 200 }));
    let stopping = admin.request("POST", "$batch").header("Prefer", "continue-on-error=false");
    assert_eq!(
        outcomes(&stopping.json(json!({ "requests": requests })).send().json()["responses"]),
        json!({ "a": 424, "b": 404 })
    );
    assert_eq!(count(&admin, "Groups", "true"), 6);
}

#[test]
fn a_precondition_can_name_the_etag_of_an_earlier_response() {
    let server = Server::demo();
    let save = |id, tag| json!({ "id": id, "method": "patch", "url": "$read", "headers": { "if-match": tag }, "body": { "Comments": id } });
    let read = json!({ "id": "read", "method": "get", "url": MARK });
    let requests =
        json!([read, save("first", "$read"), save("stale", "$read"), save("second", "$first"), save("lost", "$stale")]);
    assert_eq!(each(&run(&server.role("scorer"), requests), "status"), json!([200, 204, 412, 204, 400]));
    assert_eq!(server.role("scorer").read(MARK)["Comments"], "second");
}

#[test]
fn a_claimed_task_can_be_worked_on_in_the_same_batch() {
    let server = Server::demo();
    let filter = "QuestionID eq 55480852159602 and ResultID eq 1385113458";
    let requests = json!([
        { "id": "claim", "method": "post", "url": "ClaimScoringTask", "body": { "Filter": filter } },
        { "id": "save", "method": "patch", "url": "$claim", "body": { "Status": 2 } },
        { "id": "other", "method": "delete", "url": "Groups(105)" },
    ]);
    let scorer = server.role("scorer");
    assert_eq!(each(&run(&scorer, requests.clone()), "status"), json!([200, 204, 403]));
    assert_eq!(scorer.read(TASK)["Status"], 2);
    assert_eq!(each(&run(&scorer, requests), "status"), json!([204, 400, 403]));
}

#[test]
fn media_travels_as_text_or_base64url() {
    let server = Server::demo();
    let (admin, url) = (server.admin(), format!("{ANSWER}/$value"));
    let bytes = [0xfb, 0xff, 0x00, 0x7f];
    for (content_type, body, stored) in
        [("image/png", URL_SAFE.encode(bytes), &bytes[..]), ("text/plain", "\"é\"".into(), "\"é\"".as_bytes())]
    {
        let put = json!({ "id": "1", "method": "put", "url": url, "headers": { "content-type": content_type }, "body": body });
        let responses = run(&admin, json!([put, { "id": "2", "method": "get", "url": url }]));
        assert_eq!([&responses[1]["body"], &responses[1]["headers"]["content-type"]], [&*body, content_type]);
        assert_eq!(admin.get(&url).bytes, stored);
    }
}

#[test]
fn parts_inherit_the_format_and_the_page_size_of_their_batch() {
    let server = Server::demo();
    let own = json!({ "accept": "application/json", "prefer": "maxpagesize=1" });
    let requests = json!([{ "id": "1", "method": "get", "url": "Assessments" }, { "id": "2", "method": "get", "url": "Assessments", "headers": own }]);
    let request = server.admin().request("POST", "$batch").header("Accept", "application/json;IEEE754Compatible=true");
    let reply = request.header("Prefer", "maxpagesize=2").json(json!({ "requests": requests })).send().json();
    let quoted = |index: usize| -> Vec<bool> {
        reply["responses"][index]["body"]["value"].as_array().unwrap().iter().map(|row| row["ID"].is_string()).collect()
    };
    assert_eq!([quoted(0), quoted(1)], [vec![true, true], vec![false]]);
}

#[test]
fn a_malformed_batch_runs_nothing() {
    let server = Server::empty();
    let admin = server.admin();
    let first = json!({ "id": "1", "method": "post", "url": "Groups", "body": {} });
    for second in [
        json!({ "id": "1", "method": "get", "url": "Groups" }),
        json!({ "method": "get", "url": "Groups" }),
        json!({ "id": "2", "method": "get", "url": "Groups", "dependsOn": ["3"] }),
        json!({ "id": "2", "method": "get", "url": "Groups", "atomicGroup": "g" }),
        json!({ "id": "2", "method": "trace", "url": "Groups" }),
    ] {
        let message = admin.post("$batch", json!({ "requests": [first, second] })).refused(400, "InvalidBody");
        assert!(message.contains("request 2"), "{message}");
    }
    admin.on("deliveryodata").post("$batch", json!({ "requests": [first] })).refused(415, "UnsupportedMediaType");
    assert_eq!(count(&admin, "Groups", "true"), 0);
    assert_eq!(run(&admin, json!([])), json!([]));
}
