//! Keeping a file's indexes and statistics in shape, and clearing what deleted rows leave in it.

use std::time::Duration;

use sea_query::{Expr, ExprTrait, Index, Query, SqliteQueryBuilder};

use super::Connection;
use crate::store::connection::LOCK_WAIT;
use crate::store::{Error, Result, Row, Statement, words};

const LOG_TRIES: usize = 8;
/// Writes wait while a try does, so each is short.
const LOG_WAIT: Duration = Duration::from_secs(1);
const LOG_PAUSE: Duration = Duration::from_millis(200);

impl Connection {
    /// Analyses the tables whose size has changed tenfold since they were last analysed.
    pub fn refresh_statistics(&self) -> Result<()> {
        // These flags list the ANALYZE statements that are due, for all tables, without running them.
        let mut listing = self.raw.prepare("PRAGMA optimize(0x10003)")?;
        let due: Vec<String> = listing.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        if due.is_empty() {
            return Ok(());
        }
        // Other connections read the statistics again only when the schema changes.
        self.execute_in_transaction(&format!("{}; CREATE VIEW analysed AS SELECT 1; DROP VIEW analysed", due.join(";")))
    }

    fn execute_in_transaction(&self, sql: &str) -> Result<()> {
        let outcome = self.begin_writing().and_then(|()| self.execute_batch(sql)).and_then(|()| self.commit());
        self.end_transaction();
        outcome
    }

    /// Builds the table's plain indexes after `load`, by sorting, which is several times faster than row by row.
    pub fn without_indexes<T, E: From<Error>>(&self, table: &str, load: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let query = Query::select()
            .columns(["name", "sql"])
            .from("sqlite_schema")
            .and_where(Expr::col("tbl_name").eq(table).and(Expr::col("sql").like("CREATE INDEX %")))
            .take();
        let texts = |row: Row| [0, 1].map(|index| row.cell(index).text().unwrap_or_default().to_owned());
        let indexes = self.all(&Statement::new(&query), texts)?;
        for [name, _] in &indexes {
            self.execute_batch(&Index::drop().name(name).to_string(SqliteQueryBuilder))?;
        }
        let loaded = load()?;
        // A second thread sorts while this one reads.
        self.execute_batch("PRAGMA threads = 1")?;
        indexes.iter().try_for_each(|[_, definition]| self.execute_batch(definition))?;
        Ok(loaded)
    }

    /// Rewrites the whole file. `secure_delete` would miss the copies that earlier edits and page splits left.
    pub fn scrub(&self) -> Result<()> {
        // Until its parts are merged, the full-text index keeps a deleted blob's words. And the planner's
        // statistics hold samples of indexed values, such as names.
        self.execute_in_transaction(&format!("INSERT INTO {0} ({0}) VALUES ('optimize'); ANALYZE", words::INDEX))?;
        self.execute_batch("VACUUM")?;
        self.truncate_wal()
    }

    /// Checkpoints and truncates the write-ahead log. A reader of an older snapshot can block that.
    pub fn truncate_wal(&self) -> Result<()> {
        self.wait_for_lock(LOG_WAIT)?;
        for _ in 0..LOG_TRIES {
            if !self.raw.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0))? {
                return self.wait_for_lock(LOCK_WAIT);
            }
            std::thread::sleep(LOG_PAUSE);
        }
        Err(Error::LongRead)
    }
}
