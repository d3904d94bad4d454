//! Sheets as people save them: CSV in any usual encoding and dialect, or a workbook.
//!
//! What a file does not settle is refused, with the flag that would settle it.

mod archive;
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

use std::io::{self, Read, Seek, SeekFrom};

use csv::StringRecord;

use crate::base::{Code, Error};
use crate::engine::Limits;
use crate::engine::write::Content;

pub use cell::csv_text;
pub use faults::Faults;
pub use read_options::{LIMITS_HEADING, ReadOptions};
pub use table::Table;

/// The header is looked for this far down.
const LAST_HEADER_LINE: u64 = 30;
/// No spreadsheet has more columns.
const MOST_CELLS: usize = 16_384;
const ZIP_START: &[u8] = b"PK\x03\x04";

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

    /// The same rows from the start, if they are held in memory.
    fn again(&self) -> Option<Box<dyn Rows>> {
        None
    }
}

/// About how much memory reading a file takes. A workbook that would take too much is refused.
pub fn memory_to_read(file: &mut dyn Source, options: &ReadOptions) -> Result<u64, Error> {
    /// A row is copied as it is parsed, tidied and stored.
    const COPIES_OF_ROW: u64 = 4;
    let mut start = Vec::new();
    file.take(ZIP_START.len() as u64).read_to_end(&mut start)?;
    if start != ZIP_START {
        return Ok(file.seek(SeekFrom::End(0))?.min(Limits::DEFAULT.body as u64) * COPIES_OF_ROW);
    }
    let most = options.limits.max_workbook_size;
    archive::measure(file, most).map(|cost| (cost.to_open + 2 * cost.unpacked).min(most))
}

/// How well a row would do as the header. Of those that do best, the first is taken.
fn header_score(row: &Row, recognises: &dyn Fn(&str) -> bool) -> (usize, usize) {
    let filled = || row.cells.iter().take(MOST_CELLS).map(str::trim).filter(|cell| !cell.is_empty());
    (filled().filter(|cell| recognises(cell)).count(), filled().count().min(2))
}

/// A header's letters and digits, in lower case.
pub fn plain_name(header: &str) -> String {
    header.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn unreadable(cause: impl ToString) -> Error {
    Code::InvalidBody.because(cause.to_string())
}
