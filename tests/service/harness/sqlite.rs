//! The tenant's SQLite file, for what no command shows or does.

use std::path::PathBuf;

use super::{Folder, TENANT};

pub const RESERVE_FILE: &str = "reserved-space";

pub fn file(folder: &Folder) -> PathBuf {
    folder.data().join(format!("{TENANT}.db"))
}

pub fn database(folder: &Folder) -> rusqlite::Connection {
    rusqlite::Connection::open(file(folder)).unwrap()
}

#[track_caller]
pub fn assert_sound(folder: &Folder) {
    let db = database(folder);
    let findings = |pragma: &str| -> Vec<String> {
        db.prepare(pragma).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    assert_eq!(findings("PRAGMA integrity_check"), ["ok"]);
    assert_eq!(findings("PRAGMA foreign_key_check"), [""; 0]);
}
