//! One connection to a tenant's file.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::OpenFlags;
use rusqlite::config::DbConfig;
use rusqlite::functions::FunctionFlags;
use rusqlite::limits::Limit;

use super::checkpoints::FULL_LOG;
use super::error::ROUTINE_PREFIX;
use super::room::{self, Room};
use super::{OpenFiles, damage};
use crate::store::connection::{Cells, Driver, LOCK_WAIT};
use crate::store::statement::{CACHED_STATEMENTS, LONGEST_CACHED_SQL};
use crate::store::watchdog::{STEPS_PER_TICK, Watchdog};
use crate::store::{Cell, Db, Definitions, Error, Result, Routine, Row, Statement};

/// Stops a query from building one enormous text.
const LONGEST_VALUE: i32 = 64 << 20;

pub struct Connection {
    pub(in crate::store) raw: rusqlite::Connection,
    pub(in crate::store) files: OpenFiles,
    pub(super) room: Room,
    pub(super) is_damaged: Arc<AtomicBool>,
    /// The newest format that this program knows.
    pub(super) latest_format: usize,
    /// Whether a write transaction ought to be open.
    is_writing: std::cell::Cell<bool>,
}

impl Db {
    /// Opens an existing file for writing, and brings its format up to date.
    pub fn open(path: &Path, definitions: &Definitions) -> Result<Self> {
        let mut db = Self::make_writable(Self::open_unmigrated(path, definitions)?, definitions)?;
        if let Driver::Sqlite(connection) = &mut db.driver {
            connection.files.note_log();
        }
        db.sqlite()?.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
        Ok(db)
    }

    pub(in crate::store) fn open_unmigrated(path: &Path, definitions: &Definitions) -> Result<Self> {
        damage::check_length(path)?;
        room::make_room_to_open(path);
        let db = Self::connect(path, definitions)?;
        // Closing would otherwise copy the log into a file that we have refused.
        db.sqlite()?.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, damage::has_wal(path))?;
        if db.check_format()? == 0 {
            return Err(Error::Damaged("it holds no tables"));
        }
        Ok(db)
    }

    /// Makes a database of an empty file.
    pub fn create(path: &Path, definitions: &Definitions) -> Result<Self> {
        Self::make_writable(Self::connect(path, definitions)?, definitions)
    }

    fn make_writable(db: Self, definitions: &Definitions) -> Result<Self> {
        db.sqlite()?.raw.execute_batch(&format!(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
             PRAGMA cache_size = -24000; PRAGMA journal_size_limit = 67108864; PRAGMA wal_autocheckpoint = {FULL_LOG};",
        ))?;
        db.migrate(definitions)?;
        Ok(db)
    }

    pub(in crate::store) fn open_reader(
        path: &Path,
        definitions: &Definitions,
        is_damaged: &Arc<AtomicBool>,
    ) -> Result<Self> {
        let db = Self::connect_sharing(path, definitions, Arc::clone(is_damaged))?;
        // Mapped pages are the operating system's cache, shared by every reader.
        db.sqlite()?.raw.execute_batch("PRAGMA query_only = ON; PRAGMA mmap_size = 2147418112;")?;
        Ok(db)
    }

    pub(in crate::store) fn connect(path: &Path, definitions: &Definitions) -> Result<Self> {
        Self::connect_sharing(path, definitions, Arc::default())
    }

    fn connect_sharing(path: &Path, definitions: &Definitions, is_damaged: Arc<AtomicBool>) -> Result<Self> {
        let watchdog = Arc::default();
        let connection = Connection::open(path, definitions, is_damaged, Arc::clone(&watchdog))?;
        Ok(Self::new(Driver::Sqlite(Box::new(connection)), watchdog))
    }

    pub(in crate::store) fn sqlite(&self) -> Result<&Connection> {
        match &self.driver {
            Driver::Sqlite(connection) => Ok(connection),
            Driver::Postgres(_) => Err(Error::Failed("the tenant is not a file".into())),
        }
    }
}

