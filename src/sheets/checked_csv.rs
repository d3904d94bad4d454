//! Watches a CSV file go by for what the parser gets wrong. It would read a row with no end without
//! bound, let an unclosed quote swallow later rows, miscount lines, and keep the padding after a separator.

use std::collections::VecDeque;
use std::io::{Error, Read, Result};

use super::MOST_CELLS;

pub(super) struct CheckedCsv<R> {
    file: R,
    separator: u8,
    pub longest_row: usize,
    row_length: usize,
    separators: usize,
    line: u64,
    row_line: u64,
    /// The line on which each row starts that the parser has yet to hand over.
    starts: VecDeque<u64>,
    rows: u64,
    /// Whether the first row has a space after a separator, which makes that a part of it.
    is_padded: bool,
    previous: Option<u8>,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    RowStart,
    AfterSeparator,
    Plain,
    Quoted,
    /// After a quote inside a quoted cell, which either ends the cell or is doubled.
    AfterQuote,
}

impl<R> CheckedCsv<R> {
    /// `file` starts on `line`.
    pub fn new(file: R, separator: u8, line: u64, longest_row: usize) -> Self {
        Self {
            file,
            separator,
            longest_row,
            row_length: 0,
            separators: 0,
            line,
            row_line: line,
            starts: VecDeque::new(),
            rows: 0,
            is_padded: false,
            previous: None,
            state: State::RowStart,
        }
    }

    /// To be called once for each row that is parsed.
    pub fn take_line(&mut self) -> u64 {
        self.starts.pop_front().unwrap_or(self.row_line)
    }

    /// Where the row starts that a failed read was about.
    pub fn faulty_line(&self) -> u64 {
        self.row_line
    }

    /// Counts the bytes that only carry on the cell, which most do.
    fn pass_over(&mut self, bytes: &[u8]) -> usize {
        let end = match self.state {
            State::Plain => self.separator,
            State::Quoted => b'"',
            _ => return 0,
        };
        let passed = memchr::memchr3(end, b'\n', b'\r', bytes).unwrap_or(bytes.len());
        self.row_length += passed;
        self.previous = bytes[..passed].last().copied().or(self.previous);
        passed
    }

    /// Returns whether the parser should see this byte.
    fn follow(&mut self, byte: u8) -> Result<bool> {
        let is_break = matches!(byte, b'\n' | b'\r');
        self.line += u64::from(is_break && (self.previous, byte) != (Some(b'\r'), b'\n'));
        self.previous = Some(byte);
        if self.state == State::RowStart && !is_break {
            (self.row_length, self.row_line, self.rows) = (0, self.line, self.rows + 1);
            self.separators = 0;
            self.starts.push_back(self.line);
        }
        self.row_length += usize::from(self.state != State::RowStart || !is_break);
        self.state = match (self.state, byte) {
            _ if self.row_length > self.longest_row => {
                return Err(Error::other(format!("The row is longer than {} bytes.", self.longest_row)));
            }
            (State::AfterSeparator, b' ') if self.rows == 1 || self.is_padded => {
                self.is_padded = true;
                return Ok(false);
            }
            (State::Quoted, b'"') => State::AfterQuote,
            (State::Quoted, _) | (State::RowStart | State::AfterSeparator | State::AfterQuote, b'"') => State::Quoted,
            _ if byte == self.separator => State::AfterSeparator,
            _ if is_break => State::RowStart,
            (State::AfterQuote, b' ') => return Ok(false),
            (State::AfterQuote, _) => {
                return Err(Error::other("There is text after a closing quote. Double any quote inside a cell."));
            }
            _ => State::Plain,
        };
        self.separators += usize::from(self.state == State::AfterSeparator);
        // A line may end with a separator.
        if self.separators > MOST_CELLS {
            return Err(Error::other(format!("The row has more than {MOST_CELLS} cells, which no spreadsheet has.")));
        }
        Ok(true)
    }
}

impl<R: Read> Read for CheckedCsv<R> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let length = self.file.read(buffer)?;
            if length == 0 && self.state == State::Quoted {
                return Err(Error::other("A quote is opened and never closed."));
            }
            let (mut kept, mut index) = (0, 0);
            while index < length {
                let passed = self.pass_over(&buffer[index..length - 1]);
                buffer.copy_within(index..=index + passed, kept);
                kept += passed + usize::from(self.follow(buffer[kept + passed])?);
                index += passed + 1;
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}
