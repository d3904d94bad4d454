//! A server whose clock stands still, and short ways to make what the routes work on.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

pub use super::contest::concrete;
use super::contest::{clocked_server_at, merged, write_clock};
use super::{Client, Reply, Server};

pub const NOW: &str = "2030-01-15T09:00:00.000Z";
pub const SIGNED_IN: i64 = 273_948;
pub const PUBLIC: i64 = 273_949;
pub const UNKNOWN: i64 = 987_654;
pub const OF_PROJECTS: [&str; 6] = ["CHANGE_PERMISSIONS", "CREATE", "DELETE", "DOWNLOAD", "READ", "UPDATE"];
pub const OF_QUEUES: [&str; 9] = [
    "CHANGE_PERMISSIONS",
    "CREATE",
    "DELETE",
    "DELETE_SUBMISSION",
    "READ",
    "READ_PRIVATE_SUBMISSION",
    "SUBMIT",
    "UPDATE",
    "UPDATE_SUBMISSION",
];

pub struct Repo(pub Server);

impl Repo {
    pub fn start() -> Self {
        Self::with(&[])
    }

    pub fn with(settings: &[&str]) -> Self {
        Self(clocked_server_at(NOW, settings))
    }

    pub fn set_time(&self, time: &str) {
        write_clock(&self.0.folder, time);
    }

    pub fn people<const N: usize>(&self, names: [&str; N]) -> [Client; N] {
        names.map(|name| at_repo(&self.0.user(name, "participant")))
    }

    pub fn role(&self, role: &str) -> Client {
        at_repo(&self.0.role(role))
    }

    pub fn anonymous(&self) -> Client {
        at_repo(&self.0.anonymous())
    }
}

fn at_repo(client: &Client) -> Client {
    let mut client = client.on("rest");
    client.root += "repo/v1/";
    client
}

/// An address under `/file/v1`.
pub fn files(path: &str) -> String {
    format!("/rest/{}/file/v1/{path}", super::TENANT)
}

#[track_caller]
pub fn id(object: &Value) -> &str {
    object["id"].as_str().unwrap()
}

#[track_caller]
pub fn number(object: &Value) -> i64 {
    id(object).trim_start_matches("syn").parse().unwrap()
}

/// A copy with some fields replaced.
pub fn with(object: &Value, changes: Value) -> Value {
    merged(object.clone(), changes)
}

/// Checks every field of an object. `rest` has all but the id and the etag, whose form alone is known.
#[track_caller]
pub fn assert_object(object: &Value, rest: Value) {
    assert!(number(object) > 0 && !object["etag"].as_str().unwrap().is_empty());
    assert_eq!(*object, with(&rest, json!({ "id": object["id"], "etag": object["etag"] })));
}

pub fn page(results: Value, total: usize) -> Value {
    json!({ "results": results, "totalNumberOfResults": total })
}

fn fresh_name() -> String {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    format!("name {}", COUNT.fetch_add(1, Ordering::Relaxed))
}

pub trait Refusal {
    /// Checks the status, the form of the body, and that the reason has these words.
    fn fails(self, status: u16, words: &str);
}

impl Refusal for Reply {
    #[track_caller]
    fn fails(self, status: u16, words: &str) {
        let reply = self.expect(status);
        let body = reply.json();
        assert_eq!(reply.header("content-type"), Some("application/json"));
        assert_eq!(body, json!({ "reason": body["reason"] }));
        assert!(body["reason"].as_str().unwrap().contains(words), "{body} does not say {words:?}");
    }
}

#[track_caller]
pub fn create(client: &Client, url: &str, body: Value) -> Value {
    client.post(url, body).expect(201).json()
}

#[track_caller]
pub fn store(client: &Client, url: &str, body: Value) -> Value {
    client.put(url, body).expect(200).json()
}

/// A PUT that has no body.
pub fn press(client: &Client, url: &str) -> Reply {
    client.request("PUT", url).send()
}

pub fn project(owner: &Client) -> Value {
    create(owner, "entity", json!({ "concreteType": concrete("Project"), "name": fresh_name() }))
}

pub fn folder_body(parent: &Value, name: &str) -> Value {
    json!({ "concreteType": concrete("Folder"), "name": name, "parentId": parent["id"] })
}

pub fn folder(owner: &Client, parent: &Value) -> Value {
    create(owner, "entity", folder_body(parent, &fresh_name()))
}

pub fn handle(owner: &Client, text: &str) -> Value {
    owner.request("POST", &files("fileHandle?fileName=a.txt")).body("text/plain", text).send().expect(201).json()
}

pub fn file_body(parent: &Value, handle: &Value) -> Value {
    let kind = concrete("FileEntity");
    json!({ "concreteType": kind, "name": fresh_name(), "parentId": parent["id"], "dataFileHandleId": handle["id"] })
}

pub fn file(owner: &Client, parent: &Value, text: &str) -> Value {
    create(owner, "entity", file_body(parent, &handle(owner, text)))
}

pub fn entity_url(entity: &Value) -> String {
    format!("entity/{}", id(entity))
}

pub fn member_url(team: &Value, user: &Client) -> String {
    format!("team/{}/member/{}", id(team), user.id)
}

pub fn team(admin: &Client, members: &[&Client]) -> Value {
    let team = create(admin, "team", json!({ "name": fresh_name(), "canPublicJoin": true }));
    members.iter().for_each(|member| drop(press(member, &member_url(&team, member)).expect(204)));
    team
}

pub fn challenge(owner: &Client, project: &Value, participants: &Value) -> Value {
    create(owner, "challenge", json!({ "projectId": project["id"], "participantTeamId": participants["id"] }))
}

pub fn queue(owner: &Client, project: &Value) -> Value {
    create(owner, "evaluation", json!({ "name": fresh_name(), "contentSource": project["id"] }))
}

pub fn queue_url(queue: &Value) -> String {
    format!("evaluation/{}", id(queue))
}

/// Sets what one principal holds on a project or a queue, and leaves the others as they are.
pub fn try_grant(owner: &Client, target: &Value, principal: i64, access: &[&str]) -> Reply {
    let is_entity = id(target).starts_with("syn");
    let url = if is_entity { entity_url(target) } else { queue_url(target) } + "/acl";
    let mut list = owner.read(&url);
    let entries = list["resourceAccess"].as_array_mut().unwrap();
    entries.retain(|entry| entry["principalId"] != principal);
    entries.push(json!({ "principalId": principal, "accessType": access }));
    owner.put(if is_entity { &url } else { "evaluation/acl" }, list)
}

#[track_caller]
pub fn grant(owner: &Client, target: &Value, principal: i64, access: &[&str]) {
    try_grant(owner, target, principal, access).expect(200);
}

pub fn submit_url(entity: &Value) -> String {
    format!("evaluation/submission?etag={}", entity["etag"].as_str().unwrap())
}

pub fn submission_body(queue: &Value, entity: &Value) -> Value {
    json!({ "evaluationId": queue["id"], "entityId": entity["id"], "versionNumber": entity["versionNumber"] })
}

#[track_caller]
pub fn submit(submitter: &Client, queue: &Value, entity: &Value) -> Value {
    create(submitter, &submit_url(entity), submission_body(queue, entity))
}

pub fn submission_url(submission: &Value) -> String {
    format!("evaluation/submission/{}", id(submission))
}
