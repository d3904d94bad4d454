//! A tenant's file that is moved away or replaced while it is served.

use std::fs;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::harness::readiness::{assert_ready, assert_unready};
use crate::harness::rows::pick_each;
use crate::harness::sqlite::assert_sound;
use crate::harness::template::TENANT_ALONE;
use crate::harness::{Reply, Server, TENANT, eventually};

const ALL_FILES: [&str; 3] = ["db", "db-wal", "db-shm"];
const CAUSE: &str = "moved away or replaced";

/// It has the group Before, which is in `copy.db`, and the group After, which is not.
fn backed_up_server() -> Server {
    let server = Server::start(TENANT_ALONE.copy_on_sqlite(), &["serve"]);
    add_group(&server, "Before").expect(201);
    server.folder.run(&["backup", "copy.db"]).ok();
    add_group(&server, "After").expect(201);
    server
}

fn add_group(server: &Server, name: &str) -> Reply {
    server.admin().post("Groups", json!({ "Name": name }))
}

fn groups(server: &Server) -> Value {
    pick_each(&server.admin().rows("Groups"), &["Name"])
}

/// Where a file is served from, and where it is moved to.
fn places(server: &Server, extension: &str) -> [PathBuf; 2] {
    [server.folder.data(), server.folder.path().to_owned()].map(|folder| folder.join(format!("{TENANT}.{extension}")))
}

fn move_away(server: &Server, extensions: &[&str]) {
    extensions
        .iter()
        .map(|extension| places(server, extension))
        .for_each(|[here, away]| fs::rename(here, away).unwrap());
    assert!(add_group(server, "Lost").refused(503, "Unavailable").contains(CAUSE));
    assert_unready(server, CAUSE);
}

/// The server has gone back to the backup, and what it writes now survives a kill.
fn assert_restored(server: Server) {
    add_group(&server, "Restored").expect(201);
    assert_ready(&server);
    let server = server.crash_and_restart(&["serve"]);
    assert_eq!(groups(&server), json!([["Before"], ["Restored"]]));
    assert_sound(&server.folder);
}

#[test]
fn a_moved_file_takes_no_writes_and_a_restored_one_is_served_with_its_own_credentials() {
    let server = backed_up_server();
    let newcomer = server.user("newcomer", "scorer");
    newcomer.get("Groups").expect(200);
    move_away(&server, &ALL_FILES);
    server.folder.run(&["restore", "copy.db"]).ok();
    newcomer.get("Groups").expect(401);
    let [_, moved] = places(&server, "db");
    // Otherwise deleting the old file would free no space.
    eventually("the closing of the old file", || {
        let open_files = fs::read_dir(format!("/proc/{}/fd", server.process_id())).unwrap().flatten();
        open_files.filter_map(|file| fs::read_link(file.path()).ok()).all(|file| file != moved)
    });
    let last_group = "SELECT Name FROM Groups ORDER BY ID DESC";
    let last: String = rusqlite::Connection::open(moved).unwrap().query_row(last_group, [], |row| row.get(0)).unwrap();
    assert_eq!(last, "After");
    assert_restored(server);
}

#[test]
fn files_that_are_put_back_are_served_again() {
    let server = backed_up_server();
    for extensions in [&ALL_FILES[..], &["db"], &["db-wal"]] {
        move_away(&server, extensions);
        for [here, away] in extensions.iter().map(|extension| places(&server, extension)) {
            fs::rename(away, here).unwrap();
        }
        assert_ready(&server);
    }
    add_group(&server, "Back").expect(201);
    assert_eq!(groups(&server.crash_and_restart(&["serve"])), json!([["Before"], ["After"], ["Back"]]));
}

#[test]
fn the_log_of_a_replaced_file_is_not_replayed_into_the_new_one() {
    let server = backed_up_server();
    server.folder.run(&["restore", "copy.db", "--data", "elsewhere"]).ok();
    let [here, _] = places(&server, "db");
    fs::rename(server.folder.path().join(format!("elsewhere/{TENANT}.db")), here).unwrap();
    assert_eq!(groups(&server), json!([["Before"]]));
    let mut names = fs::read_dir(server.folder.data()).unwrap().map(|file| file.unwrap().file_name());
    assert!(names.any(|name| name.to_string_lossy().starts_with("12345.db-wal.replaced-")));
    assert_restored(server);
}
