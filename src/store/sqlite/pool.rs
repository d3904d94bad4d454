//! Connections that only read.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use super::damage::Extent;
use crate::store::{Db, Error, Result, Schema};

pub struct Pool {
    path: PathBuf,
    schema: &'static Schema,
    idle: Mutex<Vec<(Db, Extent)>>,
    is_damaged: Arc<AtomicBool>,
}

impl Pool {
    /// `writer` stops writing if a reader finds damage.
    pub fn new(path: &Path, schema: &'static Schema, writer: &Db) -> Result<Self> {
        let is_damaged = Arc::clone(&writer.file()?.is_damaged);
        Ok(Self { path: path.to_owned(), schema, idle: Mutex::default(), is_damaged })
    }

    fn open(&self) -> Result<(Db, Extent)> {
        let opened = Extent::of(&self.path)
            .and_then(|extent| Ok((Db::open_reader(&self.path, self.schema, &self.is_damaged)?, extent)));
        self.is_damaged.fetch_or(matches!(opened, Err(Error::Damaged(_))), Ordering::Relaxed);
        opened
    }

    pub fn lend<T>(&self, work: impl FnOnce(&Db) -> Result<T>) -> Result<T> {
        let mut idle = self.idle.lock().pop();
        idle.take_if(|(_, extent)| extent.has_shrunk(&self.path));
        let (db, extent) = idle.map_or_else(|| self.open(), Ok)?;
        let outcome = work(&db);
        if !db.file()?.in_transaction() {
            self.idle.lock().push((db, extent));
        }
        outcome
    }
}
