//! A file that something else has spoilt.

use std::fs;
use std::sync::Arc;

use serde_json::json;

use crate::harness::media::{add_media, noise};
use crate::harness::readiness::assert_unready;
use crate::harness::sqlite::file;
use crate::harness::two_tenants::{admins, assert_carries_on, two_tenants};
use crate::harness::{Folder, Server, TENANT};

const PAGE: usize = 4096;

#[track_caller]
fn assert_command_fails(folder: &Folder, arguments: &[&str], cause: &str) {
    let output = folder.run(&[arguments, &["--tenant", TENANT]].concat());
    assert!(!output.success && output.stderr.contains(cause), "{arguments:?} should say {cause:?}: {}", output.stderr);
}

fn overwritten(mut bytes: Vec<u8>, start: usize, length: usize) -> Vec<u8> {
    bytes[start..start + length].copy_from_slice(&noise(length));
    bytes
}

fn save_sheet(folder: &Folder, rows: &str) {
    fs::write(folder.path().join("Groups.csv"), format!("ID,Name,Description\n{rows}")).unwrap();
}

#[test]
fn a_file_that_cannot_be_opened_is_named_left_alone_and_stops_no_other_tenant() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    let (path, folder) = (file(&folder), Arc::new(folder));
    let sound = fs::read(&path).unwrap();
    save_sheet(&folder, "7,Seven,\n");
    for (bytes, cause) in [
        (overwritten(sound.clone(), 0, 100), "damaged: its header"),
        (overwritten(sound.clone(), 100, sound.len() - 100), "damaged: some of its pages"),
        (sound[..sound.len() / PAGE / 2 * PAGE].to_vec(), "damaged: some of its pages"),
        (sound[..sound.len() - 100].to_vec(), "damaged: it is cut short"),
        (sound[..1].to_vec(), "damaged: it is cut short"),
        (Vec::new(), "damaged: it is empty"),
        ([&sound[..60], &999_u32.to_be_bytes(), &sound[64..]].concat(), "upgrade the program"),
        (overwritten(sound.clone(), 68, 4), "not a Scorebook database"),
    ] {
        fs::write(&path, &bytes).unwrap();
        for command in [&["user", "list"][..], &["token", "add", "admin"], &["import", "Groups.csv"]] {
            assert_command_fails(&folder, command, cause);
        }
        let server = Server::start(Arc::clone(&folder), &["serve"]);
        assert!(server.log().lines().any(|line| line.contains(TENANT) && line.contains(cause)), "{}", server.log());
        let [admin, neighbour] = admins(&server, &tokens);
        for (root, path) in [("odata", "Groups"), ("deliveryodata", "Groups"), ("rest", "repo/v1/team")] {
            let reply = admin.on(root).post(path, json!({})).expect(503).text();
            assert!(reply.contains(cause), "{reply}");
        }
        assert_unready(&server, cause);
        assert_carries_on(&neighbour);
        assert!(fs::read(&path).unwrap() == bytes, "{cause}");

        fs::write(&path, &sound).unwrap();
        admin.get("Groups").expect(200);
        assert!(server.stop().0.success());
    }
}

#[test]
fn the_log_of_a_refused_file_is_kept() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    let (path, folder) = (file(&folder), Arc::new(folder));
    // The server is killed, so its write is only in the log.
    assert_carries_on(&admins(&Server::start(Arc::clone(&folder), &["serve"]), &tokens)[0]);
    let (sound, log) = (fs::read(&path).unwrap(), fs::read(path.with_extension("db-wal")).unwrap());
    for bytes in [Vec::new(), noise(sound.len())] {
        fs::write(&path, &bytes).unwrap();
        assert_command_fails(&folder, &["user", "list"], "damaged");
        assert!(fs::read(&path).unwrap() == bytes && fs::read(path.with_extension("db-wal")).unwrap() == log);
    }
}

#[test]
fn damage_that_a_request_meets_is_named_and_ends_all_writing() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    let (path, folder) = (file(&folder), Arc::new(folder));
    let root_page = "SELECT rootpage FROM sqlite_schema WHERE name = 'Groups'";
    let page: u32 = rusqlite::Connection::open(&path).unwrap().query_row(root_page, [], |row| row.get(0)).unwrap();
    let bytes = overwritten(fs::read(&path).unwrap(), (page as usize - 1) * PAGE, PAGE);
    fs::write(&path, &bytes).unwrap();
    save_sheet(&folder, "7,Seven,\n");
    assert_command_fails(&folder, &["import", "Groups.csv"], "damaged");

    let server = Server::start(Arc::clone(&folder), &["serve"]);
    let [admin, neighbour] = admins(&server, &tokens);
    for reply in [admin.get("Groups"), admin.get("Groups?$format=csv"), admin.post("Rubrics", json!({ "Name": "New" }))]
    {
        assert!(reply.refused(503, "Unavailable").contains("damaged"));
    }
    assert_unready(&server, "damaged");
    assert_eq!(admin.rows("Users?$filter=Name eq 'admin'").len(), 1);
    assert_carries_on(&neighbour);
    assert!(server.stop().0.success());
    assert!(fs::read(&path).unwrap() == bytes);
}

#[test]
fn a_file_that_is_cut_short_while_it_is_served_stops_no_other_tenant() {
    let (folder, tokens) = two_tenants(Folder::sqlite());
    // Only the rows are cut off, since the server's own reads of other tables may be under way.
    let length = fs::metadata(file(&folder)).unwrap().len();
    let rows: String = (1..=500).map(|id| format!("{id},Group {id},{}\n", "x".repeat(500))).collect();
    save_sheet(&folder, &rows);
    folder.run(&["import", "Groups.csv", "--tenant", TENANT]).ok();
    let server = Server::start(folder, &["serve"]);
    let [admin, neighbour] = admins(&server, &tokens);
    // With a write in its log, SQLite no longer looks at the file's length.
    add_media(&admin, b"logged");
    assert_eq!(admin.rows("Groups").len(), 500);

    fs::File::options().write(true).open(file(&server.folder)).unwrap().set_len(length).unwrap();
    std::thread::sleep(std::time::Duration::from_millis(10));
    for reply in [admin.get("Groups"), admin.post("Rubrics", json!({ "Name": "New" }))] {
        assert!(reply.refused(503, "Unavailable").contains("damaged"));
    }
    assert_carries_on(&neighbour);
}
