//! The SQLite driver: a file for each tenant, pooled readers, and one thread that writes.

mod backup;
mod checkpoints;
mod connection;
mod damage;
mod disk;
mod error;
mod folder;
mod migration;
mod open_files;
mod pool;
mod room;
mod schema;
mod upkeep;
mod writer;

pub(super) use connection::Connection;
pub use folder::{DataFolder, sync_folder};
pub(super) use open_files::OpenFiles;
pub(super) use pool::Pool;
pub use room::DEFAULT_DISK_RESERVE;
pub(super) use writer::Writer;
