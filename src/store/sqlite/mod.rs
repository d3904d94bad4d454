//! The SQLite driver: a file for each tenant, pooled readers, and one thread that writes.

mod backup;
mod connection;
mod damage;
mod error;
mod folder;
mod migration;
mod pool;
mod schema;
mod upkeep;
mod writer;

pub(super) use connection::Connection;
pub use folder::{DataFolder, sync_folder};
pub(super) use pool::Pool;
pub(super) use writer::Writer;
