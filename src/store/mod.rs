//! A tenant's database, in SQLite or PostgreSQL: connections, transactions, migrations, blobs and the outbox.
//!
//! This is the only module that sees either driver.

mod announcements;
pub mod blobs;
mod capacity;
mod connection;
mod definitions;
mod error;
mod ids;
mod migration;
pub mod outbox;
mod postgres;
mod readers;
pub mod repeats;
mod scratch;
mod sqlite;
mod statement;
mod storage;
#[cfg(test)]
pub mod testing;
mod time_limits;
mod turns;
mod value;
mod watchdog;
pub mod words;

use std::time::Duration;

use crate::base::shares::{Requester, Shares};

pub use announcements::Announcements;
pub use capacity::Capacity;
pub use connection::{Db, Row};
pub use definitions::{Definitions, Migration, Routine, View};
pub use error::{Error, Result};
pub use migration::Migrator;
pub use readers::Readers;
pub use scratch::Scratch;
pub use sqlite::{DEFAULT_DISK_RESERVE, sync_folder};
pub use statement::{SqlDialect, Statement, Template};
pub use storage::{Location, Storage};
pub use value::{Cell, Value};

/// A tenant's database as a server uses it.
pub struct Store {
    pub readers: Readers,
    pub writer: Writer,
    location: Location,
    /// `None` on PostgreSQL.
    files: Option<sqlite::OpenFiles>,
    definitions: &'static Definitions,
}

pub struct Writer {
    driver: DriverWriter,
    places: Shares,
    query_time: Duration,
    pub announcements: Announcements,
}

enum DriverWriter {
    Sqlite(sqlite::Writer),
    Postgres(postgres::Writer),
}

impl Store {
    pub fn open(location: &Location, definitions: &'static Definitions, capacity: Capacity) -> Result<Self> {
        let db = location.open(definitions)?;
        let files = db.sqlite().ok().map(|connection| connection.files.clone());
        let (source, writer) = match location {
            Location::File(_) => {
                db.sqlite()?.keep_reserve(capacity.disk_reserve);
                let pool = sqlite::Pool::new(definitions, &db)?;
                (readers::Source::Sqlite(pool), DriverWriter::Sqlite(sqlite::Writer::start(db, definitions)?))
            }
            Location::Schema(schema) => {
                let pool = postgres::Pool::new(schema.clone(), definitions);
                (readers::Source::Postgres(pool.clone()), DriverWriter::Postgres(postgres::Writer::new(pool, capacity)))
            }
        };
        let writer = Writer {
            driver: writer,
            places: capacity.shares_of(capacity.waiting_writes + capacity.connections),
            query_time: capacity.query_time_in_write,
            announcements: Announcements::default(),
        };
        Ok(Self { readers: Readers::new(source, capacity), writer, location: location.clone(), files, definitions })
    }

    /// Whether the tenant's file has been moved away or replaced. It takes no writes until it is back.
    pub fn is_displaced(&self) -> bool {
        self.files.as_ref().is_some_and(sqlite::OpenFiles::is_displaced)
    }

    /// Clears the way for a file that has replaced this store's.
    pub fn make_way(&self) -> Result<()> {
        self.files.as_ref().map_or(Ok(()), sqlite::OpenFiles::set_log_aside)
    }

    /// Opens its own connection, since VACUUM cannot run inside the writer's transaction.
    pub async fn scrub(&self) -> Result<()> {
        let location = self.location.clone();
        let definitions = self.definitions;
        tokio::task::spawn_blocking(move || location.open(definitions)?.scrub()).await?
    }
}

impl Writer {
    /// Writes act as if they ran one at a time, so a check and the write that rests on it cannot be raced.
    /// `work` may be rolled back and retried, so it must have no effect outside the database.
    ///
    /// It fails with [`Error::NewerFormat`] once a newer program has migrated the tenant.
    ///
    /// `Ok` means that the changes are on disk. `Err` means that there are none, unless it is [`Error::InDoubt`].
    pub async fn write<T, E>(
        &self,
        requester: Requester,
        work: impl Fn(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let place = self.places.try_take(requester, 1).map_err(Error::short_of("writes"))?;
        let query_time = self.query_time;
        let work = move |db: &Db| {
            // A write that waits still runs after its client has left, and keeps its place until then.
            let _place = &place;
            db.announced_due.set(None);
            db.ration.set(Some(query_time));
            let outcome = work(db);
            db.ration.set(None);
            outcome.map(|value| (value, db.announced_due.take()))
        };
        let (value, due) = match &self.driver {
            DriverWriter::Sqlite(writer) => writer.write(requester, work).await,
            DriverWriter::Postgres(writer) => writer.write(requester, work).await,
        }?;
        due.into_iter().for_each(|due| self.announcements.add(due));
        Ok(value)
    }
}
