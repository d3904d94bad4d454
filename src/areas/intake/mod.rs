//! Turning one flat sheet of answers into results and scoring tasks.

mod answer;
mod catalogue;
mod headings;
mod layout;
mod load;
mod options;
mod paper;
mod person;
mod report;

pub use load::load;
pub use options::Options;

use unicode_normalization::UnicodeNormalization;

use crate::base::{Code, Error};

pub fn refusal(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}

/// A name without the differences that nobody can see.
pub fn tidy(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// What two spellings of one name share. Signs stay, since "2+2" and "2-2" are different questions.
fn folded(name: &str) -> String {
    tidy(name).to_lowercase()
}
