//! Watches a CSV file go by for the two faults that the parser lets pass: a row with no end, which
//! it would read without bound, and a quote that is never closed, which would swallow later rows.

use std::io::{Error, Read, Result};

pub(super) struct Guarded<R> {
    file: R,
    longest_row: usize,
    row_length: usize,
    line: u64,
    row_line: u64,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    CellStart,
    Plain,
    Quoted,
    /// After a quote inside a quoted cell, which either ends the cell or is doubled.
    AfterQuote,
}

impl<R> Guarded<R> {
    pub fn new(file: R, longest_row: usize) -> Self {
        Self { file, longest_row, row_length: 0, line: 1, row_line: 1, state: State::CellStart }
    }

    fn fault(&self, problem: &str) -> Error {
        Error::other(format!("the row that starts on line {} {problem}", self.row_line))
    }
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let length = self.file.read(buffer)?;
        if length == 0 && self.state == State::Quoted {
            return Err(self.fault("opens a quote and never closes it"));
        }
        let is_start = self.line == 1 && self.row_length == 0;
        let bytes =
            buffer[..length].strip_prefix("\u{feff}".as_bytes()).filter(|_| is_start).unwrap_or(&buffer[..length]);
        for byte in bytes {
            self.row_length += 1;
            self.line += u64::from(*byte == b'\n');
            self.state = match (self.state, byte) {
                (State::Quoted, b'"') => State::AfterQuote,
                (State::Quoted, _) | (State::CellStart | State::AfterQuote, b'"') => State::Quoted,
                (_, b',') => State::CellStart,
                (_, b'\n' | b'\r') => {
                    (self.row_length, self.row_line) = (0, self.line);
                    State::CellStart
                }
                (State::AfterQuote, _) => {
                    return Err(self.fault("has text after a closing quote; a quote inside a cell must be doubled"));
                }
                _ => State::Plain,
            };
        }
        if self.row_length > self.longest_row {
            return Err(self.fault(&format!("is longer than {} bytes", self.longest_row)));
        }
        Ok(length)
    }
}
