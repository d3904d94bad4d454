//! View columns, download lists, and the packages and manifests that are made from them.

mod guards;
mod lists;
mod manifests;
mod views;

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use serde_json::{Value, json};

use crate::harness::synapse::*;
use crate::harness::{Client, Reply};

const PACKAGE: &str = "download/list/package";

/// Starts a job, and gives its result.
#[track_caller]
fn job(client: &Client, url: &str, body: Value) -> Value {
    let started = create(client, &format!("{url}/async/start"), body);
    client.read(&format!("{url}/async/get/{}", started["token"].as_str().unwrap()))
}

/// Each key has a type and its values.
#[track_caller]
fn annotate(owner: &Client, entity: &Value, annotations: Value) {
    let url = entity_url(entity) + "/annotations2";
    let typed = |(key, pair): (&String, &Value)| (key.clone(), json!({ "type": pair[0], "value": pair[1] }));
    let annotations: Value = annotations.as_object().unwrap().iter().map(typed).collect();
    store(owner, &url, with(&owner.read(&url), json!({ "annotations": annotations })));
}

fn named_file(owner: &Client, parent: &Value, name: &str, text: &str) -> Value {
    create(owner, "entity", with(&file_body(parent, &handle(owner, text)), json!({ "name": name })))
}

fn revise(owner: &Client, file: &Value, text: &str) -> Value {
    let (url, bytes) = (entity_url(file), handle(owner, text));
    store(owner, &url, with(&owner.read(&url), json!({ "dataFileHandleId": bytes["id"] })))
}

/// Binds a schema with derivation on.
fn bind(owner: &Client, project: &Value, schema: Value) {
    create(owner, "schema/organization", json!({ "organizationName": "test.lab" }));
    job(owner, "schema/type/create", json!({ "schema": with(&schema, json!({ "$id": "test.lab-files-1.0.0" })) }));
    let binding =
        json!({ "entityId": project["id"], "schema$id": "test.lab-files-1.0.0", "enableDerivedAnnotations": true });
    store(owner, &(entity_url(project) + "/schema/binding"), binding);
}

/// Without subjects, it applies where a schema derives its id.
fn requirement(compliance: &Client, name: &str, subjects: &[&Value]) -> Value {
    let subjects: Vec<_> = subjects.iter().map(|entity| json!({ "id": entity["id"], "type": "ENTITY" })).collect();
    let body = json!({
        "concreteType": concrete("SelfSignAccessRequirement"),
        "name": name,
        "accessType": "DOWNLOAD",
        "subjectsDefinedByAnnotations": subjects.is_empty(),
        "subjectIds": subjects,
    });
    create(compliance, "accessRequirement", body)
}

fn try_add(client: &Client, batch: Value) -> Reply {
    client.post("download/list/add", json!({ "batchToAdd": batch }))
}

#[track_caller]
fn add(client: &Client, files: &[&Value]) {
    try_add(client, files.iter().map(|file| json!({ "fileEntityId": file["id"] })).collect()).expect(200);
}

/// Makes a package, and gives the address of its handle.
#[track_caller]
fn package(client: &Client, options: Value) -> String {
    files(&format!("fileHandle/{}", job(client, PACKAGE, options)["resultFileHandleId"].as_str().unwrap()))
}

#[track_caller]
fn unzip(client: &Client, handle: &str) -> BTreeMap<String, String> {
    let mut zip =
        zip::ZipArchive::new(Cursor::new(client.get(&format!("{handle}/content")).expect(200).bytes)).unwrap();
    let entry = |index| {
        let (mut entry, mut text) = (zip.by_index(index).ok()?, String::new());
        entry.read_to_string(&mut text).unwrap();
        Some((entry.name().unwrap().into_owned(), text))
    };
    (0..).map_while(entry).collect()
}

/// Each entry's name and text in a new package without a manifest.
#[track_caller]
fn contents(client: &Client) -> Value {
    json!(unzip(client, &package(client, json!({}))))
}
