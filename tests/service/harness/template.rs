//! Tenants that are filled once and copied for each test, which is much quicker than filling each.
//!
//! The binary under test fills them afresh in every run, so none can be stale.

use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::sync::{Arc, OnceLock};

use super::postgres::{Database, server_url};
use super::sqlite::RESERVE_FILE;
use super::{Folder, Server};

/// A tenant that holds nothing.
pub static TENANT_ALONE: Template = Template::new(Folder::and_tenant);
/// The built-in sample data.
pub static DEMO: Template = Template::new(run_demo);

pub struct Template {
    fill: fn(Folder) -> Folder,
    /// The name and bytes of each file. A static is never dropped, so a folder would be left behind.
    sqlite: OnceLock<Vec<(OsString, Vec<u8>)>>,
    postgres: OnceLock<Database>,
}

impl Template {
    /// `fill` is given an empty folder, and must leave no server running on it.
    pub const fn new(fill: fn(Folder) -> Folder) -> Self {
        Self { fill, sqlite: OnceLock::new(), postgres: OnceLock::new() }
    }

    /// On whichever database the tests are run on.
    pub fn copy(&self) -> Folder {
        if server_url().is_some() { self.copy_on_postgres() } else { self.copy_on_sqlite() }
    }

    pub fn copy_on_sqlite(&self) -> Folder {
        let files = self.sqlite.get_or_init(|| {
            let filled = (self.fill)(Folder::sqlite());
            let read = |file: fs::DirEntry| (file.file_name(), fs::read(file.path()).unwrap());
            let files = fs::read_dir(filled.data()).unwrap().map(Result::unwrap);
            files.filter(|file| file.file_name() != RESERVE_FILE).map(read).collect()
        });
        let copy = Folder::sqlite();
        fs::create_dir(copy.data()).unwrap();
        for (name, bytes) in files {
            let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(copy.data().join(name));
            file.unwrap().write_all(bytes).unwrap();
        }
        with_own_signing_key(copy)
    }

    pub fn copy_on_postgres(&self) -> Folder {
        let template = self.postgres.get_or_init(|| (self.fill)(Folder::postgres()).database.unwrap());
        with_own_signing_key(Folder::new(Some(template.copy())))
    }
}

/// Otherwise one copy would accept another's tokens.
fn with_own_signing_key(copy: Folder) -> Folder {
    copy.sql(&format!(r#"UPDATE "SigningKeys" SET "Secret" = '{}'"#, uuid::Uuid::new_v4()));
    copy
}

/// Fills an empty folder with the sample data.
pub fn run_demo(empty: Folder) -> Folder {
    let folder = Arc::new(empty);
    let (status, _) = Server::start(Arc::clone(&folder), &["demo"]).stop();
    assert!(status.success(), "the demo ended with {status}");
    Arc::into_inner(folder).unwrap()
}
