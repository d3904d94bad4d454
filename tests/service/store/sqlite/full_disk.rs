//! A file size limit, which refuses a write as a full disk does.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::harness::media::{add_media, noise};
use crate::harness::rows::count;
use crate::harness::sqlite::{assert_sound, file};
use crate::harness::two_tenants::{admins, assert_carries_on, two_tenants};
use crate::harness::{Folder, Reply, Server, eventually};

const CAUSE: &str = "the disk is full";

/// Leaves this much room, and returns the limit.
fn cramp(folder: &Folder, room: usize) -> usize {
    let limit = fs::metadata(file(folder)).unwrap().len() + room as u64;
    folder.limit_file_size(Some(limit));
    limit as usize
}

#[track_caller]
fn assert_full(reply: Reply) {
    let reply = reply.expect(503);
    assert!(reply.text().contains(CAUSE) && reply.header("retry-after").is_some(), "{}", reply.text());
}

#[test]
fn a_tenant_that_runs_out_of_room_refuses_writes_until_there_is_some() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    cramp(&folder, 200_000);
    let server = Server::start(folder, &["serve"]);
    let [admin, neighbour] = admins(&server, &tokens);
    let (bytes, mut kept) = (noise(100_000), Vec::new());
    let refusal = (0..200).find_map(|_| {
        let reply = admin.request("POST", "Questions").body("image/png", bytes.clone()).send();
        if reply.status != 201 {
            return Some(reply);
        }
        kept.push(format!("Questions({})/$value", reply.json()["ID"]));
        None
    });
    assert_full(refusal.unwrap());
    assert_full(
        admin.on("rest").request("POST", "file/v1/fileHandle?fileName=a").body("image/png", noise(200_000)).send(),
    );
    assert_full(admin.request("PUT", &kept[0]).body("image/png", noise(200_000)).send());
    assert_eq!([count(&admin, "Questions"), count(&admin, "FileHandles")], [kept.len(), 0]);
    assert_carries_on(&neighbour);

    let lift = ["--fsize=unlimited:", "--pid", &server.process_id().to_string()];
    assert!(Command::new("prlimit").args(lift).status().unwrap().success());
    kept.push(add_media(&admin, &bytes));
    let server = server.crash_and_restart(&["serve"]);
    let [admin, _] = admins(&server, &tokens);
    assert!(kept.iter().all(|url| admin.get(url).expect(200).bytes == bytes));
    assert_sound(&server.folder);
}

#[test]
fn a_write_that_is_too_big_leaves_nothing_and_gives_its_room_back() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    let limit = cramp(&folder, 200_000);
    let server = Server::start(folder, &["serve", "--max-body-size", "40000000"]);
    let [admin, _] = admins(&server, &tokens);
    assert_full(admin.request("POST", "Questions").body("image/png", noise(limit + 1)).send());
    // The first fails at its commit. The second outgrows the cache, and so fails part of the way through.
    for length in [limit, 30_000_000] {
        let group = |name| json!({ "Name": name, "Description": "x".repeat(length / 2) });
        assert_full(admin.post("Groups", json!({ "Name": "Top", "SubGroups": [group("A"), group("B")] })));
    }
    assert_eq!([count(&admin, "Questions"), count(&admin, "Groups")], [0, 0]);
    // A reader may be in the way of one attempt.
    eventually("a shorter log", || {
        assert_full(admin.post("Groups", json!({ "Name": "Large", "Description": "x".repeat(limit) })));
        fs::metadata(file(&server.folder).with_extension("db-wal")).unwrap().len() == 0
    });
    assert_carries_on(&admin);
    assert_sound(&server.folder);
}

#[test]
fn an_import_that_runs_out_of_room_says_so_and_loads_nothing() {
    let folder = Folder::sqlite().and_tenant();
    let limit = cramp(&folder, 200_000);
    let mut sheet = String::new();
    for length in [30_000_000, 2 * limit] {
        let rows = (1..=300).map(|id| format!("{id},Group {id},{}\n", "x".repeat(length / 300)));
        sheet = format!("ID,Name,Description\n{}301,Small,\n", rows.collect::<String>());
        let output = folder.import(&[("Groups.csv", &sheet)]);
        assert!(!output.success && output.stderr.contains(CAUSE), "{}", output.stderr);
    }
    folder.limit_file_size(None);
    assert_sound(&folder);
    let report = folder.import(&[("Groups.csv", &sheet)]).ok();
    assert!(report.contains("301 added, 0 updated"), "{report}");
}
