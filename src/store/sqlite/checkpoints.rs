//! Copying the write-ahead log into the file, without making other writes wait for long.
//!
//! A long read keeps the log from being copied, so a large upload meanwhile can leave hundreds of megabytes in it.
//! SQLite's own checkpoint would copy all that inside somebody's commit.

use std::sync::Arc;
use std::thread::JoinHandle;

use parking_lot::Mutex;
use rusqlite::config::DbConfig;

use crate::store::{Db, Definitions, Result};

/// A log with fewer pages is left to grow.
pub(super) const FULL_LOG: i64 = 5_000;
/// The most pages that the writer copies itself. It must copy the last ones, or the log would never start afresh.
const MOST_COPIED_BY_WRITER: i64 = FULL_LOG + 2_000;

pub(super) struct Checkpoints {
    /// For a long backlog. It is opened with the writer's, since the path may later lead to another file.
    helper: Arc<Mutex<Db>>,
    catching_up: Option<JoinHandle<()>>,
}

impl Checkpoints {
    /// Takes over from the automatic checkpoints of `writer`.
    pub fn take_over(writer: &Db, definitions: &Definitions) -> Result<Self> {
        let helper = Db::connect(&writer.sqlite()?.files.path, definitions)?;
        helper.sqlite()?.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        // Reading the file opens its log.
        helper.check_format()?;
        helper.execute_batch("PRAGMA synchronous = FULL")?;
        writer.execute_batch("PRAGMA wal_autocheckpoint = 0")?;
        Ok(Self { helper: Arc::new(Mutex::new(helper)), catching_up: None })
    }

    pub fn after_commit(&mut self, writer: &Db) -> Result<()> {
        if self.catching_up.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        let (pages, copied) = checkpoint(writer, "PRAGMA wal_checkpoint(NOOP)")?;
        if pages - copied > MOST_COPIED_BY_WRITER {
            let helper = Arc::clone(&self.helper);
            // A checkpoint that fails loses nothing, and the next commit starts another.
            let catch_up = move || drop(checkpoint(&helper.lock(), COPY));
            self.catching_up = Some(std::thread::Builder::new().name("checkpoint".into()).spawn(catch_up)?);
        } else if pages >= FULL_LOG {
            checkpoint(writer, COPY)?;
        }
        Ok(())
    }
}

impl Drop for Checkpoints {
    /// The writer's connection must be the last to close, so that it can remove the log.
    fn drop(&mut self) {
        let _ = self.catching_up.take().map(JoinHandle::join);
    }
}

/// Copies what no reader still needs, and waits for nobody.
const COPY: &str = "PRAGMA wal_checkpoint(PASSIVE)";

/// Returns the pages in the log, and how many of them are in the file too.
fn checkpoint(db: &Db, pragma: &str) -> Result<(i64, i64)> {
    Ok(db.sqlite()?.raw.prepare_cached(pragma)?.query_row([], |row| Ok((row.get(1)?, row.get(2)?)))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::DEFINITIONS;

    #[test]
    fn the_writer_copies_a_full_log_and_leaves_a_long_backlog_to_another_thread() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tenant.db");
        std::fs::write(&path, "").unwrap();
        let writer = Db::create(&path, &DEFINITIONS).unwrap();
        let mut checkpoints = Checkpoints::take_over(&writer, &DEFINITIONS).unwrap();
        // Gives whether another thread was asked, and the pages that the log then has and that are left to copy.
        let mut write = |pages: i64| {
            let insert = format!(r#"INSERT INTO "Blobs" ("Length", "Bytes") VALUES (0, zeroblob({pages} * 4096))"#);
            writer.execute_batch(&insert).unwrap();
            checkpoints.after_commit(&writer).unwrap();
            let was_helped = checkpoints.catching_up.take().map(|thread| thread.join().unwrap()).is_some();
            let (pages, copied) = checkpoint(&writer, "PRAGMA wal_checkpoint(NOOP)").unwrap();
            (was_helped, pages >= FULL_LOG, pages > copied)
        };
        assert_eq!(write(100), (false, false, true));
        assert_eq!(write(FULL_LOG), (false, true, false));
        assert_eq!(write(2 * FULL_LOG), (true, true, false));
        assert_eq!(write(100), (false, false, true));
    }
}
