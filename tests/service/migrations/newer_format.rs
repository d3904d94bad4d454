//! A running server whose tenant a newer program migrates.

use std::time::Duration;

use serde_json::json;

use crate::harness::assertions::assert_has;
use crate::harness::contest::{Contest, accepted};
use crate::harness::postgres::{session, waiting};
use crate::harness::smtp::MailServer;
use crate::harness::sqlite::database;
use crate::harness::{Folder, Server, eventually};

const CAUSE: [&str; 2] = ["the data has format 1000", "upgrade the program"];

/// Raises the format as a migration does, and runs `sql` with it. `meanwhile` runs before the commit.
fn migrate<T>(folder: &Folder, sql: &str, meanwhile: impl FnOnce() -> T) -> T {
    if folder.database_url().is_some() {
        let newer = session(folder);
        newer.run(&format!(
            r#"BEGIN; LOCK TABLE "Tenant" IN EXCLUSIVE MODE; UPDATE "Tenant" SET "Format" = 1000; {sql}"#
        ));
        let outcome = meanwhile();
        newer.run("COMMIT");
        outcome
    } else {
        let newer = database(folder);
        newer.execute_batch(&format!("BEGIN IMMEDIATE; PRAGMA user_version = 1000; {sql}")).unwrap();
        let outcome = meanwhile();
        newer.execute_batch("COMMIT").unwrap();
        outcome
    }
}

fn group_names(folder: &Folder) -> Vec<String> {
    folder.sql(r#"SELECT "Name" FROM "Groups""#)
}

#[test]
fn every_kind_of_write_gets_503_and_reads_go_on() {
    let server = Server::empty();
    let admin = server.admin();
    let id = admin.post("Groups", json!({ "Name": "Before" })).expect(201).json()["ID"].clone();
    migrate(&server.folder, "", || ());

    let group = format!("Groups({id})");
    let batch = json!({ "requests": [{ "id": "1", "method": "DELETE", "url": group }] });
    for reply in [
        admin.post("Groups", json!({ "Name": "After" })),
        admin.patch(&group, json!({ "Name": "After" })),
        admin.delete(&group),
        admin.post("/rest/12345/repo/v1/team", json!({ "name": "Otters" })),
    ] {
        assert_has(&reply.expect(503).text(), &CAUSE);
    }
    assert_has(&admin.post("$batch", batch).text(), &CAUSE);
    assert_eq!(admin.read(&group)["Name"], "Before");
    assert_eq!(group_names(&server.folder), ["Before"]);
    assert!(server.folder.sql(r#"SELECT "ID" FROM "Teams""#).is_empty());
}

#[test]
fn a_write_that_was_waiting_for_the_migration_is_refused() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Groups", json!({ "Name": "Before" })).expect(201);
    let reply = std::thread::scope(|scope| {
        let write = migrate(&server.folder, "", || {
            let write = scope.spawn(|| admin.post("Groups", json!({ "Name": "During" })));
            match server.folder.database_url() {
                Some(_) => eventually("a write that waits", || waiting(&server.folder) > 0),
                // SQLite does not show who waits for its lock.
                None => std::thread::sleep(Duration::from_millis(300)),
            }
            write
        });
        write.join().unwrap()
    });
    assert_has(&reply.refused(503, "Unavailable"), &CAUSE);
    assert_eq!(group_names(&server.folder), ["Before"]);
}

#[test]
fn the_cause_is_named_even_when_the_migration_has_broken_the_statement() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Groups", json!({ "Name": "Before" })).expect(201);
    migrate(&server.folder, r#"ALTER TABLE "Groups" DROP COLUMN "Description""#, || ());
    assert_has(&admin.post("Groups", json!({ "Name": "After" })).refused(503, "Unavailable"), &CAUSE);
}

#[test]
fn background_work_stops_too() {
    let contest = Contest::open(json!({}));
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let folder = contest.server.folder.clone();
    folder.run(&["user", "email", "bob", "bob@example.org"]).ok();
    let team = contest.team("Otters", &[&ann, &bob]);
    accepted(contest.together(&ann, team, &[&bob]));
    drop(contest);

    // The mail comes due in the migration itself.
    folder.sql(r#"UPDATE "Outbox" SET "Due" = 1000000000000000"#);
    let mail = MailServer::start(&[]);
    let server = Server::start(folder.clone(), &[&["serve", "--clock-file", "clock"][..], &mail.settings()].concat());
    migrate(&folder, r#"UPDATE "Outbox" SET "Due" = 0"#, || ());

    eventually("the worker's complaint", || server.log().contains(CAUSE[0]));
    assert_eq!(folder.sql(r#"SELECT DISTINCT "Due" + "Attempts" FROM "Outbox""#), ["0"]);
    assert_eq!(mail.attempts(), 0);
}
