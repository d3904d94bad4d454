//! Faults of the SQLite file itself.

mod damage;
mod full_disk;

use std::path::PathBuf;

use crate::harness::{Folder, TENANT};

fn file(folder: &Folder) -> PathBuf {
    folder.data().join(format!("{TENANT}.db"))
}

#[track_caller]
pub fn assert_sound(folder: &Folder) {
    let db = rusqlite::Connection::open(file(folder)).unwrap();
    let findings = |pragma: &str| -> Vec<String> {
        db.prepare(pragma).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    assert_eq!(findings("PRAGMA integrity_check"), ["ok"]);
    assert_eq!(findings("PRAGMA foreign_key_check"), [""; 0]);
}
