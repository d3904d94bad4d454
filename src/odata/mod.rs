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
pub mod export;
mod format;
pub mod import;
mod limits;
pub mod model;
mod payload;
mod primitive;
pub mod protocol;
pub mod routines;
pub mod sheet;
mod sql;
mod syntax;
#[cfg(test)]
mod tests;
mod version;
pub mod write;

pub use error::{Code, Error, Result, excerpt, suggestion};
pub use format::csv::csv_text;
pub use limits::Limits;
use model::{Caller, Model};
pub use payload::json_value;
pub use version::Version;

/// What every stage of one request may need to know.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'static Model,
    pub caller: &'a Caller,
    pub version: Version,
    pub limits: &'a Limits,
    pub site: &'a Site,
    /// Milliseconds since 1970.
    pub now: i64,
}

/// Where a tenant is served, for links that outlive a request. No header of a request has a say in it.
#[derive(Clone, Debug)]
pub struct Site {
    /// Without a final slash.
    pub base: String,
    pub tenant: String,
}

impl Site {
    /// For work that makes no links.
    pub const NOWHERE: &Self = &Self { base: String::new(), tenant: String::new() };

    /// `path` starts with a slash.
    pub fn link(&self, root: &str, path: &str) -> String {
        format!("{}/{root}/{}{path}", self.base, self.tenant)
    }
}
