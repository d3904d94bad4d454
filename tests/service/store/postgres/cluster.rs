//! A PostgreSQL cluster of one test's own, which it may stop.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{Folder, Output, PASSWORD, Server, TENANT};

pub const SECRET: &str = "tide-table-7731";
/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65_534;

pub struct Cluster {
    folder: tempfile::TempDir,
    port: u16,
}

fn programs() -> PathBuf {
    let debians =
        || fs::read_dir("/usr/lib/postgresql").ok()?.flatten().map(|version| version.path().join("bin")).max();
    let given = std::env::var_os("SCOREBOOK_TEST_POSTGRES_BIN").map(PathBuf::from);
    given.or_else(debians).expect("this test needs PostgreSQL's programs; run it under .ci/with-postgres")
}

impl Cluster {
    /// `authentication` is a method that takes a password.
    pub fn new(authentication: &str) -> Self {
        let mut cluster = Self { folder: tempfile::tempdir_in("/tmp").unwrap(), port: 0 };
        fs::write(cluster.path("password"), SECRET).unwrap();
        fs::set_permissions(cluster.path("password"), fs::Permissions::from_mode(0o644)).unwrap();
        if cluster.folder.path().metadata().unwrap().uid() == 0 {
            chown(cluster.folder.path(), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let options = "-D data -U postgres --pwfile password -E UTF8 --locale C --no-sync --auth";
        cluster.run(&programs().join("initdb"), &format!("{options} {authentication}")).unwrap();
        cluster.configure("listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\nshared_buffers = 16MB");
        // The kernel hands out none of these ports, so this one stays free while the cluster is stopped.
        let has_started = (0..10).any(|_| {
            cluster.port = fastrand::u16(30_000..32_000);
            cluster.configure(&format!("port = {}", cluster.port));
            cluster.control("start").is_ok()
        });
        assert!(has_started, "{}", cluster.log());
        cluster
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// As the cluster's owner, in its folder.
    pub fn run(&self, program: &Path, arguments: &str) -> Result<(), String> {
        let (mut command, owner) = (Command::new(program), self.folder.path().metadata().unwrap());
        command.args(arguments.split_whitespace()).current_dir(&self.folder).uid(owner.uid()).gid(owner.gid());
        let output = command.output().map_err(|error| format!("{}: {error}", program.display()))?;
        if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) }
    }

    fn control(&self, action: &str) -> Result<(), String> {
        self.run(&programs().join("pg_ctl"), &format!("{action} -D data -l log"))
    }

    /// Takes effect at the next start.
    pub fn configure(&self, settings: &str) {
        let file = self.path("data/postgresql.conf");
        fs::write(&file, fs::read_to_string(&file).unwrap() + settings + "\n").unwrap();
    }

    /// With no checkpoint, and no goodbye to its clients.
    pub fn crash(&self) {
        self.control("stop -m immediate").unwrap();
    }

    pub fn start(&self) {
        self.control("start").unwrap_or_else(|error| panic!("{error}{}", self.log()));
    }

    fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    pub fn url(&self) -> String {
        format!("postgres://postgres:{SECRET}@127.0.0.1:{}/postgres", self.port)
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.control("stop -m immediate");
    }
}

pub fn run_on(url: &str, arguments: &[&str]) -> Output {
    Folder::sqlite().run_with_input(&[arguments, &["--database-url", url]].concat(), PASSWORD)
}

pub fn serve_on(url: &str) -> Server {
    Server::start(Folder::sqlite(), &["serve", "--database-url", url])
}

/// Makes the tenant, and returns an admin's token.
pub fn set_up(url: &str) -> String {
    run_on(url, &["tenant", "add", TENANT]).ok();
    run_on(url, &["user", "add", "admin", "--role", "admin", "--password-stdin"]).ok();
    run_on(url, &["token", "add", "admin"]).ok()
}
