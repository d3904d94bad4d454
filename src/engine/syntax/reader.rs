//! What all parsers of one text share: positions, limits, the version and the wording of errors.

use std::cell::Cell;

use nom::Parser;
use nom::multi::separated_list1;

use super::token::{Failure, Fault, Parsed, after_space, dotted, identifier, mark, prefixed, skip_space, word_end};
use super::{Name, ParserSettings, Span, Unsupported};
use crate::base::{Code, Result, excerpt};
use crate::engine::Version;

/// Later stages walk the tree by recursion, so its height bounds their stack.
const MAX_HEIGHT: usize = 200;

/// Every `input` given to a method is a suffix of `text`. A method that returns [`Parsed`] matches or refuses.
pub(super) struct Reader<'a> {
    text: &'a str,
    start: Span,
    /// The byte offset of each character, or nothing when the text is ASCII.
    boundaries: Vec<usize>,
    pub version: Version,
    max_nesting: usize,
    nesting: Cell<usize>,
    /// The height of the tallest tree finished inside the innermost [`Reader::subtree`].
    height: Cell<usize>,
    /// How many operators are waiting for the operand being read.
    waiting: Cell<usize>,
    /// Whether a colon here could end a condition of `case`.
    pub in_condition: Cell<bool>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, start: Span, settings: ParserSettings) -> Self {
        Self {
            text,
            start,
            boundaries: if text.is_ascii() { Vec::new() } else { text.char_indices().map(|(at, _)| at).collect() },
            version: settings.version,
            max_nesting: settings.max_nesting.min(MAX_HEIGHT),
            nesting: Cell::new(0),
            height: Cell::new(0),
            waiting: Cell::new(0),
            in_condition: Cell::new(false),
        }
    }

    /// Runs a parser that has to use up the text, but for space around it.
    pub fn whole<T>(&self, parser: impl FnOnce(&'a str) -> Parsed<'a, T>) -> Result<T> {
        let parsed = parser(skip_space(self.text)).and_then(|(rest, value)| match skip_space(rest) {
            "" => Ok(value),
            rest => Err(self.expected(rest, "the end")),
        });
        parsed.map_err(|failure| match failure {
            nom::Err::Failure(Fault::Refused(error)) => *error,
            _ => Code::SyntaxError.because("This is not valid OData.").at(self.start),
        })
    }

    pub fn span(&self, input: &str) -> Span {
        let bytes = self.text.len() - input.len();
        let characters =
            if self.boundaries.is_empty() { bytes } else { self.boundaries.partition_point(|&at| at < bytes) };
        Span { source: self.start.source, offset: self.start.offset.saturating_add(characters as u32) }
    }

    pub fn name_at(&self, input: &str, text: &str) -> Name {
        Name { text: text.to_owned(), span: self.span(input) }
    }

    pub fn unsupported(&self, input: &str, feature: &'static str) -> Unsupported {
        Unsupported { feature, span: self.span(input) }
    }

    #[cold]
    pub fn refuse_as(&self, code: Code, span: Span, message: impl Into<String>) -> Failure {
        nom::Err::Failure(Fault::Refused(Box::new(code.because(message).at(span))))
    }

    pub fn refuse(&self, input: &str, message: impl Into<String>) -> Failure {
        self.refuse_at(self.span(input), message)
    }

    pub fn refuse_at(&self, span: Span, message: impl Into<String>) -> Failure {
        self.refuse_as(Code::SyntaxError, span, message)
    }

    pub fn expected(&self, input: &str, what: &str) -> Failure {
        self.expected_with(input, what, "")
    }

    /// A `hint` is a sentence with a space before it.
    #[cold]
    pub fn expected_with(&self, input: &str, what: &str, hint: &str) -> Failure {
        let found = match (dotted(input).or_else(|_| prefixed(input)), input.chars().next()) {
            (Ok((_, word)), _) => format!("'{}'", excerpt(word)),
            (_, Some('\'')) => "a quote".to_owned(),
            (_, Some(' ')) => "a space".to_owned(),
            (_, Some(c)) if c.is_control() => format!("'{}'", c.escape_default()),
            (_, Some(c)) => format!("'{c}'"),
            (_, None) => "the end".to_owned(),
        };
        self.refuse(input, format!("Expected {what}, but found {found}.{hint}"))
    }

    #[cold]
    pub fn wrong_version(&self, input: &str, what: &str, hint: &str) -> Failure {
        self.refuse(input, format!("{what} is not part of OData {}. {hint}", self.version.number()))
    }

    /// Refuses syntax that came with a later version and has no earlier spelling.
    pub fn since(&self, first: Version, input: &str, what: &str) -> Result<(), Failure> {
        if self.version >= first {
            return Ok(());
        }
        Err(self.wrong_version(input, what, &format!("It needs OData {}.", first.number())))
    }

    /// Whether `word` spells `keyword`. Only v4 ignores case.
    pub fn spells(&self, word: &str, keyword: &str) -> bool {
        if self.version.is_legacy() { word == keyword } else { word.eq_ignore_ascii_case(keyword) }
    }

    /// What follows `keyword`, if the input starts with it as a whole word.
    pub fn keyword(&self, input: &'a str, keyword: &str) -> Option<&'a str> {
        let (word, rest) = input.split_at_checked(keyword.len())?;
        (self.spells(word, keyword) && word_end(rest).is_ok()).then_some(rest)
    }

    /// What follows a `keyword` such as `as`, which has space before and after it.
    pub fn infix(&self, input: &'a str, keyword: &str) -> Option<&'a str> {
        self.keyword(after_space(input)?, keyword).map(skip_space)
    }

    pub fn mark(&self, input: &'a str, expected: char) -> Parsed<'a, ()> {
        mark(expected)(input).map_err(|_| self.expected(skip_space(input), &format!("'{expected}'")))
    }

    pub fn identifier(&self, input: &'a str, what: &str) -> Parsed<'a, Name> {
        let (rest, text) = identifier(input).map_err(|_| self.expected(input, what))?;
        Ok((rest, self.name_at(input, text)))
    }

    pub fn dotted(&self, input: &'a str, what: &str) -> Parsed<'a, Name> {
        let (rest, text) = dotted(input).map_err(|_| self.expected(input, what))?;
        Ok((rest, self.name_at(input, text)))
    }

    /// One or more items with commas between them.
    pub fn list<T>(&self, input: &'a str, item: impl FnMut(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
        separated_list1(mark(','), item).parse(input)
    }

    /// As [`Reader::list`], or nothing when a closing bracket comes first.
    pub fn optional_list<T>(&self, input: &'a str, item: impl FnMut(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
        if input.starts_with([')', ']', '}']) { Ok((input, Vec::new())) } else { self.list(input, item) }
    }

    /// Every recursion of the parser passes through here or [`Reader::below`], which bounds its stack.
    pub fn nested<T>(&self, input: &'a str, inner: impl FnOnce(&'a str) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let nesting = self.nesting.get();
        if nesting >= self.max_nesting {
            let message = format!("Nesting is limited to {} levels.", self.max_nesting);
            return Err(self.refuse_as(Code::TooComplex, self.span(input), message));
        }
        self.nesting.set(nesting + 1);
        let parsed = inner(input);
        self.nesting.set(nesting);
        parsed
    }

    pub fn bracketed<T>(&self, input: &'a str, inner: impl FnOnce(&'a str) -> Parsed<'a, T>) -> Parsed<'a, T> {
        self.enclosed(input, ['(', ')'], inner)
    }

    pub fn enclosed<T>(
        &self,
        input: &'a str,
        [open, close]: [char; 2],
        inner: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, T> {
        let inside = self.bracket(input, open)?;
        let in_condition = self.in_condition.replace(false);
        let (rest, value) = self.nested(skip_space(inside), inner)?;
        self.in_condition.set(in_condition);
        Ok((self.bracket(skip_space(rest), close)?, value))
    }

    fn bracket(&self, input: &'a str, bracket: char) -> Result<&'a str, Failure> {
        input.strip_prefix(bracket).ok_or_else(|| self.expected(input, &format!("'{bracket}'")))
    }

    /// Parses a tree whose height does not build on that of its earlier siblings.
    pub fn subtree<T>(&self, parser: impl FnOnce() -> Parsed<'a, T>) -> Parsed<'a, T> {
        let siblings = self.height.replace(0);
        let parsed = parser();
        self.height.set(self.height.get().max(siblings));
        parsed
    }

    /// Parses what is right of the operator at `span`. Heights are known only on the way back, too late for the stack.
    pub fn below<T>(&self, span: Span, parser: impl FnOnce() -> Parsed<'a, T>) -> Parsed<'a, T> {
        let waiting = self.waiting.get();
        self.check_height(waiting, span)?;
        self.waiting.set(waiting + 1);
        let parsed = parser();
        self.waiting.set(waiting);
        parsed
    }

    /// Counts a node put on top of all that the current subtree holds so far.
    pub fn grow(&self, span: Span) -> Result<(), Failure> {
        self.height.set(self.height.get() + 1);
        self.check_height(self.height.get(), span)
    }

    fn check_height(&self, height: usize, span: Span) -> Result<(), Failure> {
        if height <= MAX_HEIGHT {
            return Ok(());
        }
        Err(self.refuse_as(Code::TooComplex, span, format!("An expression is limited to {MAX_HEIGHT} levels.")))
    }
}
