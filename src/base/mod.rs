//! What every layer uses: errors, the clock and small helpers.

pub mod calendar;
pub mod clock;
mod error;
pub mod json;
pub mod media_type;
pub mod secret;
pub mod shares;

pub use error::{Code, Error, Result, excerpt, suggestion};
