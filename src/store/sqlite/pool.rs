//! Connections that only read.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::OpenFiles;
use super::damage::FileLength;
use crate::store::{Db, Definitions, Error, Result};

pub struct Pool {
    files: OpenFiles,
    definitions: &'static Definitions,
    idle: Mutex<Vec<(Db, FileLength)>>,
    is_damaged: Arc<AtomicBool>,
}

impl Pool {
    /// `writer` stops writing if a reader finds damage.
    pub fn new(definitions: &'static Definitions, writer: &Db) -> Result<Self> {
        let is_damaged = Arc::clone(&writer.sqlite()?.is_damaged);
        Ok(Self { files: writer.sqlite()?.files.clone(), definitions, idle: Mutex::default(), is_damaged })
    }

    fn open(&self) -> Result<(Db, FileLength)> {
        // The path may now lead to another file, which is not for this store's callers to read.
        if self.files.is_displaced() {
            return Err(Error::Moved);
        }
        let opened = FileLength::of(&self.files.path)
            .and_then(|length| Ok((Db::open_reader(&self.files.path, self.definitions, &self.is_damaged)?, length)));
        self.is_damaged.fetch_or(matches!(opened, Err(Error::Damaged(_))), Ordering::Relaxed);
        opened
    }

    pub fn with_connection<T>(&self, work: impl FnOnce(&Db) -> Result<T>) -> Result<T> {
        let mut idle = self.idle.lock().pop();
        idle.take_if(|(_, length)| length.has_shrunk(&self.files.path));
        let (db, length) = idle.map_or_else(|| self.open(), Ok)?;
        let outcome = work(&db);
        if !db.sqlite()?.in_transaction() {
            self.idle.lock().push((db, length));
        }
        outcome
    }
}
