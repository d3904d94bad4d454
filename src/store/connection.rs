//! One connection to a tenant's file.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rusqlite::config::DbConfig;
use rusqlite::functions::FunctionFlags;
use rusqlite::limits::Limit;
use rusqlite::{Connection, OpenFlags};

use super::error::ROUTINE_MARK;
use super::watch::{STEPS_PER_TICK, Watch};
use super::{Cell, Error, Result, Routine, Schema, Statement, Value, damage};

/// Longer statements are one of a kind, and would only crowd the cache.
const LONGEST_CACHED_SQL: usize = 8 * 1024;
const CACHED_STATEMENTS: usize = 192;
/// Stops a query from building one enormous text.
const LONGEST_VALUE: i32 = 64 << 20;
pub(super) const LOCK_WAIT: Duration = Duration::from_secs(5);

pub struct Db {
    pub(super) connection: Connection,
    pub(super) watch: Arc<Mutex<Watch>>,
    pub(super) is_damaged: Arc<AtomicBool>,
    /// Whether a write transaction ought to be open.
    is_writing: std::cell::Cell<bool>,
    recording: RefCell<Option<Vec<Statement<'static>>>>,
}

pub struct Row<'a>(&'a rusqlite::Row<'a>);

impl<'a> Row<'a> {
    pub fn cell(&self, index: usize) -> Cell<'a> {
        self.0.get_ref(index).map_or(Cell::Null, Cell::from_sqlite)
    }

    pub(super) fn bytes(&self, index: usize) -> &'a [u8] {
        self.0.get_ref(index).ok().and_then(|value| value.as_bytes().ok()).unwrap_or_default()
    }

    pub fn values(&self) -> Vec<Value> {
        (0..self.0.as_ref().column_count()).map(|index| self.cell(index).to_value()).collect()
    }
}

impl Db {
    /// Opens an existing file for writing, and brings its format up to date.
    pub fn open(path: &Path, schema: &Schema) -> Result<Self> {
        let db = Self::make_writable(Self::open_as_it_is(path, schema)?, schema)?;
        db.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
        Ok(db)
    }

