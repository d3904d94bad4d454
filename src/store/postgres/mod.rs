//! The PostgreSQL driver: a schema for each tenant, which any number of servers can share.
//!
//! Statements are the same text as for SQLite, and their placeholders are numbered here. Writes
//! run side by side at the serializable level, and one that meets a serialization failure is retried.

mod connection;
mod database;
mod error;
mod ids;
mod migration;
mod pool;
mod schema;
mod session;
mod socket;
mod tenant_schema;
mod transfer;
mod wire;
mod writer;

pub(super) use connection::Connection;
pub use database::Database;
pub(super) use pool::Pool;
pub use tenant_schema::TenantSchema;
pub(super) use wire::escaped;
pub(super) use writer::Writer;
