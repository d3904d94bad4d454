//! Noticing that a tenant's files have been moved away or replaced while they are open.
//!
//! SQLite goes on writing to the files that it has open, wherever they now are. Those writes would be lost to the tenant.

use std::fs;
use std::path::{Path, PathBuf};

use super::folder::{wal_path, with_suffix};
use crate::base::clock;
use crate::store::{Error, Result};

/// Which file a path leads to: its device and its inode.
type Identity = (u64, u64);

#[derive(Clone)]
pub struct OpenFiles {
    pub(super) path: PathBuf,
    database: Option<Identity>,
    /// `None` if the file had no write-ahead log when it was opened.
    log: Option<Identity>,
}

impl OpenFiles {
    /// The files that are at the path now.
    pub(super) fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), database: identity(path), log: None }
    }

    /// For a connection that has read the file in WAL mode, and so keeps its log in place.
    pub(super) fn note_log(&mut self) {
        self.log = identity(&wal_path(&self.path));
    }

    pub fn is_displaced(&self) -> bool {
        identity(&self.path) != self.database
    }

    fn is_log_in_place(&self) -> bool {
        identity(&wal_path(&self.path)) == self.log
    }

    pub(super) fn check_in_place(&self) -> Result<()> {
        if self.is_displaced() || (self.log.is_some() && !self.is_log_in_place()) { Err(Error::Moved) } else { Ok(()) }
    }

    /// SQLite would replay this file's log into the one that has replaced it. The log has this file's latest writes,
    /// so it is kept under another name.
    pub fn set_log_aside(&self) -> Result<()> {
        if self.log.is_none() || !self.is_log_in_place() {
            return Ok(());
        }
        // The log's index would describe the wrong log. It holds nothing that SQLite cannot work out again.
        match fs::remove_file(with_suffix(&self.path, "-shm")) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
        let kept = with_suffix(&self.path, &format!("-wal.replaced-{}", clock::now()));
        tracing::warn!(log = %kept.display(), "the log of a replaced file has been set aside");
        Ok(fs::rename(wal_path(&self.path), kept)?)
    }
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

/// Windows does not let a file that SQLite has open be moved.
#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.exists().then_some((0, 0))
}
