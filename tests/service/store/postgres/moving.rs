//! A tenant moves from SQLite to PostgreSQL and back, by `backup` and `restore`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rusqlite::types::Value as Stored;
use serde_json::{Value, json};

use super::refusal;
use crate::harness::{Client, Folder, Server, TENANT};

const AWKWARD: &str = "Nul \0 one \u{1}\u{2} Żółw";
const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/formats/1.db");

fn moved(from: &Folder, to: Folder) -> Arc<Folder> {
    let backup = to.path().join("moved.db");
    from.run(&["backup", backup.to_str().unwrap()]).ok();
    to.run(&["restore", "moved.db"]).ok();
    Arc::new(to)
}

/// Each table's rows in a backup, and the highest ids. The full-text index may be laid out in another way.
fn tables(backup: &Path) -> BTreeMap<String, Vec<String>> {
    let file = rusqlite::Connection::open(backup).unwrap();
    let rows = |sql: &str, read: fn(&rusqlite::Row) -> rusqlite::Result<String>| {
        let mut rows: Vec<_> = file.prepare(sql).unwrap().query_map([], read).unwrap().map(Result::unwrap).collect();
        rows.sort();
        rows
    };
    let whole = |row: &rusqlite::Row| {
        Ok(format!("{:?}", (0..).map_while(|index| row.get::<_, Stored>(index).ok()).collect::<Vec<_>>()))
    };
    let names = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'
                 AND name NOT LIKE 'BlobWords%' AND name <> 'Backup'";
    let contents = |name: String| (name.clone(), rows(&format!("SELECT * FROM \"{name}\""), whole));
    let numbered = "SELECT name FROM sqlite_schema WHERE sql LIKE '%AUTOINCREMENT%'";
    let ids = rows(&format!("SELECT * FROM sqlite_sequence WHERE seq > 0 AND name IN ({numbered})"), whole);
    rows(names, |row| row.get(0)).into_iter().map(contents).chain([("ids".into(), ids)]).collect()
}

/// Every set, some searches, each answer's text, and the accounts.
fn seen(folder: &Arc<Folder>, token: &str) -> BTreeMap<String, String> {
    let server = Server::start(Arc::clone(folder), &["serve"]);
    let admin = server.anonymous().bearer(token);
    let sets = admin.rows("").into_iter().filter(|set| set["kind"] == "EntitySet");
    let searches = ["cell", "voila", "\"the sea bulges\"", "\"sea the\"", "zołw"];
    let queries = sets.map(|set| set["url"].as_str().unwrap().to_owned());
    let queries = queries.chain(searches.map(|words| format!("Answers?$search={words}")));
    let mut seen = BTreeMap::new();
    for query in queries {
        seen.insert(query.clone(), Value::from(admin.rows(&query)).to_string().replace(&server.address, ""));
    }
    for answer in admin.rows("Answers?$top=40&$orderby=ResultID desc") {
        let key =
            ["QuestionID", "ResultID", "BlockNumber", "Occurrence"].map(|name| format!("{name}={}", answer[name]));
        let url = format!("Answers({})/$value", key.join(","));
        seen.insert(url.clone(), admin.get(&url).expect(200).text());
    }
    seen.extend(["user", "token"].map(|kind| (kind.to_owned(), folder.run(&[kind, "list"]).ok())));
    seen
}

#[track_caller]
fn assert_same<T: PartialEq + std::fmt::Debug>(found: &BTreeMap<String, T>, expected: &BTreeMap<String, T>) {
    assert!(found.keys().eq(expected.keys()) && found.len() > 20);
    found.iter().for_each(|(name, value)| assert_eq!(value, &expected[name], "{name}"));
}

/// `server` is on SQLite. What is hard to move is added first.
fn there_and_back(server: Server, found_by: &str) {
    let (admin, start) = (server.user("mover", "admin"), server.folder.clone());
    let token = start.run(&["token", "add", "mover"]).ok();
    let add = |admin: &Client, set, body| admin.post(set, body).expect(201).json()["ID"].clone();
    let [child, parent, gone] =
        [AWKWARD, "Parent", "Gone"].map(|name| add(&admin, "Groups", json!({ "Name": name })).as_i64().unwrap());
    let link = json!({ "ParentGroup@odata.bind": format!("Groups({parent})") });
    admin.patch(&format!("Groups({child})"), link).expect(204);
    admin.delete(&format!("Groups({gone})")).expect(204);
    let [assessment, question] = ["Assessments", "Questions"].map(|set| admin.rows(set)[0]["ID"].clone());
    for text in ["NaN".to_owned(), format!("{AWKWARD} ").repeat(20_000)] {
        let answers = json!([{ "QuestionID": question, "Text": text }]);
        add(&admin, "Results", json!({ "AssessmentID": assessment, "Answers": answers }));
    }
    drop(server);

    let expected = seen(&start, &token);
    assert!([found_by, "zołw"].iter().all(|word| expected[&format!("Answers?$search={word}")] != "[]"));
    let there = moved(&start, Folder::postgres());
    let back = moved(&there, Folder::sqlite());
    assert_same(&tables(&back.path().join("moved.db")), &tables(&there.path().join("moved.db")));
    for folder in [there, back] {
        assert_same(&seen(&folder, &token), &expected);
        let server = Server::start(folder, &["serve"]);
        let admin = super::through(&server, &admin);
        assert_eq!(admin.read(&format!("Groups({parent})/SubGroups"))["value"][0]["Name"], AWKWARD);
        assert_eq!(add(&admin, "Groups", json!({})), gone + 1);
        let answers = json!([{ "QuestionID": question, "Text": "Afterwards" }]);
        add(&admin, "Results", json!({ "AssessmentID": assessment, "Answers": answers }));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_demo_moves_there_and_back() {
    there_and_back(Server::start(Folder::sqlite(), &["demo"]), "cell");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn format_1_moves_there_and_back() {
    let folder = Folder::sqlite();
    folder.run(&["restore", FIXTURE, "--tenant", TENANT]).ok();
    there_and_back(Server::start(folder, &["serve"]), "voila");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_restore_that_fails_leaves_no_tenant_and_replaces_none() {
    let folder = Folder::postgres();
    let restore = |file| folder.run(&["restore", file, "--tenant", TENANT]);
    for (damage, cause) in [
        ("UPDATE Groups SET ParentGroupID = 99", "in Groups: a row refers to one that does not exist"),
        ("UPDATE Blobs SET Length = 0.5", "in Blobs: "),
    ] {
        let file = folder.path().join("altered.db");
        std::fs::write(&file, std::fs::read(FIXTURE).unwrap()).unwrap();
        rusqlite::Connection::open(file)
            .unwrap()
            .execute_batch(&format!("PRAGMA foreign_keys = OFF; {damage}"))
            .unwrap();
        refusal(restore("altered.db"), cause);
        assert!(folder.sql("SELECT nspname FROM pg_namespace WHERE nspname LIKE 'scorebook%'").is_empty());
    }
    restore(FIXTURE).ok();
    refusal(restore(FIXTURE), "exists already");
    assert_eq!(folder.run(&["tenant", "list"]).ok(), TENANT);
}
