//! The OData engine. It names no entity: a [`model::Model`] drives it.
//!
//! ```text
//! protocol ─► syntax ─► bind ─► sql ─► execute ─► format
//!     └─► payload ─► write
//! ```

mod bind;
pub mod calendar;
mod describe;
mod envelope;
mod error;
mod execute;
mod format;
pub mod import;
mod limits;
pub mod model;
mod payload;
mod primitive;
pub mod protocol;
pub mod routines;
mod sql;
mod syntax;
#[cfg(test)]
mod tests;
mod version;
pub mod write;

pub use error::{Code, Error, Result, excerpt, suggestion};
pub use limits::Limits;
use model::{Caller, Model};
pub use version::Version;

/// What every stage of one request may need to know.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'static Model,
    pub caller: &'a Caller,
    pub version: Version,
    pub limits: &'a Limits,
    /// Milliseconds since 1970.
    pub now: i64,
}
