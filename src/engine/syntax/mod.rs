//! Turns the text of a URL into a syntax tree, and back. It needs no model.
//!
//! `grammar/` says what is accepted. Each parser chooses its branch from the next token and never goes back on it,
//! which keeps the time linear and lets an error say what was expected.

mod aggregate;
mod apply;
mod expression;
mod fault;
mod function;
mod json;
mod literal;
mod member;
mod numeric;
mod option;
mod print;
mod projection;
mod query;
mod reader;
mod resource;
mod search;
mod temporal;
#[cfg(test)]
mod tests;
mod token;
mod tree;

pub use numeric::number;
pub use query::{options, system_option};
pub use resource::path;
pub use temporal::{date, date_time, duration, time_of_day};
pub use token::guid;
pub use tree::*;

use super::Version;
use crate::base::Result;
use reader::Reader;

/// Which syntax to accept.
#[derive(Clone, Copy, Debug)]
pub struct ParserSettings {
    pub version: Version,
    /// How deep brackets and prefix operators may nest.
    pub max_nesting: usize,
}

/// Parses decoded text as one expression. Errors and spans name `source` as its origin.
pub fn expression(text: &str, source: &'static str, settings: ParserSettings) -> Result<Expr> {
    let reader = Reader::new(text, Span { source, offset: 0 }, settings);
    reader.whole(|input| reader.expression(input))
}
