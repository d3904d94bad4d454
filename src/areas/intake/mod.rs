//! Turning one flat sheet of answers into results and scoring tasks.

mod answer;
mod assessment;
mod catalogue;
pub mod error;
mod headings;
mod layout;
mod load;
mod options;
mod person;
mod report;
pub mod text;

pub use load::{load, require_admin};
pub use options::Options;
