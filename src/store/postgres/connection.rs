//! Statements and transactions on one connection.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{TryFutureExt, try_join};
use parking_lot::Mutex;
use tokio_postgres::SimpleQueryMessage;
use tokio_postgres::types::Type;

use super::Database;
use super::session::{Session, limit_lock_wait};
use super::socket::Socket;
use super::wire::NumberedStatement;
use crate::store::connection::{Cells, LOCK_WAIT};
use crate::store::statement::{CACHED_STATEMENTS, LONGEST_CACHED_SQL};
use crate::store::watchdog::Watchdog;
use crate::store::{Error, Result, Row, Statement, Value};

/// A whole page of the default size, and the row that shows that there is another.
const ROWS_AT_ONCE: u64 = 1_001;

/// One row, with the tenant's format. Every transaction locks this table, in a mode that says what may run beside it.
pub(super) const TENANT_TABLE: &str = "\"Tenant\"";

type Reply<T> = Result<T, tokio_postgres::Error>;

pub struct Connection {
    pub(super) socket: Socket,
    session: Session,
    lock_wait: Cell<Duration>,
    /// The newest format that this program knows.
    pub(super) latest_format: usize,
    prepared: RefCell<HashMap<(String, Vec<Type>), tokio_postgres::Statement>>,
    /// Commands that go ahead of the next statement, without a round trip of their own.
    pending: RefCell<String>,
    is_open: Cell<bool>,
    /// Why the open transaction can only be rolled back.
    abort_cause: RefCell<Option<Error>>,
    cursors: Cell<usize>,
    /// The highest id that this transaction has put in each table without using its sequence.
    pub(super) explicit_ids: RefCell<HashMap<String, i64>>,
    /// Whether a statement of this transaction has violated a unique constraint.
    pub(super) has_met_duplicate: Cell<bool>,
}

impl Connection {
    pub fn open(
        database: &Database,
        schema: &str,
        latest_format: usize,
        watchdog: Arc<Mutex<Watchdog>>,
    ) -> Result<Self> {
        let mut socket = Socket::open(database, watchdog)?;
        Ok(Self {
            session: Session::start(&mut socket, schema, database.application_name())?,
            socket,
            lock_wait: LOCK_WAIT.into(),
            latest_format,
            prepared: RefCell::default(),
            pending: RefCell::default(),
            is_open: Cell::default(),
            abort_cause: RefCell::default(),
            cursors: Cell::default(),
            explicit_ids: RefCell::default(),
            has_met_duplicate: Cell::default(),
        })
    }

    pub fn is_reusable(&self) -> bool {
        self.socket.is_reusable() && !self.is_open.get()
    }

    pub fn is_alive(&self) -> bool {
        self.socket.catch_up();
        self.is_reusable()
    }

    pub(super) fn send<T>(&self, request: impl Future<Output = Reply<T>>) -> Result<T> {
        self.check_transaction()?;
        let request = Box::pin(request.map_err(Error::from));
        // Replies come in order, and the first failure is the cause of any other.
        let outcome = self.socket.wait_for(try_join(self.send_pending(), request)).map(|((), reply)| reply);
        if let Some(error) = outcome.as_ref().err().filter(|_| self.is_open.get()) {
            self.abort_cause.replace(Some(error.clone()));
        }
        outcome
    }

    /// Fails if the commands read a format that is too new. The statement that went with them is then rolled back.
    async fn send_pending(&self) -> Result<()> {
        let commands = self.pending.take();
        if commands.is_empty() {
            return Ok(());
        }
        for message in self.socket.client.simple_query(&commands).await? {
            if let SimpleQueryMessage::Row(row) = message
                && let Ok(Some(format)) = row.try_get("Format")
            {
                Error::unless_known(format.parse().unwrap_or(usize::MAX), self.latest_format)?;
            }
        }
        Ok(())
    }

    pub(super) fn forget_prepared(&self) {
        self.prepared.borrow_mut().clear();
    }

