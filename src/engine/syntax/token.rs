//! The smallest pieces of syntax. These parsers allocate nothing when they do not match.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while_m_n};
use nom::character::complete::{char, satisfy};
use nom::combinator::{not, recognize};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::Literal;
use crate::base::Error;

pub(super) type Parsed<'a, T> = IResult<&'a str, T, Fault>;
pub(super) type Failure = nom::Err<Fault>;

#[derive(Debug)]
pub(super) enum Fault {
    /// Something else may yet match here.
    Mismatch,
    /// Always inside [`nom::Err::Failure`], so that no combinator tries another branch.
    Refused(Box<Error>),
}

impl ParseError<&str> for Fault {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Self::Mismatch
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r' | '\n')
}

pub(super) fn skip_space(input: &str) -> &str {
    input.trim_start_matches(is_space)
}

/// What follows at least one space.
pub(super) fn after_space(input: &str) -> Option<&str> {
    input.starts_with(is_space).then(|| skip_space(input))
}

/// A punctuation mark, with any space around it.
pub(super) fn mark<'a>(mark: char) -> impl Fn(&'a str) -> Parsed<'a, ()> {
    move |input| char(mark)(skip_space(input)).map(|(rest, _)| (skip_space(rest), ()))
}

pub(super) fn is_name_char(c: char) -> bool {
    // The range holds the combining accents, which decomposed letters need.
    c.is_alphanumeric() || matches!(c, '_' | '\u{300}'..='\u{36f}')
}

pub(super) fn identifier(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(|c| c.is_alphabetic() || c == '_'), take_while(is_name_char))).parse(input)
}

/// An identifier, with or without a namespace.
pub(super) fn dotted(input: &str) -> Parsed<'_, &str> {
    recognize((identifier, many0_count((char('.'), identifier)))).parse(input)
}

/// An identifier with the `$` or `@` before it.
pub(super) fn prefixed(input: &str) -> Parsed<'_, &str> {
    recognize((alt((char('$'), char('@'))), identifier)).parse(input)
}

/// The `name=` that starts a key part, a parameter or an option.
pub(super) fn assignment(input: &str) -> Parsed<'_, &str> {
    (identifier, mark('=')).map(|(name, ())| name).parse(input)
}

pub(super) fn word_end(input: &str) -> Parsed<'_, ()> {
    not(satisfy(is_name_char)).parse(input)
}

/// What stands between single quotes, in which a quote is still doubled.
pub(super) fn quoted(input: &str) -> Parsed<'_, &str> {
    let run = || take_till(|c| c == '\'');
    delimited(char('\''), recognize((run(), many0_count((tag("''"), run())))), char('\'')).parse(input)
}

pub(super) fn bare_guid(input: &str) -> Parsed<'_, Literal> {
    let hex = |length| take_while_m_n(length, length, |c: char| c.is_ascii_hexdigit());
    let group = |length| (char('-'), hex(length));
    recognize((hex(8), group(4), group(4), group(4), group(12)))
        .map(|text: &str| Literal::Guid(text.to_ascii_lowercase()))
        .parse(input)
}

/// The result of a parser that has to use up the text.
pub(super) fn entire<T>(parsed: Parsed<'_, T>) -> Option<T> {
    parsed.ok().and_then(|(rest, value)| rest.is_empty().then_some(value))
}

/// Reads a whole text such as `01234567-89ab-cdef-0123-456789abcdef`.
pub fn guid(text: &str) -> Option<Literal> {
    entire(bare_guid(text))
}
