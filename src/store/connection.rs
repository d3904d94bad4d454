//! One connection to a tenant's database, whichever the driver.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use sea_query::{Expr, Query};

use super::watchdog::Watchdog;
use super::{Cell, Error, Result, SqlDialect, Statement, Value, blobs, outbox, postgres, sqlite};

pub(super) const LOCK_WAIT: Duration = Duration::from_secs(5);

/// Marks a deletion whose traces are still to be cleared, so that a crash does not hide them.
const PENDING_SCRUB: &str = "scrub";

const PROBE_BYTES: usize = 16 << 10;

pub struct Db {
    pub(super) driver: Driver,
    pub(super) watchdog: Arc<Mutex<Watchdog>>,
    recording: RefCell<Option<Vec<Statement<'static>>>>,
    pub(super) announced_due: std::cell::Cell<Option<i64>>,
    /// In a request's write, the time that is left for [`Self::rationed`].
    pub(super) ration: std::cell::Cell<Option<Duration>>,
}

pub(super) enum Driver {
    Sqlite(Box<sqlite::Connection>),
    Postgres(Box<postgres::Connection>),
}

/// Makes the same call on either driver.
macro_rules! either {
    ($db:expr, $($call:tt)*) => {
        match &$db.driver {
            Driver::Sqlite(driver) => driver.$($call)*,
            Driver::Postgres(driver) => driver.$($call)*,
        }
    };
}
pub(super) use either;

pub struct Row<'a>(pub(super) Cells<'a>);

pub(super) enum Cells<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Decoded(&'a [Value]),
}

impl<'a> Row<'a> {
    pub fn cell(&self, index: usize) -> Cell<'a> {
        match self.0 {
            Cells::Sqlite(row) => row.get_ref(index).map_or(Cell::Null, Cell::from_sqlite),
            Cells::Decoded(values) => values.get(index).map_or(Cell::Null, Value::cell),
        }
    }

    /// For a column of bytes, where [`Self::cell`] could take three of them for a number.
    pub(super) fn bytes(&self, index: usize) -> &'a [u8] {
        match (&self.0, self.cell(index)) {
            (Cells::Sqlite(row), _) => {
                row.get_ref(index).ok().and_then(|value| value.as_bytes().ok()).unwrap_or_default()
            }
            (_, Cell::Bytes(bytes)) => bytes,
            _ => &[],
        }
    }

    pub fn values(&self) -> Vec<Value> {
        match self.0 {
            Cells::Sqlite(row) => (0..row.as_ref().column_count()).map(|index| self.cell(index).to_value()).collect(),
            Cells::Decoded(values) => values.to_vec(),
        }
    }
}

/// Statements.
impl Db {
    pub(super) fn new(driver: Driver, watchdog: Arc<Mutex<Watchdog>>) -> Self {
        Self { driver, watchdog, recording: RefCell::default(), announced_due: None.into(), ration: None.into() }
    }

    pub fn dialect(&self) -> SqlDialect {
        match self.driver {
            Driver::Sqlite(_) => SqlDialect::Sqlite,
            Driver::Postgres(_) => SqlDialect::Postgres,
        }
    }

    /// Hands each row to `visit` until it breaks. However many rows there are, few are held at once.
    pub fn each<E: From<Error>>(
        &self,
        statement: &Statement,
        visit: impl FnMut(Row) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        either!(self, each(self.recorded(statement), visit))
    }

    pub fn first<T>(&self, statement: &Statement, read: impl FnOnce(Row) -> T) -> Result<Option<T>> {
        either!(self, first(self.recorded(statement), read))
    }

    pub fn all<T>(&self, statement: &Statement, read: impl FnMut(Row) -> T) -> Result<Vec<T>> {
        either!(self, all(self.recorded(statement), read))
    }

    /// The first cell of the first row, if there is one and it is an integer.
    pub fn integer(&self, statement: &Statement) -> Result<Option<i64>> {
        Ok(self.first(statement, |row| row.cell(0).integer())?.flatten())
    }

    /// Returns the number of rows changed. If it fails, the transaction can go on.
    pub fn execute(&self, statement: &Statement) -> Result<usize> {
        either!(self, execute(self.recorded(statement)))
    }

    /// Adds a row that gives no `ID`, and returns the one that it got.
    pub fn insert(&self, statement: &Statement) -> Result<i64> {
        either!(self, insert(self.recorded(statement)))
    }

    /// Runs statements that have no parameters, and are written for this database.
    pub(super) fn execute_batch(&self, sql: &str) -> Result<()> {
        either!(self, execute_batch(sql))
    }

    fn recorded<'s, 'a>(&self, statement: &'s Statement<'a>) -> &'s Statement<'a> {
        if let Some(recording) = &mut *self.recording.borrow_mut() {
            recording.push(statement.to_owned());
        }
        statement
    }

