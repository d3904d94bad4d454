//! Detecting a damaged file, and recovering from a full disk.

use std::fs;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::Connection;
use super::error::BAD_PAGES;
use super::folder::wal_path;
use crate::store::{Error, Result};

/// Every size of page is a multiple of this.
const SMALLEST_PAGE: u64 = 512;
/// A busy connection does not measure its file for every read.
const MEASURING_INTERVAL: Duration = Duration::from_millis(1);

/// Whether writes are waiting in the file's write-ahead log.
pub(super) fn has_wal(path: &Path) -> bool {
    fs::metadata(wal_path(path)).is_ok_and(|log| log.len() > 0)
}

/// SQLite would take an empty file for a new one, and fill a last page that is cut short with zeros.
///
/// This must not open the file, since closing it would drop the locks of our other connections.
pub(super) fn check_length(path: &Path) -> Result<u64> {
    match fs::metadata(path)?.len() {
        0 => Err(Error::Damaged("it is empty")),
        // A full disk can cut a checkpoint short in mid-page. The log then still has that page.
        length if length < SMALLEST_PAGE || (length % SMALLEST_PAGE != 0 && !has_wal(path)) => {
            Err(Error::Damaged("it is cut short"))
        }
        length => Ok(length),
    }
}

/// A file's length when a reader last measured it. Readers map the file, and touching a mapped page that has been
/// cut off kills the program, with every tenant in it.
pub(super) struct FileLength {
    length: u64,
    measured: Instant,
}

impl FileLength {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(Self { length: check_length(path)?, measured: Instant::now() })
    }

    pub fn has_shrunk(&mut self, path: &Path) -> bool {
        if self.measured.elapsed() < MEASURING_INTERVAL {
            return false;
        }
        let before = self.length;
        *self = Self { length: fs::metadata(path).map_or(before, |file| file.len()), measured: Instant::now() };
        self.length < before
    }
}

impl Connection {
    /// Remembers damage, for every connection of this tenant.
    pub(super) fn failure(&self, error: rusqlite::Error) -> Error {
        let error = Error::from(error);
        if matches!(error, Error::Damaged(_)) && !self.is_damaged.swap(true, Ordering::Relaxed) {
            tracing::error!(file = self.raw.path(), %error, "refusing writes from now on");
        }
        error
    }

    /// A write could spread the damage, and would be lost with the file.
    pub(super) fn check_undamaged(&self) -> Result<()> {
        if self.is_damaged.load(Ordering::Relaxed) { Err(Error::Damaged(BAD_PAGES)) } else { Ok(()) }
    }

    /// Gives back the room that the log takes, unless a reader is in the way.
    pub(super) fn try_truncate_wal(&self) -> Result<()> {
        let patience = Duration::from_millis(self.pragma("PRAGMA busy_timeout")?.unsigned_abs());
        self.wait_for_lock(Duration::ZERO)?;
        let outcome = self.raw.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()));
        self.wait_for_lock(patience)?;
        Ok(outcome?)
    }
}
