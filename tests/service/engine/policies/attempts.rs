//! Tries every write that `stated_writes` lists, as every user.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::assert_none;
use super::model::{Model, key_of};
use super::stated_writes::{Attempt, Operation, Outcome, Writer};
use super::world::World;
use crate::harness::Client;

/// Each with their role.
const USERS: [(&str, &str); 8] = [
    ("participant", "participant"),
    ("compliance", "compliance"),
    ("scorer", "scorer"),
    ("reporter", "reporter"),
    ("owner", "participant"),
    ("stranger", "participant"),
    ("admin", "admin"),
    ("rival", "admin"),
];
const FAILED_DEPENDENCY: u16 = 424;

#[test]
fn each_user_writes_what_is_stated() {
    let world = World::stage();
    let writable = world.stage_writable();
    let admin = world.server.admin();
    let model = Model::read(&admin);
    let mut faults = Vec::new();
    let mut to_commit = BTreeMap::new();
    for (name, role) in USERS {
        let client = world.server.user(name, role);
        let attempts = Writer { id: client.id, role, model: &model, world: &world, writable: &writable }.attempts();
        let mut sent_alone = BTreeSet::new();
        for attempts in attempts.chunks(500) {
            for (attempt, reply) in attempts.iter().zip(send_and_roll_back(&client, attempts)) {
                faults.extend(fault(attempt, reply).map(|fault| format!("as {name}, in a batch, {fault}")));
                let is_refused = attempt.expected != Outcome::Allowed;
                if is_refused && sent_alone.insert((&attempt.set, attempt.operation, attempt.expected)) {
                    faults.extend(fault(attempt, send(&client, attempt)).map(|fault| format!("as {name}, {fault}")));
                }
            }
        }
        for attempt in attempts.into_iter().filter(|attempt| attempt.expected == Outcome::Allowed) {
            to_commit.entry((attempt.operation, attempt.set.clone())).or_insert((name, client.clone(), attempt));
        }
    }
    assert_none(&faults);
    for (name, set) in &model.0 {
        let rows: BTreeMap<_, _> = admin.rows(name).into_iter().map(|row| (key_of(&set.key, &row), row)).collect();
        assert_eq!(rows, set.rows, "{name} changed");
    }

    // One write of each kind is committed, to show that it has an effect and passes the checks of a commit.
    for (name, client, attempt) in to_commit.values() {
        let before = admin.rows(&attempt.set);
        assert_eq!(fault(attempt, send(client, attempt)), None, "as {name}");
        assert_ne!(admin.rows(&attempt.set), before, "{:?} {} changed nothing", attempt.operation, attempt.url);
    }
}

fn method(attempt: &Attempt) -> &'static str {
    match attempt.operation {
        Operation::Create => "POST",
        Operation::Update => "PATCH",
        Operation::Delete => "DELETE",
    }
}

fn send(client: &Client, attempt: &Attempt) -> (u16, Value) {
    let mut request = client.request(method(attempt), &attempt.url);
    if attempt.operation == Operation::Update {
        request = request.header("If-Match", "*");
    }
    let reply = attempt.body.iter().fold(request, |request, body| request.json(body.clone())).send();
    (reply.status, reply.text().into())
}

/// Each write shares a transaction with a second request that always fails. If the write succeeds, it is
/// rolled back and its status becomes 424. If it is refused, it has the status of its refusal.
fn send_and_roll_back(client: &Client, attempts: &[Attempt]) -> Vec<(u16, Value)> {
    let mut requests = Vec::new();
    for (number, attempt) in attempts.iter().enumerate() {
        let group = format!("group{number}");
        let mut write =
            json!({ "id": number.to_string(), "atomicityGroup": group, "method": method(attempt), "url": attempt.url });
        if let Some(body) = &attempt.body {
            write["body"] = body.clone();
            write["headers"] = json!({ "content-type": "application/json" });
        }
        if attempt.operation == Operation::Update {
            write["headers"]["if-match"] = "*".into();
        }
        let undo =
            json!({ "id": format!("undo{number}"), "atomicityGroup": group, "method": "DELETE", "url": "NoSuchSet" });
        requests.extend([write, undo]);
    }
    let reply = client.post("$batch", json!({ "requests": requests })).expect(200).json();
    let by_id: BTreeMap<_, _> =
        reply["responses"].as_array().unwrap().iter().map(|part| (part["id"].as_str().unwrap(), part)).collect();
    let outcome = |number: usize| {
        let part = by_id[number.to_string().as_str()];
        (part["status"].as_u64().unwrap() as u16, part["body"].clone())
    };
    (0..attempts.len()).map(outcome).collect()
}

fn fault(attempt: &Attempt, (status, body): (u16, Value)) -> Option<String> {
    let Attempt { url, body: sent, expected, .. } = attempt;
    let is_as_stated = match expected {
        Outcome::Allowed => [201, 204, FAILED_DEPENDENCY].contains(&status),
        Outcome::Forbidden => status == 403,
        Outcome::Hidden => status == 404,
        Outcome::NotOffered => status == 405,
        Outcome::InUse => status == 409,
    };
    (!is_as_stated)
        .then(|| format!("{} {url} {} is {expected:?}, and gave {status} {body}", method(attempt), json!(sent)))
}
