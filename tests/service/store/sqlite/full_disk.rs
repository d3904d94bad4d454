//! A file size limit, which refuses a write as a full disk does, and a reserve that is larger than the disk.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::harness::media::{add_media, assert_only_held_media_is_left, noise};
use crate::harness::readiness::{assert_ready, assert_unready};
use crate::harness::rows::count;
use crate::harness::sqlite::{RESERVE_FILE, assert_sound, file};
use crate::harness::synapse::{files, id};
use crate::harness::template::TENANT_ALONE;
use crate::harness::two_tenants::{admins, assert_carries_on, two_tenants};
use crate::harness::{Client, Folder, Reply, Server, eventually};

const CAUSE: &str = "the disk is full";
const FAULT: &str = r#"["The disk is full"#;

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
    let add_groups = |bytes: usize| {
        let group = |number: usize| json!({ "Name": number.to_string(), "Description": "x".repeat(100_000) });
        admin.post("Groups", json!({ "Name": "Top", "SubGroups": Vec::from_iter((0..=bytes / 100_000).map(group)) }))
    };
    // The second is also too big for SQLite's cache.
    [limit, 30_000_000].map(add_groups).into_iter().for_each(assert_full);
    assert_eq!([count(&admin, "Questions"), count(&admin, "Groups")], [0, 0]);
    // A reader may be in the way of one attempt.
    eventually("a shorter log", || {
        assert_full(add_groups(limit));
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

fn upload(user: &Client, length: usize) -> Reply {
    user.request("POST", &files("fileHandle?fileName=a")).body("image/png", noise(length)).send()
}

/// Fills the tenant to its last page, and then gets out of that as an operator would. `large` is a handle of 3 MB.
fn fill_and_recover(server: &Server, large: &str) {
    const SESSION: &str = "/rest/12345/auth/v1/session";
    let (admin, ann) = (server.admin(), server.user("ann", "participant"));
    for length in [1_500_000, 100_000, 4_000] {
        assert_full((0..100).map(|_| upload(&ann, length)).find(|reply| reply.status != 201).unwrap());
    }
    assert_unready(server, FAULT);

    // Enough sessions to need new pages.
    let tokens: Vec<_> = (0..100).map(|_| admin.post(SESSION, json!({})).expect(201).json()["token"].take()).collect();
    let signed_in = admin.bearer(tokens[0].as_str().unwrap());
    server.folder.run(&["user", "disable", "ann"]).ok();
    upload(&ann, 1).expect(401);
    assert_full(upload(&signed_in, 100_000));
    signed_in.delete(&files(&format!("fileHandle/{large}"))).expect(204);
    assert_only_held_media_is_left(&server.folder);
    assert_ready(server);
    upload(&signed_in, 2_000_000).expect(201);
    assert_sound(&server.folder);
}

/// Also returns the id of Ann's file.
fn server_with_a_large_file() -> (Server, String) {
    let server = Server::start(TENANT_ALONE.copy_on_sqlite(), &["serve"]);
    server.admin();
    let handle = upload(&server.user("ann", "participant"), 3_000_000).expect(201).json();
    (server, id(&handle).to_owned())
}

#[test]
fn at_the_limit_on_a_files_size_an_admin_can_sign_in_disable_a_user_and_free_space() {
    let (server, large) = server_with_a_large_file();
    server.folder.limit_file_size(Some(8 << 20));
    fill_and_recover(&server.crash_and_restart(&["serve"]), &large);
}

#[test]
fn on_a_full_disk_an_admin_gets_the_reserved_space() {
    let (server, large) = server_with_a_large_file();
    let reserve = server.folder.data().join(RESERVE_FILE);
    assert_eq!(fs::metadata(&reserve).unwrap().len(), 32 << 20);
    let server = server.crash_and_restart(&["serve", "--disk-reserve", &(1_u64 << 60).to_string()]);
    assert_unready(&server, FAULT);
    assert!(reserve.exists());
    fill_and_recover(&server, &large);
    assert!(!reserve.exists());
    let _server = server.crash_and_restart(&["serve"]);
    assert!(reserve.exists());
}
