//! Errors that point into query text.

use super::Unsupported;
use super::tree::Span;
use crate::base::{Code, Error};

impl From<&Unsupported> for Error {
    fn from(syntax: &Unsupported) -> Self {
        Code::NotImplemented.because(format!("{} is not implemented.", syntax.feature)).at(syntax.span)
    }
}

impl Error {
    /// Points into query text, unless the error already does.
    pub fn at(mut self, span: Span) -> Self {
        if self.position.is_none() {
            self.message = format!("At position {} of {}: {}", span.offset, span.source, self.message);
            self.target = Some(span.source.into());
            self.position = Some(span.offset);
        }
        self
    }
}