    /// `None` behind a pooler, where a statement is parsed each time that it runs.
    fn prepare(&self, statement: &NumberedStatement) -> Result<Option<tokio_postgres::Statement>> {
        self.socket.check_watchdog()?;
        if self.socket.is_pooled {
            return Ok(None);
        }
        let key = (statement.sql.clone(), statement.types());
        if let Some(known) = self.prepared.borrow().get(&key) {
            return Ok(Some(known.clone()));
        }
        let fresh = self.send(self.socket.client.prepare_typed(&key.0, &key.1)).inspect_err(|error| {
            tracing::debug!(sql = key.0, %error, "a statement was refused");
        })?;
        let mut prepared = self.prepared.borrow_mut();
        if prepared.len() >= CACHED_STATEMENTS * 2 {
            prepared.clear();
        }
        if key.0.len() <= LONGEST_CACHED_SQL {
            prepared.insert(key, fresh.clone());
        }
        Ok(Some(fresh))
    }

    fn query(&self, statement: &NumberedStatement) -> Result<Vec<tokio_postgres::Row>> {
        let client = &self.socket.client;
        self.in_tenant(|| match self.prepare(statement)? {
            Some(prepared) => self.send(client.query(&prepared, &statement.parameters())),
            None => self.send(client.query_typed(&statement.sql, &statement.typed_parameters())),
        })
    }

