//! Rows as JSON documents, in the shape that Synapse's and Sunbird's clients know.
//!
//! The REST routes read and write them. They are here because areas also store some, or give them to a schema to judge.

pub mod field;
mod mapping;
mod values;

pub use mapping::Mapping;
pub use values::{EntityId, check_etag, concrete_type, etag, time_text};
