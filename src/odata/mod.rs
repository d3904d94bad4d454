//! OData on the wire: versions, payloads, formats and `$metadata`. The engine answers what it reads.
//!
//! ```text
//! protocol ─► engine ─► format
//!     └─► payload ─► engine::write
//! ```

mod describe;
mod envelope;
mod format;
mod payload;
pub mod protocol;
#[cfg(test)]
mod tests;

pub use payload::{Bounds, json_value};
