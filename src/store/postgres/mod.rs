//! The PostgreSQL driver: a schema for each tenant, which any number of servers can share.
//!
//! Statements are the same text as for SQLite, and their placeholders are numbered here. Writes
//! run side by side at the serializable level, and one that loses a race is run again.

mod connection;
mod error;
mod ids;
mod link;
mod namespace;
mod pool;
mod schema;
mod server;
mod transfer;
mod wire;
mod writer;

pub(super) use connection::Connection;
pub use namespace::Namespace;
pub(super) use pool::Pool;
pub use server::Server;
pub(super) use wire::escaped;
pub(super) use writer::Writer;
