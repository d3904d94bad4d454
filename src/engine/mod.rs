//! Queries and writes over a [`model::Model`]. It names no entity of ours, and knows nothing of HTTP.
//!
//! ```text
//! syntax ─► bind ─► sql ─► execute
//! write
//! ```

pub mod address;
pub mod arrivals;
pub mod bind;
pub mod blob;
mod body_memory;
mod context;
pub mod execute;
mod limits;
pub mod model;
pub mod primitive;
pub mod repeats;
pub mod routines;
mod session;
mod sql;
pub mod syntax;
mod version;
pub mod write;

pub use body_memory::BodyMemory;
pub use context::{Context, Site};
pub use limits::Limits;
pub use session::{Backend, Session};
pub use version::Version;
