//! Sheets as people save them: CSV in any usual encoding and dialect, or a workbook.
//!
//! What a file does not settle is refused, with the flag that would settle it.

mod cell;
mod checked_csv;
mod dates;
mod delimited;
mod encoding;
pub mod export;
mod faults;
pub mod import;
mod numbers;
mod read_options;
mod table;
mod workbook;

use std::io::{self, Read, Seek};

use csv::StringRecord;

use crate::base::{Code, Error};
use crate::engine::write::Content;

pub use cell::csv_text;
pub use faults::Faults;
pub use read_options::ReadOptions;
pub use table::Table;

/// The header is looked for this far down.
const LAST_HEADER_LINE: u64 = 30;

pub trait Source: Read + Seek + Send {}

impl<T: Read + Seek + Send> Source for T {}

/// Where the files come from, and who hears how the reading goes.
pub trait Files {
    /// May be called several times for one file.
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>>;

    /// A file that a row of `sheet` names, relative to it.
    fn media(&self, _sheet: &str, _path: &str) -> io::Result<Content> {
        Err(io::ErrorKind::NotFound.into())
    }

    /// Something that was inferred, or passed over.
    fn remark(&self, _text: String) {}

    fn progress(&self, _name: &str, _done: u64, _total: u64) {}
}

#[derive(Clone, Default)]
pub struct Row {
    pub line: u64,
    pub cells: StringRecord,
}

impl Row {
    fn is_blank(&self) -> bool {
        // Old programs end a file with Ctrl-Z.
        self.cells.iter().all(|cell| cell.chars().all(|letter| letter.is_whitespace() || letter == '\u{1a}'))
    }
}

/// The rows of a file, starting with its header.
trait Rows {
    /// Returns false at the end. After an error, `row.line` is where it was, and nothing more can be read.
    fn next(&mut self, row: &mut Row) -> Result<bool, Error>;

    /// What has been read, and what there is, in one unit.
    fn progress(&self) -> (u64, u64);

    /// Raises the bound on a row's bytes, if the format has one.
    fn allow_rows_of(&mut self, _length: usize) {}
}

/// How well a row would do as the header. Of those that do best, the first is taken.
fn header_score(row: &Row, recognises: &dyn Fn(&str) -> bool) -> (usize, usize) {
    let filled = || row.cells.iter().map(str::trim).filter(|cell| !cell.is_empty());
    (filled().filter(|cell| recognises(cell)).count(), filled().count().min(2))
}

/// A header's letters and digits, in lower case.
pub fn plain_name(header: &str) -> String {
    header.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn unreadable(cause: impl ToString) -> Error {
    Code::InvalidBody.because(cause.to_string())
}
