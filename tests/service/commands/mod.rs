//! The command line.

mod accounts;
mod backup;
mod demo_exercise;
mod demo_reviews;
mod demo_study;
mod explain;
mod export;
mod formats;
mod import;
mod load;
mod manual;
mod purge;
mod saved_files;
mod servers;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::harness::{Folder, Output};

/// Checks that a command failed, printed no result, and gave this cause.
#[track_caller]
fn assert_refused(output: Output, cause: &str) {
    assert!(!output.success && output.stdout.is_empty(), "no refusal for {cause}: {}", output.stdout);
    assert!(output.stderr.contains(cause), "'{cause}' is not in: {}", output.stderr);
}

#[track_caller]
fn assert_private(path: &Path) {
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0, "others can reach {}", path.display());
}

/// The tenant's file, for what no command shows or does.
fn database(folder: &Folder) -> rusqlite::Connection {
    rusqlite::Connection::open(folder.data().join("12345.db")).unwrap()
}