    pub(super) fn open_as_it_is(path: &Path, schema: &Schema) -> Result<Self> {
        damage::check_length(path)?;
        let db = Self::connect(path, schema)?;
        // Closing would otherwise copy the log into a file that we have refused.
        db.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, damage::has_log(path))?;
        if db.check_format(schema)? == 0 {
            return Err(Error::Damaged("it holds no tables"));
        }
        Ok(db)
    }

    /// Makes a database of an empty file.
    pub fn create(path: &Path, schema: &Schema) -> Result<Self> {
        Self::make_writable(Self::connect(path, schema)?, schema)
    }

    fn make_writable(db: Self, schema: &Schema) -> Result<Self> {
        db.connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
             PRAGMA cache_size = -24000; PRAGMA journal_size_limit = 67108864; PRAGMA wal_autocheckpoint = 5000;",
        )?;
        db.migrate(schema)?;
        Ok(db)
    }

    pub(super) fn open_reader(path: &Path, schema: &Schema, is_damaged: &Arc<AtomicBool>) -> Result<Self> {
        let db = Self { is_damaged: Arc::clone(is_damaged), ..Self::connect(path, schema)? };
        // Mapped pages are the operating system's cache, shared by every reader.
        db.connection.execute_batch("PRAGMA query_only = ON; PRAGMA mmap_size = 2147418112;")?;
        Ok(db)
    }

    pub(super) fn connect(path: &Path, schema: &Schema) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(path, flags)?;
        let mut db = Self {
            connection,
            watch: Arc::default(),
            is_damaged: Arc::default(),
            is_writing: false.into(),
            recording: RefCell::default(),
        };
        let watch = Arc::clone(&db.watch);
        db.connection.progress_handler(STEPS_PER_TICK, Some(move || watch.lock().should_interrupt()))?;
        db.connection.busy_timeout(LOCK_WAIT)?;
        db.connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
        db.connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_VALUE)?;
        // Without this, SQLite plans a cached statement again whenever a parameter changes.
        db.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        // Otherwise a quoted name that matches no column is quietly read as a string.
        db.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DQS_DML, false)?;
        // Every join has an index of ours, and SQLite's own can be built on the least telling columns.
        db.connection.pragma_update(None, "automatic_index", false)?;
        schema.routines.iter().try_for_each(|routine| db.register(routine))?;
        Ok(db)
    }

    fn register(&self, routine: &'static Routine) -> Result<()> {
        // SQLite moves deterministic calls around, even out of the condition that guards them.
        let movable = if routine.can_fail { FunctionFlags::empty() } else { FunctionFlags::SQLITE_DETERMINISTIC };
        let flags = FunctionFlags::SQLITE_UTF8 | movable;
        Ok(self.connection.create_scalar_function(routine.name, -1, flags, move |call| {
            let mut arguments = [Cell::Null; Routine::MOST_ARGUMENTS];
            for (index, argument) in arguments.iter_mut().enumerate().take(call.len()) {
                *argument = Cell::from_sqlite(call.get_raw(index));
            }
            (routine.run)(arguments)
                .map_err(|reason| rusqlite::Error::UserFunctionError(format!("{ROUTINE_MARK}{reason}").into()))
        })?)
    }

    /// Hands each row to `visit` until it breaks.
    pub fn each<E: From<Error>>(
        &self,
        statement: &Statement,
        mut visit: impl FnMut(Row) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        self.prepared(statement, |prepared| {
            let mut rows = prepared.raw_query();
            while let Some(row) = rows.next().map_err(|error| self.failure(error))? {
                if visit(Row(row))?.is_break() {
                    break;
                }
            }
            Ok(())
        })
    }

    pub fn first<T>(&self, statement: &Statement, read: impl FnOnce(Row) -> T) -> Result<Option<T>> {
        self.prepared(statement, |prepared| {
            Ok(prepared.raw_query().next().map_err(|error| self.failure(error))?.map(|row| read(Row(row))))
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

    /// The first cell of the first row, if there is one and it is an integer.
    pub fn integer(&self, statement: &Statement) -> Result<Option<i64>> {
        Ok(self.first(statement, |row| row.cell(0).integer())?.flatten())
    }

    /// Returns the number of rows changed.
    pub fn execute(&self, statement: &Statement) -> Result<usize> {
        self.prepared(statement, |prepared| prepared.raw_execute().map_err(|error| self.failure(error)))
    }

    /// Returns the id of the new row.
    pub fn insert(&self, statement: &Statement) -> Result<i64> {
        self.execute(statement)?;
        Ok(self.connection.last_insert_rowid())
    }

    fn prepared<T, E: From<Error>>(
        &self,
        statement: &Statement,
        run: impl FnOnce(&mut rusqlite::Statement) -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_transaction()?;
        if let Some(recording) = &mut *self.recording.borrow_mut() {
            recording.push(statement.to_owned());
        }
        let (mut cached, mut single_use);
        let prepared = if statement.sql().len() <= LONGEST_CACHED_SQL {
            cached = self.connection.prepare_cached(statement.sql()).map_err(Error::from)?;
            &mut *cached
        } else {
            single_use = self.connection.prepare(statement.sql()).map_err(Error::from)?;
            &mut single_use
        };
        for (index, value) in statement.parameters().iter().enumerate() {
            prepared.raw_bind_parameter(index + 1, value).map_err(Error::from)?;
        }
        run(prepared)
    }

    /// Also returns the statements that `work` ran.
    pub fn record<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Statement<'static>>) {
        self.recording.replace(Some(Vec::new()));
        (work(), self.recording.take().unwrap_or_default())
    }

    /// The steps of the query plan, indented.
    pub fn plan(&self, statement: &Statement) -> Result<Vec<String>> {
        let mut explain = self.connection.prepare(&format!("EXPLAIN QUERY PLAN {}", statement.sql()))?;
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

    /// Interrupts whatever `read` runs once `limit` has passed. It must only read.
    pub fn within<T>(&self, limit: Duration, read: impl FnOnce() -> T) -> T {
        self.renew_deadline(limit);
        let outcome = read();
        self.watch.lock().deadline = None;
        outcome
    }

    /// For a long reply, whose time spent waiting for the client does not count.
    pub fn renew_deadline(&self, limit: Duration) {
        self.watch.lock().deadline = Instant::now().checked_add(limit);
    }

    /// How long a write waits for another program's to end.
    pub fn wait_for_lock(&self, patience: Duration) -> Result<()> {
        Ok(self.connection.busy_timeout(patience)?)
    }

    /// Commits if `work` succeeds, and otherwise changes nothing.
    pub fn transaction<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let commit = || self.check_transaction().and_then(|()| self.command("COMMIT"));
        self.rehearse(|| work().and_then(|value| Ok(commit().map(|()| value)?)))
    }

    /// Rolls back whatever `work` does.
    pub fn rehearse<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        self.check_sound()?;
        self.command("BEGIN IMMEDIATE")?;
        self.is_writing.set(true);
        let outcome = work();
        self.is_writing.set(false);
        self.end_transaction();
        outcome
    }

    /// SQLite rolls back by itself when the disk refuses a write. For a caller that went on past that error,
    /// each later statement would commit alone.
    pub(super) fn check_transaction(&self) -> Result<()> {
        if self.is_writing.get() && !self.in_transaction() { Err(Error::DiskFull) } else { Ok(()) }
    }

    /// All that `read` reads is from one moment, and it holds up no writer.
    pub fn snapshot<T, E: From<Error>>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        self.command("BEGIN")?;
        let outcome = read();
        self.end_transaction();
        outcome
    }

    /// As [`Self::rehearse`], inside a transaction that is open and stays so.
    pub fn rehearse_inside<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        self.command("SAVEPOINT rehearsal")?;
        let outcome = work();
        // A full disk ends the whole transaction.
        if self.in_transaction() {
            self.command("ROLLBACK TO rehearsal")?;
            self.command("RELEASE rehearsal")?;
        }
        outcome
    }

    /// Rolls back, if a transaction is open.
    pub(super) fn end_transaction(&self) {
        if self.in_transaction()
            && let Err(error) = self.command("ROLLBACK")
        {
            tracing::error!(%error, "could not roll back");
        }
    }

    pub(super) fn in_transaction(&self) -> bool {
        !self.connection.is_autocommit()
    }

    pub(super) fn command(&self, sql: &str) -> Result<()> {
        self.connection.prepare_cached(sql)?.raw_execute()?;
        Ok(())
    }
}