    /// Only a transaction has a tenant, so `work` gets one of its own if none is open.
    fn in_tenant<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.is_open.get() {
            return work();
        }
        let outcome = self.begin("READ COMMITTED").and_then(|()| work());
        let outcome = outcome.and_then(|value| self.commit().map(|()| value));
        self.end_transaction();
        outcome
    }

    pub fn each<E: From<Error>>(
        &self,
        statement: &Statement,
        visit: impl FnMut(Row) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        self.each_in_batches(statement, ROWS_AT_ONCE, visit)
    }

    pub(super) fn each_in_batches<E: From<Error>>(
        &self,
        statement: &Statement,
        batch: u64,
        mut visit: impl FnMut(Row) -> Result<ControlFlow<()>, E>,
    ) -> Result<(), E> {
        let mut has_more = |rows: Vec<tokio_postgres::Row>| -> Result<bool, E> {
            for row in &rows {
                if decoded(row, &mut visit)??.is_break() {
                    return Ok(false);
                }
            }
            Ok(rows.len() as u64 == batch)
        };
        let numbered = NumberedStatement::new(statement);
        if statement.most_rows.is_some_and(|most| most <= batch) || !self.is_open.get() {
            return has_more(self.query(&numbered)?).map(drop);
        }
        let cursor = self.cursors.replace(self.cursors.get() + 1);
        self.query(&NumberedStatement {
            sql: format!("DECLARE c{cursor} NO SCROLL CURSOR FOR {}", numbered.sql),
            ..numbered
        })?;
        let fetch = format!("FETCH {batch} FROM c{cursor}");
        while has_more(self.send(self.socket.client.query_typed(&fetch, &[]))?)? {
            self.socket.check_watchdog()?;
        }
        self.cursors.set(cursor);
        Ok(self.command(&format!("CLOSE c{cursor}"))?)
    }

    pub fn first<T>(&self, statement: &Statement, read: impl FnOnce(Row) -> T) -> Result<Option<T>> {
        let mut numbered = NumberedStatement::new(statement);
        if statement.most_rows != Some(1) {
            numbered.sql = format!("SELECT * FROM ({}) AS whole LIMIT 1", numbered.sql);
        }
        self.query(&numbered)?.first().map(|row| decoded(row, read)).transpose()
    }

    pub fn all<T>(&self, statement: &Statement, mut read: impl FnMut(Row) -> T) -> Result<Vec<T>> {
        self.query(&NumberedStatement::new(statement))?.iter().map(|row| decoded(row, &mut read)).collect()
    }

    /// Has a savepoint, since the caller may want to find out which constraint was broken.
    pub fn execute(&self, statement: &Statement) -> Result<usize> {
        if !self.is_open.get() {
            return self.in_tenant(|| self.execute(statement));
        }
        let (numbered, client) = (NumberedStatement::new(statement), &self.socket.client);
        let prepared = self.prepare(&numbered)?;
        self.command("SAVEPOINT statement")?;
        let outcome = match prepared {
            Some(prepared) => self.send(client.execute(&prepared, &numbered.parameters())),
            None => self.send(client.execute_typed(&numbered.sql, &numbered.typed_parameters())),
        };
        self.has_met_duplicate.update(|before| before || matches!(outcome, Err(Error::Duplicate)));
        if matches!(outcome, Err(Error::Duplicate | Error::Dangling | Error::Evaluation(_))) {
            self.abort_cause.take();
            self.command("ROLLBACK TO statement")?;
        }
        self.command("RELEASE statement").and(outcome.map(|rows| rows as usize))
    }

    pub fn insert(&self, statement: &Statement) -> Result<i64> {
        let numbered = NumberedStatement::new(statement);
        let rows = self.query(&NumberedStatement { sql: format!("{} RETURNING \"ID\"", numbered.sql), ..numbered })?;
        Ok(rows.first().ok_or_else(|| Error::Failed("no row was added".into()))?.try_get(0)?)
    }

    pub fn plan(&self, statement: &Statement) -> Result<Vec<String>> {
        let explain = Statement::raw(format!("EXPLAIN {}", statement.sql()), statement.parameters().to_vec());
        self.all(&explain, |row| row.cell(0).text().unwrap_or_default().to_owned())
    }

    /// Runs SQL that has no parameters, at once.
    pub fn execute_batch(&self, sql: &str) -> Result<()> {
        self.in_tenant(|| self.send(self.socket.client.batch_execute(sql)))
    }

    /// Runs with the next statement, which fails if this does.
    pub fn command(&self, sql: &str) -> Result<()> {
        self.check_transaction()?;
        self.pending.borrow_mut().extend([sql, ";"]);
        Ok(())
    }

    pub fn wait_for_lock(&self, timeout: Duration) -> Result<()> {
        self.lock_wait.set(timeout);
        if self.is_open.get() { self.command(&limit_lock_wait(timeout)) } else { Ok(()) }
    }

    /// `mode` starts with an isolation level.
    pub(super) fn begin(&self, mode: &str) -> Result<()> {
        self.is_open.set(true);
        self.has_met_duplicate.set(false);
        self.command(&self.session.begin(mode, self.lock_wait.get()))
    }

    /// The lock conflicts only with a migration's.
    pub fn begin_reading(&self) -> Result<()> {
        self.begin("REPEATABLE READ READ ONLY")?;
        self.command(&format!("LOCK TABLE {TENANT_TABLE} IN ACCESS SHARE MODE"))
    }

    /// Takes an exclusive lock on the tenant, so it cannot meet a serialization failure.
    pub fn begin_writing(&self) -> Result<()> {
        self.begin_checking_format("READ COMMITTED", "EXCLUSIVE")
    }

    /// Runs concurrently with other writes. A scan of a table, however small, would conflict with every write to it.
    pub(super) fn begin_serializable(&self) -> Result<()> {
        self.begin_checking_format("SERIALIZABLE", "ROW SHARE")?;
        self.command("SET LOCAL enable_seqscan = off")
    }

    /// The lock waits for a migration and keeps the next one out. `LOCK` takes no snapshot, so the format that is
    /// read after it is the latest, and holds until the commit. [`Self::send_pending`] checks it.
    fn begin_checking_format(&self, isolation: &str, lock: &str) -> Result<()> {
        self.begin(isolation)?;
        self.command(&format!("LOCK TABLE {TENANT_TABLE} IN {lock} MODE; SELECT \"Format\" FROM {TENANT_TABLE}"))
    }

    pub fn in_transaction(&self) -> bool {
        self.is_open.get()
    }

    /// The server would answer the `COMMIT` of a failed transaction with a rollback, and no error.
    pub fn check_transaction(&self) -> Result<()> {
        self.abort_cause.borrow().clone().map_or(Ok(()), Err)
    }

    pub fn commit(&self) -> Result<()> {
        self.advance_sequences()?;
        self.check_transaction()?;
        match self.execute_batch(&format!("{}COMMIT", self.pending.take())) {
            Err(Error::Unreachable(_)) => Err(Error::InDoubt),
            outcome => outcome.map(|()| self.is_open.set(false)),
        }
    }

    /// Rolls back, if a transaction is open.
    pub fn end_transaction(&self) {
        let _ = (self.pending.take(), self.abort_cause.take(), self.explicit_ids.take(), self.cursors.take());
        if self.is_open.get() && self.execute_batch("ROLLBACK").is_ok() {
            self.is_open.set(false);
        }
    }
}

fn decoded<T>(row: &tokio_postgres::Row, read: impl FnOnce(Row) -> T) -> Result<T> {
    let values = (0..row.len()).map(|index| row.try_get(index)).collect::<Reply<Vec<Value>>>()?;
    Ok(read(Row(Cells::Decoded(&values))))
}
