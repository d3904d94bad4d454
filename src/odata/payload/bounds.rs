//! How much a parsed document may hold, and how much memory that takes.

use std::cell::Cell;

use crate::base::{Code, Result};
use crate::engine::Limits;

/// A body's text is copied as it is decoded, parsed, and bound to a statement.
const COPIES_OF_TEXT: usize = 4;
/// The most that a value takes once it is parsed. An object of one member comes close.
const BYTES_PER_VALUE: usize = 400;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub nesting: usize,
    pub values: usize,
}

impl Bounds {
    pub fn of(limits: &Limits) -> Self {
        Self { nesting: limits.nesting, values: limits.body_values }
    }

    /// The most memory that `body` takes, together with what parsing it as JSON or XML makes.
    pub fn weigh(self, body: &[u8]) -> usize {
        body.len() * COPIES_OF_TEXT + most_values(body).min(self.values) * BYTES_PER_VALUE
    }
}

/// Every value but the first follows one of these marks. Counting those inside strings too errs on the safe side.
pub fn most_values(body: &[u8]) -> usize {
    1 + memchr::memchr3_iter(b',', b'[', b'{', body).count() + memchr::memchr2_iter(b'<', b'=', body).count()
}

/// Keeps a document, or several together, within [`Bounds`].
pub struct Budget {
    bounds: Bounds,
    values: Cell<usize>,
}

impl Budget {
    /// Readers recurse, so no setting may allow more than the stack holds.
    pub(super) const NESTING_CEILING: usize = 256;

    pub fn new(bounds: Bounds) -> Self {
        Self { bounds: Bounds { nesting: bounds.nesting.min(Self::NESTING_CEILING), ..bounds }, values: Cell::new(0) }
    }

    pub(super) fn check_depth(&self, depth: usize) -> Result<()> {
        let most = self.bounds.nesting;
        if depth > most {
            return Err(Code::TooComplex.because(format!("The body nests more than {most} levels deep.")));
        }
        Ok(())
    }

    pub(super) fn count_node(&self) -> Result<()> {
        self.values.update(|values| values + 1);
        self.check_values()
    }

    pub(super) fn check_values(&self) -> Result<()> {
        let most = self.bounds.values;
        if self.values.get() > most {
            return Err(Code::TooLarge.because(format!("The body holds more than {most} values.")));
        }
        Ok(())
    }
}
