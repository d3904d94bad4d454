//! A tenant's database, in SQLite or PostgreSQL: connections, transactions, migrations, blobs and the outbox.
//!
//! This is the only module that sees either driver.

mod announcements;
pub mod blobs;
mod connection;
mod error;
mod home;
pub mod outbox;
mod postgres;
mod readers;
pub mod schema;
mod sqlite;
mod statement;
mod value;
mod watch;
pub mod words;

pub use announcements::Announcements;
pub use connection::{Db, Row};
pub use error::{Error, Result};
pub use home::{Home, Location};
pub use readers::{Capacity, Readers};
pub use schema::{Routine, Schema};
pub use sqlite::sync_folder;
pub use statement::{Dialect, Statement, Template};
pub use value::{Cell, Value};

/// A tenant's database as a server uses it.
pub struct Store {
    pub readers: Readers,
    pub writer: Writer,
    location: Location,
    schema: &'static Schema,
}

pub struct Writer {
    writing: Writing,
    pub announcements: Announcements,
}

enum Writing {
    InTurn(sqlite::Writer),
    AtOnce(postgres::Writer),
}

impl Store {
    pub fn open(location: &Location, schema: &'static Schema, capacity: Capacity) -> Result<Self> {
        let db = location.open(schema)?;
        let (source, writer) = match location {
            Location::File(path) => {
                let pool = sqlite::Pool::new(path, schema, &db)?;
                (readers::Source::Sqlite(pool), Writing::InTurn(sqlite::Writer::start(db, capacity.waiting_writes)?))
            }
            Location::Schema(namespace) => {
                let pool = postgres::Pool::new(namespace.clone());
                (readers::Source::Postgres(pool.clone()), Writing::AtOnce(postgres::Writer::new(pool, capacity)))
            }
        };
        let writer = Writer { writing: writer, announcements: Announcements::default() };
        Ok(Self { readers: Readers::new(source, capacity), writer, location: location.clone(), schema })
    }

    /// Has a connection of its own, since a writer's is always inside a transaction.
    pub async fn scrub(&self) -> Result<()> {
        let (location, schema) = (self.location.clone(), self.schema);
        tokio::task::spawn_blocking(move || location.open(schema)?.scrub()).await?
    }
}

impl Writer {
    /// Writes act as if they ran one at a time, so a check and the write that rests on it cannot be raced.
    /// To that end `work` may be undone and run again, and so must have no other effect.
    ///
    /// `Ok` means that the changes are on disk. `Err` means that there are none, unless it is [`Error::InDoubt`].
    pub async fn write<T, E>(&self, work: impl Fn(&Db) -> Result<T, E> + Send + 'static) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let work = move |db: &Db| {
            db.announced_due.set(None);
            work(db).map(|value| (value, db.announced_due.take()))
        };
        let (value, due) = match &self.writing {
            Writing::InTurn(writer) => writer.write(work).await,
            Writing::AtOnce(writer) => writer.write(work).await,
        }?;
        due.into_iter().for_each(|due| self.announcements.add(due));
        Ok(value)
    }
}