    /// Also returns the statements that `work` ran.
    pub fn record<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Statement<'static>>) {
        self.recording.replace(Some(Vec::new()));
        (work(), self.recording.take().unwrap_or_default())
    }

    /// The steps of the query plan, indented.
    pub fn plan(&self, statement: &Statement) -> Result<Vec<String>> {
        either!(self, plan(statement))
    }

    /// Interrupts whatever `read` runs once `limit` has passed. It must only read.
    pub fn within<T>(&self, limit: Duration, read: impl FnOnce() -> T) -> T {
        self.renew_deadline(limit);
        let outcome = read();
        self.watchdog.lock().deadline = None;
        outcome
    }

    /// For a long reply, whose time spent waiting for the client does not count.
    pub fn renew_deadline(&self, limit: Duration) {
        self.watchdog.lock().deadline = Instant::now().checked_add(limit);
    }
}

/// Transactions. One that writes holds an exclusive write lock on the tenant.
impl Db {
    /// How long a write waits for another program's to end.
    pub fn wait_for_lock(&self, timeout: Duration) -> Result<()> {
        either!(self, wait_for_lock(timeout))
    }

    /// Commits if `work` succeeds, and otherwise changes nothing.
    pub fn transaction<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if either!(self, in_transaction()) {
            return self.nested(work, true);
        }
        self.dry_run(|| work().and_then(|value| Ok(either!(self, commit()).map(|()| value)?)))
    }

    /// Rolls back whatever `work` does. A transaction that is open stays so.
    pub fn dry_run<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if either!(self, in_transaction()) {
            return self.nested(work, false);
        }
        let outcome = either!(self, begin_writing()).map_err(E::from).and_then(|()| work());
        either!(self, end_transaction());
        outcome
    }

    fn nested<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>, keep: bool) -> Result<T, E> {
        either!(self, command("SAVEPOINT nested"))?;
        let forget_ids = self.postgres().ok().map(postgres::Connection::save_explicit_ids);
        let outcome = work();
        // Some failures end the whole transaction.
        if either!(self, check_transaction()).is_ok() {
            if outcome.is_err() || !keep {
                either!(self, command("ROLLBACK TO nested"))?;
                forget_ids.into_iter().for_each(|forget| forget());
            }
            either!(self, command("RELEASE nested"))?;
        }
        outcome
    }

    /// All that `read` reads is from one moment, and it holds up no writer.
    pub fn snapshot<T, E: From<Error>>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        either!(self, begin_reading())?;
        let outcome = read();
        either!(self, end_transaction());
        outcome
    }

    /// A snapshot that `watchdog` may interrupt. Also returns the watchdog, which says whether it did.
    pub(super) fn watched<T>(&self, watchdog: Watchdog, read: impl FnOnce(&Self) -> T) -> Result<(T, Watchdog)> {
        self.snapshot(|| {
            *self.watchdog.lock() = watchdog;
            let outcome = read(self);
            Ok((outcome, std::mem::take(&mut *self.watchdog.lock())))
        })
    }
}

/// Maintenance.
impl Db {
    /// For after a load that has changed the size of some tables.
    pub fn refresh_statistics(&self) -> Result<()> {
        either!(self, refresh_statistics())
    }

    /// Runs `load`, which fills `table` and is told whether that is empty.
    pub fn bulk_load<T, E: From<Error>>(
        &self,
        table: &'static str,
        load: impl FnOnce(bool) -> Result<T, E>,
    ) -> Result<T, E> {
        let is_empty =
            self.integer(&Statement::new(Query::select().expr(Expr::val(1)).from(table).limit(1)))?.is_none();
        match &self.driver {
            Driver::Sqlite(file) if is_empty => file.without_indexes(table, || load(true)),
            _ => load(is_empty),
        }
    }

    /// Says that this write makes background work, so that its commit wakes the tenant's worker by `due`.
    pub fn announce_work(&self, due: i64) {
        self.announced_due.update(|earlier| Some(earlier.map_or(due, |earlier| earlier.min(due))));
    }

    /// Lets this write use the room that is kept back on a full disk. It is for the few short writes by which an
    /// operator gets in, shuts someone out or frees space. PostgreSQL's disk is not ours to manage.
    pub fn use_reserve(&self) -> Result<()> {
        self.sqlite().map_or(Ok(()), sqlite::Connection::use_reserve)
    }

    /// A write that leaves nothing behind, and fails as others would.
    pub fn probe(&self) -> Result<()> {
        self.sqlite().map_or(Ok(()), sqlite::Connection::check_room)?;
        // It must not compress, or it would need no new page.
        let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(PROBE_BYTES).collect();
        blobs::delete(self, blobs::put(self, &noise[..], noise.len() as u64)?)
    }

    /// Records that [`Self::scrub`] must run. Call it in the transaction that deletes.
    pub fn schedule_scrub(&self) -> Result<()> {
        outbox::add(self, PENDING_SCRUB, 0, "", 0).map(drop)
    }

    pub fn is_scrub_pending(&self) -> Result<bool> {
        Ok(outbox::earliest_due(self, PENDING_SCRUB, &[], 0)?.is_some())
    }

    /// Clears what deleted rows have left behind on the disk.
    pub fn scrub(&self) -> Result<()> {
        while self.transaction(|| blobs::sweep(self, 0))? {}
        either!(self, scrub())?;
        self.transaction(|| outbox::cancel(self, PENDING_SCRUB, 0))
    }
}
