//! One SQLite file per tenant: connections, transactions, migrations, blobs and the outbox.
//!
//! This is the only module that sees rusqlite.

mod backup;
pub mod blobs;
mod connection;
mod damage;
mod error;
mod folder;
pub mod outbox;
mod readers;
pub mod schema;
mod scrub;
mod statement;
mod upkeep;
mod value;
mod watch;
pub mod words;
mod writer;

use std::path::Path;
use std::sync::Arc;

pub use connection::{Db, Row};
pub use error::{Error, Result};
pub use folder::{DataFolder, sync_folder};
pub use readers::{Capacity, Readers};
pub use schema::{Routine, Schema};
pub use statement::{Statement, Template};
pub use value::{Cell, Value};
pub use writer::Writer;

/// A tenant's database as a server uses it: pooled readers and one writer.
pub struct Store {
    pub readers: Readers,
    pub writer: Writer,
}

impl Store {
    pub fn open(path: &Path, schema: &'static Schema, capacity: Capacity) -> Result<Self> {
        let db = Db::open(path, schema)?;
        let readers = Readers::new(path, schema, capacity, Arc::clone(&db.is_damaged));
        Ok(Self { readers, writer: Writer::start(db, capacity.waiting_writes)? })
    }
}
