//! Clearing what deleted rows leave behind in a tenant's file and its log.

use std::time::Duration;

use super::{Db, Error, Result, Store, outbox, words};

/// Marks a deletion whose traces are still to be cleared, so that a crash does not hide them.
const PENDING: &str = "scrub";
const LOG_TRIES: usize = 8;
/// Writes wait while a try does, so each is short.
const LOG_WAIT: Duration = Duration::from_secs(1);
const LOG_PAUSE: Duration = Duration::from_millis(200);

impl Db {
    /// To be called in the transaction that deletes.
    pub fn owe_scrub(&self) -> Result<()> {
        outbox::add(self, PENDING, 0, "", 0).map(drop)
    }

    pub fn owes_scrub(&self) -> Result<bool> {
        outbox::has_due(self, PENDING, &[], 0)
    }

    /// Rewrites the whole file. `secure_delete` would miss the copies that earlier edits and page splits left.
    pub fn scrub(&self) -> Result<()> {
        self.transaction(|| {
            words::merge(self)?;
            // The planner's statistics hold samples of indexed values, such as names.
            Ok::<_, Error>(self.connection.execute_batch("ANALYZE")?)
        })?;
        self.connection.execute_batch("VACUUM")?;
        self.empty_log()?;
        self.transaction(|| outbox::cancel(self, PENDING, 0))
    }

    /// Moves the log into the file and cuts it to nothing, which a reader of an older snapshot holds up.
    pub(super) fn empty_log(&self) -> Result<()> {
        self.wait_for_lock(LOG_WAIT)?;
        for _ in 0..LOG_TRIES {
            if !self.connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0))? {
                return self.wait_for_lock(super::connection::LOCK_WAIT);
            }
            std::thread::sleep(LOG_PAUSE);
        }
        Err(Error::LongRead)
    }
}

impl Store {
    /// Has a connection of its own, since the writer's is always inside a transaction.
    pub async fn scrub(&self) -> Result<()> {
        let (path, schema) = self.readers.file();
        let scrubbed = tokio::task::spawn_blocking(move || Db::open(&path, schema)?.scrub());
        scrubbed.await.map_err(|panic| Error::Failed(panic.to_string()))?
    }
}
