//! Repeatable requests and change sets inside a batch.

use serde_json::{Value, json};

use super::{ID, groups};
use crate::harness::Client;
use crate::harness::batch::{answers, batch, change_set, part};
use crate::harness::contest::{clocked_server, merged};
use crate::harness::repeats::FIRST_SENT;

fn headers(id: &str) -> Value {
    json!({ "Repeatability-Request-ID": id, "Repeatability-First-Sent": FIRST_SENT })
}

fn create(name: &str, more: Value) -> Value {
    merged(json!({ "id": name, "method": "POST", "url": "Groups", "body": { "Description": name } }), more)
}

fn responses(admin: &Client, requests: &[Value]) -> Vec<Value> {
    admin.post("$batch", json!({ "requests": requests })).expect(200).json()["responses"].as_array().unwrap().clone()
}

/// Each one's status and result.
fn outcomes(responses: &[Value]) -> Value {
    responses.iter().map(|response| json!([response["status"], response["headers"]["repeatability-result"]])).collect()
}

#[test]
fn a_batch_itself_is_rejected() {
    let server = clocked_server(&[]);
    let request = server.admin().request("POST", "$batch").json(json!({ "requests": [create("a", json!({}))] }));
    request.repeatable(ID).send().rejected(501);
    assert_eq!(groups(&server.admin()), 0);
}

#[test]
fn each_request_or_group_is_repeated_on_its_own_and_can_still_be_referred_to() {
    let server = clocked_server(&[]);
    let admin = server.admin();
    let in_group = json!({ "atomicityGroup": "g", "headers": headers("group") });
    let requests = [
        create("a", json!({ "headers": headers(ID) })),
        create("b", json!({})),
        create("c", in_group.clone()),
        create("d", merged(in_group, json!({ "method": "PATCH", "url": "$c", "dependsOn": ["c"] }))),
        json!({ "id": "e", "method": "GET", "url": "$c/Description", "dependsOn": ["g"], "headers": headers("ignored") }),
    ];
    let [first, second] = [(); 2].map(|()| responses(&admin, &requests));
    let expected = json!([[201, "accepted"], [201, null], [201, "accepted"], [204, "accepted"], [200, null]]);
    assert_eq!([outcomes(&first), outcomes(&second)], [expected.clone(), expected]);
    assert_eq!((&first[0], &first[2..]), (&second[0], &second[2..]));
    assert_eq!((&second[4]["body"]["value"], groups(&admin)), (&json!("d"), 4));

    assert_eq!(outcomes(&responses(&admin, &requests[2..3])), json!([[400, "rejected"]]));
    assert_eq!(groups(&admin), 4);
}

#[test]
fn a_group_needs_one_id_throughout_and_a_failed_one_leaves_no_record() {
    let server = clocked_server(&[]);
    let admin = server.admin();
    let member = |name, headers| create(name, json!({ "atomicityGroup": "g", "headers": headers }));
    let mixed = responses(&admin, &[member("a", headers(ID)), member("b", headers("other"))]);
    assert_eq!(outcomes(&mixed), json!([[400, "rejected"], [424, "rejected"]]));
    let partial = responses(&admin, &[member("a", headers(ID)), member("b", json!({}))]);
    assert_eq!(outcomes(&partial)[0], json!([400, "rejected"]));

    let group = [member("a", headers(ID)), merged(member("b", headers(ID)), json!({ "body": { "ID": 90 } }))];
    admin.post("Groups", json!({ "ID": 90 })).expect(201);
    assert_eq!(outcomes(&responses(&admin, &group)), json!([[409, "accepted"], [424, "accepted"]]));
    admin.delete("Groups(90)").expect(204);
    assert_eq!(outcomes(&responses(&admin, &group)), json!([[201, "accepted"], [201, "accepted"]]));
    assert_eq!(groups(&admin), 2);
}

#[test]
fn a_multipart_change_set_is_repeated_whole_and_takes_the_headers_on_its_requests_only() {
    let server = clocked_server(&[]);
    let admin = server.admin().on("deliveryodata");
    let lines = format!("Repeatability-Request-ID: {ID}\r\nRepeatability-First-Sent: {FIRST_SENT}");
    let create = |id| part(id, &format!("POST Groups\r\n{lines}"), Some(json!({ "Description": id })));
    let set = [change_set(&[create("1"), create("2")])];
    for _ in 0..2 {
        let answers = answers(&batch(&admin, &set).send().expect(202));
        let outcomes =
            Vec::from_iter(answers.iter().map(|answer| (answer.status, answer.header("Repeatability-Result"))));
        assert_eq!(outcomes, [(201, Some("accepted")); 2]);
    }
    let plain = part("1", "POST Groups", Some(json!({})));
    for misplaced in [change_set(std::slice::from_ref(&plain)), plain] {
        batch(&admin, &[format!("{lines}\r\n{misplaced}")]).send().rejected(400);
    }
    assert_eq!(groups(&admin), 2);
}
