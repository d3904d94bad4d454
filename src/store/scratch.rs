//! Hidden folders for unfinished work, which a killed program does not leave behind for good.
//!
//! A folder is locked while it is in use, and the lock ends with its process. So one that can be locked is abandoned.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::{NamedTempFile, TempDir};

const PREFIX: &str = ".scorebook-unfinished-";

/// Only its owner can read it, which suits marks and password hashes. It is deleted when it is dropped.
pub struct Scratch {
    folder: TempDir,
    /// `None` on a system that cannot lock a folder, where nothing is swept either.
    _lock: Option<File>,
}

impl Scratch {
    /// Also sweeps `parent`.
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        Self::sweep(parent);
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        loop {
            let folder = builder.prefix(PREFIX).tempdir_in(parent)?;
            let lock = File::open(folder.path()).ok().filter(|lock| lock.lock().is_ok());
            // Another program may have swept it away before it was locked.
            if folder.path().try_exists()? {
                return Ok(Self { folder, _lock: lock });
            }
        }
    }

    /// Deletes the abandoned folders in `parent`, as far as it may.
    pub fn sweep(parent: &Path) {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            if entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
                && entry.file_type().is_ok_and(|kind| kind.is_dir())
                && let Ok(folder) = File::open(entry.path())
                && folder.try_lock().is_ok()
            {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn file(&self) -> io::Result<NamedTempFile> {
        NamedTempFile::new_in(self.path())
    }

    /// Gives the folder its lasting name.
    pub fn finish_as(mut self, target: &Path) -> io::Result<()> {
        fs::rename(self.path(), target).map(|()| self.folder.disable_cleanup(true))
    }
}
