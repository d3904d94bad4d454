//! `backup` and `restore`.

use std::fs;

use serde_json::json;

use crate::harness::assertions::{assert_private, assert_refused};
use crate::harness::{Folder, PASSWORD, Server, TENANT, background_writes};

const PROMPT: &str = "Why are there two tides a day?";

/// A tenant with one question, backed up in `copy.db`.
fn backed_up() -> Folder {
    let folder = Folder::sqlite().and_tenant();
    folder.import(&[("Questions.csv", &format!("ID,Text\n1,{PROMPT}\n"))]).ok();
    folder.run(&["backup", "copy.db"]).ok();
    folder
}

fn restored_from(source: &Folder, name: &str) -> Server {
    let folder = Folder::empty();
    let printed = folder.run(&["restore", source.path().join(name).to_str().unwrap()]).ok();
    assert!(printed.starts_with("Tenant '12345' is restored"), "{printed}");
    Server::start(folder, &["serve"])
}

#[test]
fn a_restored_tenant_has_every_set_its_media_and_its_credentials() {
    let server = Server::demo();
    let (admin, video) = (server.admin(), vec![7; 600_000]);
    let stream = format!("{}/$value", crate::harness::demo::ANSWER);
    admin.request("PUT", &stream).body("video/mp4", video.clone()).send().expect(204);
    let token = server.folder.run(&["token", "add", "admin"]).ok();
    let entries = || fs::read_dir(server.folder.path()).unwrap().count();
    let before = entries();
    server.folder.run(&["backup", "copy.db"]).ok();
    let backup = server.folder.path().join("copy.db");
    assert_private(&backup);
    assert_eq!(entries(), before + 1, "only the backup is added");
    let bytes = fs::read(&backup).unwrap();

    let copy = restored_from(&server.folder, "copy.db");
    assert!(fs::read(&backup).unwrap() == bytes);
    let again = copy.anonymous().bearer(&token);
    let sets = admin.rows("").into_iter().map(|set| set["url"].as_str().unwrap().to_owned());
    for query in sets.chain(["Answers?$search=cell".into()]) {
        let [old, new] =
            [&admin, &again].map(|client| json!(client.rows(&query)).to_string().replace(&client.root, ""));
        assert!(old == new, "{query}");
    }
    assert!(!again.rows("Answers?$search=cell").is_empty());
    assert!(copy.anonymous().basic("admin", PASSWORD).get(&stream).bytes == video);
    again.post("Groups", json!({ "Name": "Later" })).expect(201);
}

#[test]
fn a_backup_under_load_is_of_one_moment_and_holds_what_was_acknowledged() {
    let server = Server::demo();
    let acknowledged = background_writes::during(&server, || server.folder.run(&["backup", "copy.db"]).ok());
    let copy = restored_from(&server.folder, "copy.db");
    background_writes::assert_held(&copy.anonymous().basic("admin", PASSWORD), &acknowledged);
}

#[test]
fn a_backup_overwrites_nothing_and_stays_out_of_the_data_folder() {
    let folder = Folder::sqlite().and_tenant();
    fs::write(folder.path().join("mine"), "mine").unwrap();
    assert_refused(folder.run(&["backup", "mine"]), "exists already");
    assert_eq!(fs::read(folder.path().join("mine")).unwrap(), b"mine");
    assert_refused(folder.run(&["backup", "data/copy.db"]), "in the data folder");
    assert_refused(folder.run(&["backup", "no/such.db"]), "No such file");
    assert_eq!(folder.run(&["tenant", "list"]).ok(), TENANT);
}

#[test]
fn a_tenant_is_never_replaced_but_a_running_server_takes_a_copy_beside_it() {
    let folder = Folder::sqlite().and_tenant();
    folder.add_user("admin", "admin");
    folder.run(&["backup", "copy.db"]).ok();
    let server = Server::start(folder, &["serve"]);
    let admin = server.anonymous().basic("admin", PASSWORD);
    admin.post("Groups", json!({ "Name": "Later" })).expect(201);
    assert_refused(server.folder.run(&["restore", "copy.db"]), "'12345' exists already");
    assert_refused(server.folder.run(&["restore", "copy.db", "--tenant", "../up"]), "a tenant id has");
    assert_refused(server.folder.run(&["restore", "data/12345.db", "--tenant", "live"]), "-wal file");
    server.folder.run(&["restore", "copy.db", "--tenant", "earlier"]).ok();
    assert_private(&server.folder.data().join("earlier.db"));
    assert_eq!([admin.rows("Groups").len(), admin.rows("/odata/earlier/Groups").len()], [1, 0]);

    // A crash leaves the log, which belongs to the old file alone.
    let folder = server.folder.clone();
    drop(server);
    fs::remove_file(folder.data().join("12345.db")).unwrap();
    assert_refused(folder.run(&["restore", "copy.db"]), "12345.db-wal is left");
    assert_refused(folder.run(&["tenant", "add", TENANT]), "12345.db-wal is left");
    ["12345.db-wal", "12345.db-shm"].iter().for_each(|name| fs::remove_file(folder.data().join(name)).unwrap());
    folder.run(&["restore", "copy.db"]).ok();
    assert!(Server::start(folder, &["serve"]).anonymous().basic("admin", PASSWORD).rows("Groups").is_empty());
}

#[test]
fn a_file_that_is_foreign_damaged_or_newer_makes_no_tenant() {
    let whole = fs::read(backed_up().path().join("copy.db")).unwrap();
    let changed = |at: usize, bytes: &[u8]| [&whole[..at], bytes, &whole[at + bytes.len()..]].concat();
    let prompt = memchr::memmem::find(&whole, PROMPT.as_bytes()).unwrap();
    let cases = [
        (Vec::new(), "not a Scorebook database"),
        (b"ID,Name\n1,Not a database at all\n".to_vec(), "not a Scorebook database"),
        // SQLite's header has the application's id at 68, and its format at 60.
        (changed(68, b"else"), "not a Scorebook database"),
        (changed(60, &999_u32.to_be_bytes()), "format 999"),
        (whole[..whole.len() / 2].to_vec(), "damaged"),
        (changed(8_192, &[0xAA; 4_096]), "damaged"),
        (changed(prompt, b"How"), "its rows are not those that were backed up"),
    ];
    let folder = Folder::sqlite();
    fs::create_dir(folder.data()).unwrap();
    for (bytes, cause) in cases {
        fs::write(folder.path().join("bad.db"), bytes).unwrap();
        assert_refused(folder.run(&["restore", "bad.db", "--tenant", TENANT]), cause);
        assert_eq!(fs::read_dir(folder.data()).unwrap().count(), 0, "{cause}");
    }
    assert_refused(folder.run(&["restore", "data"]), "not a file");
    assert_refused(folder.run(&["restore", "absent.db"]), "No such file");
}

#[test]
fn a_damaged_tenant_gives_no_backup() {
    let folder = backed_up();
    let file = folder.data().join("12345.db");
    let mut bytes = fs::read(&file).unwrap();
    bytes[4_096..8_192].fill(0xAA);
    for bytes in [bytes, Vec::new()] {
        fs::write(&file, bytes).unwrap();
        assert_refused(folder.run(&["backup", "second.db"]), "damaged");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "only the data and the first backup");
}
