//! A CSV file: which line is its header, what separates its cells, and then its rows.

use std::io::{self, Cursor, Read, SeekFrom};

use clap::ValueEnum;
use csv::{Reader, ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::checked_csv::CheckedCsv;
use super::read_options::Separator;
use super::{LAST_HEADER_LINE, ReadOptions, Row, Rows, Source, header_score, unreadable};
use crate::base::Result;
use crate::engine::Limits;

/// The header must start within this much of the file.
const START: u64 = 256 << 10;

pub(super) struct Delimited<'a> {
    reader: Reader<CheckedCsv<Box<dyn Read + 'a>>>,
    length: u64,
    has_failed: bool,
}

impl<'a> Delimited<'a> {
    pub fn open(
        mut file: Box<dyn Source + 'a>,
        encoding: &'static Encoding,
        options: &ReadOptions,
        recognises: &dyn Fn(&str) -> bool,
    ) -> io::Result<Self> {
        let length = file.seek(SeekFrom::End(0))? / if encoding.output_encoding() == encoding { 1 } else { 2 };
        file.rewind()?;
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding.encoding(Some(encoding).filter(|encoding| *encoding != UTF_8)).utf8_passthru(true).strip_bom(true);
        let (mut text, mut start) = (decoding.build(file), Vec::new());
        text.by_ref().take(START).read_to_end(&mut start)?;
        let (offset, line, separator) = find_header(&start, options, recognises);
        let text: Box<dyn Read> = Box::new(Cursor::new(start.split_off(offset)).chain(text));
        let checked = CheckedCsv::new(text, separator, line, Limits::DEFAULT.body);
        Ok(Self { reader: parser(separator).buffer_capacity(1 << 16).from_reader(checked), length, has_failed: false })
    }
}

fn parser(separator: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator);
    builder
}

/// Returns where the header starts, its line, and the separator.
fn find_header(start: &[u8], options: &ReadOptions, recognises: &dyn Fn(&str) -> bool) -> (usize, u64, u8) {
    let ends_line = |at: &usize| start[*at] == b'\n' || (start[*at] == b'\r' && start.get(at + 1) != Some(&b'\n'));
    let lines = [0].into_iter().chain((0..start.len()).filter(ends_line).map(|end| end + 1)).zip(1..);
    let lines =
        lines.filter(|(_, line)| options.header_line.map_or(*line <= LAST_HEADER_LINE, |wanted| *line == wanted));
    let separators = options.separator.as_ref().map_or(Separator::value_variants(), std::slice::from_ref);
    let mut best = (None, (start.len(), 1, b','));
    for (offset, line) in lines.filter(|(offset, _)| !matches!(start.get(*offset), Some(b'\r' | b'\n'))) {
        let readings = separators.iter().rev().map(|separator| {
            let record = parser(*separator as u8).from_reader(&start[offset..]).into_byte_records().flatten().next();
            let row = Row { line, cells: StringRecord::from_byte_record_lossy(record.unwrap_or_default()) };
            (header_score(&row, recognises), row.cells.len(), *separator as u8)
        });
        if let Some((score, _, separator)) = readings.max_by_key(|(score, cells, _)| (*score, *cells))
            && Some(score) > best.0
        {
            best = (Some(score), (offset, line, separator));
        }
    }
    best.1
}

impl Rows for Delimited<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let outcome = if self.has_failed { Ok(false) } else { self.reader.read_record(&mut row.cells) };
        self.has_failed |= outcome.is_err();
        let guard = self.reader.get_mut();
        row.line = if outcome.is_ok() { guard.take_line() } else { guard.faulty_line() };
        outcome.map_err(unreadable)
    }

    fn progress(&self) -> (u64, u64) {
        (self.reader.position().byte(), self.length)
    }

    fn allow_rows_of(&mut self, length: usize) {
        self.reader.get_mut().longest_row = length;
    }
}
