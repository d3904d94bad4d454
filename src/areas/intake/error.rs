//! Intake's errors, and the cell that each is about.

use crate::base::{Code, Error, Result};

pub fn refusal(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}

/// What ends the reading of a row or an answer.
pub enum Stop {
    /// The fault of one cell, after which others are looked for.
    Cell(usize, Error),
    Sheet(Error),
}

pub type Reading<T> = Result<T, Stop>;

pub trait Placed<T> {
    fn at(self, place: usize) -> Reading<T>;
}

impl<T> Placed<T> for Result<T> {
    fn at(self, place: usize) -> Reading<T> {
        self.map_err(|error| Stop::Cell(place, error))
    }
}
