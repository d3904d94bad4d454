//! Keeping room on the disk for the writes with which an operator gets out of a full one.
//!
//! A file whose log cannot be copied into it takes no write at all, not even a deletion. So ordinary writes may not
//! grow the file into the last of the disk, or up to the limit on a file's size. They can still reuse its free pages.
//! Against other programs that fill the disk, a server also holds a file of the reserve's size, to be deleted at need.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use super::folder::wal_path;
use super::{Connection, disk};
use crate::store::{Error, Result};

/// More than the log usually holds, so that it can be copied into the file.
pub const DEFAULT_DISK_RESERVE: u64 = 32 << 20;
const RESERVE_FILE: &str = "reserved-space";
/// With less than this to grow by, beyond what the log holds, the room is short.
const LITTLE_ROOM: u64 = 16 << 20;
/// With less than this, the disk counts as full.
const LEAST_ROOM: u64 = 1 << 20;
const MOST_PAGES: u64 = 0xFFFF_FFFE;

#[derive(Default)]
pub(super) struct Room {
    /// The server's setting. A command has none, and only ever deletes the reserve's file.
    kept_reserve: Cell<Option<u64>>,
    /// How long the open transaction may make the file.
    longest_file: Cell<u64>,
    is_short: Cell<bool>,
    is_reserve_open: Cell<bool>,
}

impl Room {
    fn reserve(&self) -> u64 {
        self.kept_reserve.get().unwrap_or(DEFAULT_DISK_RESERVE)
    }
}

impl Connection {
    pub fn keep_reserve(&self, bytes: u64) {
        self.room.kept_reserve.set(Some(bytes));
        self.refill_reserve();
    }

    /// Makes the reserve's file, if the disk has room for it twice.
    pub(super) fn refill_reserve(&self) {
        let Some(bytes) = self.room.kept_reserve.get() else { return };
        let file = reserve_file(&self.files.path);
        if length_of(&file) == bytes || disk::free_bytes(&self.files.path) / 2 < bytes {
            return;
        }
        let _ = fs::remove_file(&file);
        if bytes > 0
            && let Err(error) = disk::allocate(&file, bytes)
        {
            tracing::debug!(%error, "could not reserve space on the disk");
            let _ = fs::remove_file(&file);
        }
    }

    /// Works out how far the next transaction may grow the file. If that is not far, it empties the log first.
    pub(super) fn measure_room(&self) {
        let (path, reserve) = (&self.files.path, self.room.reserve());
        let length = length_of(path);
        // A new page is written twice: to the log, and then to the file.
        let by_disk = length.saturating_add(disk::free_bytes(path).saturating_sub(reserve) / 2);
        let size_limit = disk::size_limit();
        let longest = by_disk.min(size_limit - reserve.min(size_limit / 32));
        let log = length_of(&wal_path(path));
        self.room.longest_file.set(longest);
        self.room.is_short.set(longest.saturating_sub(length) < log + LITTLE_ROOM);
        if self.room.is_short.get() && log > 0 {
            // If there is no room even for this, the write will say so.
            let _ = self.try_truncate_wal();
        }
    }

    /// SQLite may roll back a whole transaction for want of room, so writes then do not share one.
    pub(super) fn is_short_of_room(&self) -> bool {
        self.room.is_short.get()
    }

    pub(super) fn limit_growth(&self) -> Result<()> {
        self.room.is_reserve_open.set(false);
        self.limit_pages(self.room.longest_file.get() / self.pragma_size("PRAGMA page_size")?)
    }

    pub fn use_reserve(&self) -> Result<()> {
        release_reserve_below(&self.files.path, self.room.reserve() / 2);
        self.room.is_reserve_open.set(true);
        self.limit_pages(MOST_PAGES)
    }

    /// For the next write of a commit group.
    pub(super) fn close_reserve(&self) -> Result<()> {
        if self.room.is_reserve_open.get() { self.limit_growth() } else { Ok(()) }
    }

    /// Fails if the open transaction has next to no room, in the file or beyond it.
    pub fn check_room(&self) -> Result<()> {
        let used_pages = self.pragma_size("PRAGMA page_count")? - self.pragma_size("PRAGMA freelist_count")?;
        let free_pages = self.pragma_size("PRAGMA max_page_count")?.saturating_sub(used_pages);
        if free_pages * self.pragma_size("PRAGMA page_size")? < LEAST_ROOM { Err(Error::DiskFull) } else { Ok(()) }
    }

    /// SQLite raises a limit that is below the file's present size.
    fn limit_pages(&self, pages: u64) -> Result<()> {
        Ok(self.raw.query_row(&format!("PRAGMA max_page_count = {}", pages.clamp(1, MOST_PAGES)), [], |_| Ok(()))?)
    }

    fn pragma_size(&self, sql: &str) -> Result<u64> {
        self.pragma(sql).map(i64::unsigned_abs)
    }
}

/// Even reading a file needs room, for the index of its log.
pub(super) fn make_room_to_open(database: &Path) {
    release_reserve_below(database, LEAST_ROOM);
}

fn release_reserve_below(database: &Path, free_bytes: u64) {
    if disk::free_bytes(database) < free_bytes && fs::remove_file(reserve_file(database)).is_ok() {
        tracing::warn!("the disk is full, so its reserved space has been released");
    }
}

fn reserve_file(database: &Path) -> PathBuf {
    database.with_file_name(RESERVE_FILE)
}

fn length_of(file: &Path) -> u64 {
    fs::metadata(file).map_or(0, |file| file.len())
}
