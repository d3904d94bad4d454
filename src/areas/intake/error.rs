//! Intake's errors, and the cell that each is about.

use crate::base::{Code, Error, Result};

pub fn invalid(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}

/// Why a row or an answer could not be loaded.
pub enum LoadError {
    /// A fault in the cell at this place. Loading goes on, to find more faults.
    Cell(usize, Error),
    /// A fault that ends the load.
    Sheet(Error),
}

pub type LoadResult<T> = Result<T, LoadError>;

pub trait AtCell<T> {
    fn at(self, place: usize) -> LoadResult<T>;
}

impl<T> AtCell<T> for Result<T> {
    fn at(self, place: usize) -> LoadResult<T> {
        self.map_err(|error| LoadError::Cell(place, error))
    }
}
