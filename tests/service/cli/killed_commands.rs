//! What a killed command leaves is gone after the next run, and what a running one is using is left alone.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Arc;

use crate::harness::media::{add_media, noise};
use crate::harness::{Folder, Server, TENANT, eventually};

/// A command that is stopped in the middle of its work, and killed when this is dropped.
struct Stopped(Child);

impl Drop for Stopped {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The hidden entries of a folder.
fn hidden(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_name().to_string_lossy().starts_with('.')).map(|entry| entry.path()).collect()
}

/// The tenant has enough media that a command takes a while, and is backed up in `copy.db`.
fn heavy_tenant() -> Arc<Folder> {
    let server = Server::empty();
    add_media(&server.admin(), &noise(20 << 20));
    server.folder.run(&["backup", "copy.db"]).ok();
    Arc::clone(&server.folder)
}

/// Its temporary folder is the test's own.
fn command(folder: &Folder, arguments: &[&str]) -> Command {
    let mut command = folder.command(arguments);
    command.env("TMPDIR", folder.path());
    command
}

/// Stops a command once it has put something in a hidden folder of `place`. Its last argument is made unique, since
/// a run may finish before it is caught.
fn stop_midway(folder: &Folder, arguments: &[&str], place: &Path) -> Stopped {
    let is_under_way =
        || hidden(place).iter().any(|scratch| fs::read_dir(scratch).is_ok_and(|files| files.count() > 0));
    let attempt = |number: usize| {
        let mut run = Stopped(command(folder, arguments).arg(format!("try{number}")).spawn().unwrap());
        eventually("the command's start", || is_under_way() || run.0.try_wait().unwrap().is_some());
        if run.0.try_wait().unwrap().is_none() {
            assert!(Command::new("sh").args(["-c", &format!("kill -STOP {}", run.0.id())]).status().unwrap().success());
        }
        is_under_way().then_some(run)
    };
    (0..20).find_map(attempt).expect("the command always finished at once")
}

#[test]
fn a_killed_backup_or_export_is_cleared_by_the_next() {
    for verb in ["backup", "export"] {
        let folder = heavy_tenant();
        let running = stop_midway(&folder, &[verb], folder.path());
        let in_use = hidden(folder.path());
        // This is of another tenant, since the stopped command may hold a lock on its own.
        Folder::with_tenant().run(&[verb, folder.path().join("meanwhile").to_str().unwrap()]).ok();
        assert_eq!(hidden(folder.path()), in_use);
        drop(running);
        folder.run(&[verb, "afterwards"]).ok();
        assert!(hidden(folder.path()).is_empty());
    }
}

#[test]
fn a_killed_restore_is_cleared_by_the_next_or_by_a_server() {
    let folder = heavy_tenant();
    let place = if folder.database_url().is_some() { folder.path().to_owned() } else { folder.data() };
    let restore = ["restore", "copy.db", "--tenant"];
    drop(stop_midway(&folder, &restore, &place));
    assert!(command(&folder, &restore).arg("whole").output().unwrap().status.success());
    assert!(hidden(&place).is_empty());

    drop(stop_midway(&folder, &restore, &place));
    let _server = Stopped(command(&folder, &["serve", "--listen", "127.0.0.1:0"]).spawn().unwrap());
    eventually("the server's sweep", || hidden(&place).is_empty());
    folder.run(&["user", "list", "--tenant", TENANT]).ok();
}
