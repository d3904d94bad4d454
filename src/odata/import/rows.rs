//! A CSV file as rows of text, each with the line that it starts on.

use std::io::Read;

use csv::{ByteRecord, Reader, ReaderBuilder, StringRecord};

use super::guard::Guarded;
use crate::odata::error::{Code, Error, Result};

#[derive(Clone, Default)]
pub(super) struct Row {
    pub line: u64,
    pub cells: StringRecord,
}

pub(super) struct Rows<'a> {
    reader: Reader<Guarded<Box<dyn Read + Send + 'a>>>,
    name: &'a str,
    pub header: Row,
}

impl<'a> Rows<'a> {
    pub fn open(file: Box<dyn Read + Send + 'a>, name: &'a str, longest_row: usize) -> Result<Self> {
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).buffer_capacity(1 << 16);
        let mut rows =
            Self { reader: reader.from_reader(Guarded::new(file, longest_row)), name, header: Row::default() };
        let mut header = Row::default();
        if !rows.next_filled(&mut header)? {
            return Err(rows.locate(1, Code::InvalidBody.because("The file is empty. It must name its columns.")));
        }
        header.cells.trim();
        Ok(Self { header, ..rows })
    }

    /// Returns false at the end of the file.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        let is_read = self.next_filled(row)?;
        let (found, wanted) = (row.cells.len(), self.header.cells.len());
        if is_read && found != wanted {
            let problem = format!("The header has {wanted} cells, and this row has {found}.");
            return Err(self.locate(row.line, Code::InvalidBody.because(problem)));
        }
        Ok(is_read)
    }

    fn next_filled(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let mut bytes: ByteRecord = std::mem::take(&mut row.cells).into();
            match self.reader.read_byte_record(&mut bytes) {
                Ok(true) => row.line = self.reader.get_mut().take_line(),
                Ok(false) => return Ok(false),
                Err(error) => {
                    let line = self.reader.get_ref().faulty_line();
                    return Err(self.locate(line, Code::InvalidBody.because(error.to_string())));
                }
            }
            row.cells = StringRecord::from_byte_record(bytes).map_err(|error| {
                let column = self.header.cells.get(error.utf8_error().field()).unwrap_or_default();
                self.locate(row.line, Code::InvalidBody.because(super::NOT_UTF8).about(column))
            })?;
            if row.cells.iter().any(|cell| !cell.trim().is_empty()) {
                return Ok(true);
            }
        }
    }

    /// Puts the file and the line before a message, and the column too if the file has the one at fault.
    pub fn locate(&self, line: u64, error: Error) -> Error {
        let target = error.target.as_deref().filter(|target| !target.is_empty());
        let column = target.and_then(|target| self.header.cells.iter().find(|name| name.eq_ignore_ascii_case(target)));
        let column = column.map(|name| format!(", column {name}")).unwrap_or_default();
        Error { message: format!("{}, line {line}{column}: {}", self.name, error.message), ..error }
    }
}