impl Connection {
    fn open(
        path: &Path,
        definitions: &Definitions,
        is_damaged: Arc<AtomicBool>,
        watchdog: Arc<Mutex<Watchdog>>,
    ) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut db = Self {
            files: OpenFiles::at(path),
            raw: rusqlite::Connection::open_with_flags(path, flags)?,
            room: Room::default(),
            is_damaged,
            latest_format: definitions.latest_format(),
            is_writing: false.into(),
        };
        db.raw.progress_handler(STEPS_PER_TICK, Some(move || watchdog.lock().should_interrupt()))?;
        db.raw.busy_timeout(LOCK_WAIT)?;
        db.raw.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        db.raw.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_VALUE)?;
        // Without this, SQLite plans a cached statement again whenever a parameter changes.
        db.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        // Otherwise a quoted name that matches no column is quietly read as a string.
        db.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
        db.raw.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DDL, false)?;
        // Every join has an index of ours, and SQLite's own can be built on the least telling columns.
        db.raw.pragma_update(None, "automatic_index", false)?;
        // On macOS a plain sync leaves the data in the drive's cache, where a power cut loses it.
        db.raw.pragma_update(None, "fullfsync", true)?;
        definitions.routines.iter().try_for_each(|routine| db.register(routine))?;
        Ok(db)
    }

    fn register(&self, routine: &'static Routine) -> Result<()> {
        // SQLite moves deterministic calls around, even out of the condition that guards them.
        let movable = if routine.can_fail { FunctionFlags::empty() } else { FunctionFlags::SQLITE_DETERMINISTIC };
        let flags = FunctionFlags::SQLITE_UTF8 | movable;
        Ok(self.raw.create_scalar_function(routine.name, -1, flags, move |call| {
            let mut arguments = [Cell::Null; Routine::MOST_ARGUMENTS];
            for (index, argument) in arguments.iter_mut().enumerate().take(call.len()) {
                *argument = Cell::from_sqlite(call.get_raw(index));
            }
            (routine.run)(arguments)
                .map_err(|reason| rusqlite::Error::UserFunctionError(format!("{ROUTINE_PREFIX}{reason}").into()))
        })?)
    }

    pub fn each<E: From<Error>>(
        &self,
        statement: &Statement,
        mut visit: impl FnMut(Row) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        self.prepared(statement, |prepared| {
            let mut rows = prepared.raw_query();
            while let Some(row) = rows.next().map_err(|error| self.failure(error))? {
                if visit(Row(Cells::Sqlite(row)))?.is_break() {
                    break;
                }
            }
            Ok(())
        })
    }

    pub fn first<T>(&self, statement: &Statement, read: impl FnOnce(Row) -> T) -> Result<Option<T>> {
        self.prepared(statement, |prepared| {
            Ok(prepared
                .raw_query()
                .next()
                .map_err(|error| self.failure(error))?
                .map(|row| read(Row(Cells::Sqlite(row)))))
        })
    }

    pub fn all<T>(&self, statement: &Statement, mut read: impl FnMut(Row) -> T) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each::<Error>(statement, |row| {
            rows.push(read(row));
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(rows)
    }

    pub fn execute(&self, statement: &Statement) -> Result<usize> {
        self.prepared(statement, |prepared| prepared.raw_execute().map_err(|error| self.failure(error)))
    }

    pub fn insert(&self, statement: &Statement) -> Result<i64> {
        self.execute(statement)?;
        Ok(self.raw.last_insert_rowid())
    }

    fn prepared<T, E: From<Error>>(
        &self,
        statement: &Statement,
        run: impl FnOnce(&mut rusqlite::Statement) -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_transaction()?;
        let (mut cached, mut single_use);
        let prepared = if statement.sql().len() <= LONGEST_CACHED_SQL {
            cached = self.raw.prepare_cached(statement.sql()).map_err(Error::from)?;
            &mut *cached
        } else {
            single_use = self.raw.prepare(statement.sql()).map_err(Error::from)?;
            &mut single_use
        };
        for (index, value) in statement.parameters().iter().enumerate() {
            prepared.raw_bind_parameter(index + 1, value).map_err(Error::from)?;
        }
        run(prepared)
    }

    pub fn plan(&self, statement: &Statement) -> Result<Vec<String>> {
        let mut explain = self.raw.prepare(&format!("EXPLAIN QUERY PLAN {}", statement.sql()))?;
        let mut rows = explain.raw_query();
        let (mut open_steps, mut lines) = (Vec::<i64>::new(), Vec::new());
        while let Some(row) = rows.next()? {
            let parent: i64 = row.get(1)?;
            open_steps.truncate(open_steps.iter().position(|step| *step == parent).map_or(0, |depth| depth + 1));
            lines.push(format!("{}{}", "  ".repeat(open_steps.len()), row.get::<_, String>(3)?));
            open_steps.push(row.get(0)?);
        }
        Ok(lines)
    }

    pub fn wait_for_lock(&self, timeout: Duration) -> Result<()> {
        Ok(self.raw.busy_timeout(timeout)?)
    }

    pub fn begin_reading(&self) -> Result<()> {
        self.command("BEGIN")
    }

    /// The format is checked under the write lock, which a migration needs too, so it cannot rise before the commit.
    pub fn begin_writing(&self) -> Result<()> {
        self.check_undamaged()?;
        self.files.check_in_place()?;
        self.measure_room();
        self.command("BEGIN IMMEDIATE")?;
        self.is_writing.set(true);
        self.check_user_version()?;
        self.limit_growth()
    }

    /// A write counts only if its file was still the tenant's after the commit.
    pub fn commit(&self) -> Result<()> {
        self.check_transaction()?;
        self.command("COMMIT")?;
        self.files.check_in_place()
    }

    /// SQLite rolls back by itself when the disk refuses a write. For a caller that went on past that error,
    /// each later statement would commit alone.
    pub fn check_transaction(&self) -> Result<()> {
        if self.is_writing.get() && !self.in_transaction() { Err(Error::DiskFull) } else { Ok(()) }
    }

    /// Rolls back, if a transaction is open.
    pub fn end_transaction(&self) {
        self.is_writing.set(false);
        if self.in_transaction()
            && let Err(error) = self.command("ROLLBACK")
        {
            tracing::error!(%error, "could not roll back");
        }
    }

    pub fn in_transaction(&self) -> bool {
        !self.raw.is_autocommit()
    }

    pub fn command(&self, sql: &str) -> Result<()> {
        self.raw.prepare_cached(sql)?.raw_execute()?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sync_reaches_the_drive_itself() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let db = Db::create(file.path(), &crate::app::DEFINITIONS).unwrap();
        let settings = ["PRAGMA synchronous", "PRAGMA fullfsync"].map(|sql| db.sqlite().unwrap().pragma(sql).unwrap());
        assert_eq!(settings, [2, 1]);
    }
}
