//! The OData rows are a cache: it catches up after a crash, and can be built again.

use std::io::Write;

use serde_json::{Value, json};

use crate::harness::study::*;
use crate::harness::{TENANT, eventually};

const FILES: usize = 300;
const RESTRICTED: &str = "EntityType eq 'file' and AccessRequirements/any(r:r/ID eq 1)";

fn count(study: &Study, filter: &str) -> usize {
    study.curator.odata.get(&format!("Entities/$count?$filter={filter}")).expect(200).text().parse().unwrap()
}

/// Sends a request whose reply may never come.
fn start_binding(study: &Study, schema: &str) -> std::net::TcpStream {
    let body = json!({ "schema$id": schema, "entityId": study.project["id"], "enableDerivedAnnotations": true });
    let (body, address) = (body.to_string(), &study.server.address);
    let request = format!(
        "PUT /rest/{TENANT}/repo/v1/{} HTTP/1.1\r\nHost: {address}\r\nAuthorization: {}\r\n\
         Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}",
        at(&study.project, "/schema/binding"),
        study.curator.repo.authorization.as_ref().unwrap(),
        body.len(),
    );
    let mut stream = std::net::TcpStream::connect(address).unwrap();
    stream.write_all(request.as_bytes()).unwrap();
    stream
}

/// A project whose new binding, which puts every file under requirement 1, is stored and still being applied.
fn rebinding() -> (Study, Vec<Value>, std::net::TcpStream) {
    let study = Study::open();
    let (curator, handle) = (&study.curator, study.curator.upload("a.txt", "a"));
    let file = json!({ "concreteType": concrete("FileEntity"), "parentId": study.project["id"] });
    let make =
        |number| merged(file.clone(), json!({ "name": format!("f{number:03}"), "dataFileHandleId": handle["id"] }));
    let files: Vec<_> = (0..FILES).map(|number| curator.create("entity", make(number))).collect();
    let folder = curator.folder(&study.project, "last by name");
    curator.file(&folder, "inside", "a");
    study.require("Ethics", MANAGED, by_annotations());
    // The folder fails both schemas, so its own rows stay as they are.
    let for_files = |schema| merged(schema, json!({ "required": ["dataFileHandleId"] }));
    study.govern("lab-loose", for_files(constant("old", json!(true))));
    // Many rows for each file keep the refresh going for long enough to be caught.
    let bulky = constant("bulk", (0..100).collect());
    curator.register("lab-strict", for_files(json!({ "allOf": [demanding(&[1]), bulky] })));
    let last = &files[FILES - 1];
    study.reader.download(last).expect(200);

    let waiting = start_binding(&study, "lab-strict");
    eventually("the binding", || curator.repo.get(&at(last, "/schema/binding")).text().contains("lab-strict"));
    (study, files, waiting)
}

#[test]
fn a_crash_during_a_rebind_leaves_no_download_to_stale_values() {
    let (study, files, _waiting) = rebinding();
    study.reader.download(&files[FILES - 1]).expect(403);
    study.curator.project("Written meanwhile");
    assert!(count(&study, RESTRICTED) < FILES, "the refresh was over before the crash");

    let study = study.crash_and_restart();
    for file in files.iter().rev().step_by(10) {
        study.reader.download(file).expect(403);
    }
    eventually("the refresh", || count(&study, RESTRICTED) == FILES + 1);
    assert_eq!(count(&study, "Annotations/any(a:a/Key eq 'old')"), 0);
}

#[test]
fn a_folder_renamed_during_a_refresh_is_not_passed_over() {
    let (study, _, _waiting) = rebinding();
    eventually("the first files", || count(&study, RESTRICTED) > 0);
    let folder = json!({ "parentId": study.project["id"], "entityName": "last by name" });
    let folder = study.curator.repo.post("entity/child", folder).expect(200).json();
    study.curator.change(&at(&folder, ""), json!({ "name": "a first name" }));
    eventually("the refresh", || count(&study, RESTRICTED) == FILES + 1);
}

fn cached(study: &Study) -> [Vec<Value>; 3] {
    ["Entities", "Annotations", "EntityAccessRequirements"].map(|set| study.curator.odata.rows(set))
}

#[test]
fn rebuild_restores_a_damaged_cache_which_no_download_relied_on() {
    let study = Study::with_duo();
    study.curator.bind(&study.project, DUO);
    let files = [study.file("german", sample("genomic", "Germany")), study.file("unplaced", json!({}))];
    let before = cached(&study);
    for damage in [
        r#"DELETE FROM "AppliedRequirements""#,
        r#"DELETE FROM "Annotations" WHERE "Key" = 'GS'"#,
        r#"UPDATE "Annotations" SET "Value" = 'wrong' WHERE "Key" = 'assayType'"#,
        r#"UPDATE "Annotations" SET "Key" = 'stray' WHERE "Key" = 'IRB'"#,
        r#"UPDATE "Entities" SET "IsValid" = 1 - "IsValid", "IsLocked" = 1 - "IsLocked""#,
    ] {
        study.server.folder.sql(damage);
    }
    assert!(cached(&study).iter().zip(&before).all(|(now, before)| now != before));
    assert_eq!(files.map(|file| study.reader.download(&file).status), [403; 2]);

    study.server.folder.run(&["rebuild"]).ok();
    assert_eq!(cached(&study), before);
}
