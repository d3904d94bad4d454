//! A sheet's rows below its header, and their cells as values.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::dates::WrittenTime;
use super::delimited::Delimited;
use super::workbook::Worksheet;
use super::{Files, ReadOptions, Row, Rows, ZIP_START, encoding, numbers, unreadable};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::{Column, Type};
use crate::engine::{primitive, write};
use crate::store::Value;

const ROWS_PER_REPORT: u64 = 1_000;
/// Several requests can fill one row, up to the 64 MiB that the store holds, and each quote is written twice.
const LONGEST_EXPORTED_ROW: usize = 129 << 20;

pub struct Table<'a> {
    pub name: &'a str,
    pub header: Row,
    /// Whether line ends inside a cell stay as they are. Otherwise each becomes a line feed.
    pub is_exact: bool,
    rows: Box<dyn Rows + 'a>,
    count: u64,
    input: Input<'a>,
    date_orders: Notation<3>,
    decimal_marks: Notation<2>,
}

/// All that it takes to read the file from its start.
struct Input<'a> {
    files: &'a dyn Files,
    name: &'a str,
    options: &'a ReadOptions,
    recognises: &'a dyn Fn(&str) -> bool,
    /// `None` for a workbook.
    encoding: Option<&'static Encoding>,
}

/// Which of several ways of writing a value the file may still be using.
struct Notation<const WAYS: usize> {
    possible: Cell<[bool; WAYS]>,
    /// The columns that have been read to their end for a value that tells.
    searched: RefCell<HashSet<usize>>,
}

impl<const WAYS: usize> Notation<WAYS> {
    fn new(stated: Option<usize>) -> Self {
        let possible = std::array::from_fn(|way| stated.is_none_or(|stated| stated == way));
        Self { possible: Cell::new(possible), searched: RefCell::default() }
    }

    /// Returns the different readings that are possible. If there are any, the ways that give none are ruled out.
    fn narrow<T: PartialEq>(&self, readings: [Option<T>; WAYS]) -> Vec<T> {
        let possible: [bool; WAYS] = std::array::from_fn(|way| self.possible.get()[way] && readings[way].is_some());
        if possible.contains(&true) {
            self.possible.set(possible);
        }
        let mut left: Vec<T> =
            readings.into_iter().zip(possible).filter_map(|(read, kept)| read.filter(|_| kept)).collect();
        left.dedup();
        left
    }
}

impl<'a> Input<'a> {
    fn encoding(&self) -> Result<Option<&'static Encoding>> {
        let (mut file, mut start) = (self.files.open(self.name).map_err(unreadable)?, Vec::new());
        file.by_ref().take(4).read_to_end(&mut start).and_then(|_| file.rewind()).map_err(unreadable)?;
        match start.as_slice() {
            ZIP_START => Ok(None),
            [0xD0, 0xCF, 0x11, 0xE0] => {
                Err(unreadable("This is an xls file, or has a password. Save it as xlsx or CSV."))
            }
            _ => encoding::of(&mut *file, self.options.encoding).map(Some),
        }
    }

    fn rows(&self) -> Result<Box<dyn Rows + 'a>> {
        let file = self.files.open(self.name).map_err(unreadable)?;
        Ok(match self.encoding {
            None => Box::new(Worksheet::open(file, self.options, self.recognises)?),
            Some(encoding) => {
                Box::new(Delimited::open(file, encoding, self.options, self.recognises).map_err(unreadable)?)
            }
        })
    }
}

impl<'a> Table<'a> {
    /// The header is the early row with the most cells that the caller `recognises`.
    pub fn open(
        files: &'a dyn Files,
        name: &'a str,
        options: &'a ReadOptions,
        recognises: &'a dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let named = |error: Error| Error { message: format!("{name}: {}", error.message), ..error };
        let mut input = Input { files, name, options, recognises, encoding: Some(UTF_8) };
        input.encoding = input.encoding().map_err(named)?;
        if input.encoding == Some(WINDOWS_1252) && options.encoding.is_none() {
            files.remark(format!("{name} is not UTF-8, and is read as windows-1252. --encoding names another."));
        }
        let mut table = Self {
            name,
            header: Row::default(),
            is_exact: false,
            rows: input.rows().map_err(named)?,
            count: 0,
            input,
            date_orders: Notation::new(options.date_order.map(|order| order as usize)),
            decimal_marks: Notation::new(options.decimal_mark.map(|mark| mark as usize)),
        };
        let mut header = Row::default();
        if !table.next(&mut header)? {
            return Err(named(unreadable("The file is empty. It must name its columns.")));
        } else if header.line > 1 && options.header_line.is_none() {
            files.remark(format!("{name}: line {} is the header, and what is above it is passed over.", header.line));
        }
        header.cells.trim();
        let most = options.limits.max_columns.into();
        if header.cells.iter().skip(most).any(|name| !name.is_empty()) {
            let problem = format!("The header has more than {most} columns. Split the sheet, or raise --max-columns.");
            return Err(table.locate(&header, None, unreadable(problem)));
        }
        header.cells.truncate(most);
        Ok(Self { header, ..table })
    }

    /// Reads the rest as a file that an export wrote.
    pub fn read_exactly(&mut self) {
        self.is_exact = true;
        self.rows.allow_rows_of(LONGEST_EXPORTED_ROW);
    }

    /// Returns false at the end of the file. Blank rows are passed over, and so is the header if it comes again.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        loop {
            let is_read = self.rows.next(row).map_err(|error| self.locate(row, None, error))?;
            if self.count.is_multiple_of(ROWS_PER_REPORT) {
                let (done, total) = self.rows.progress();
                self.input.files.progress(self.name, done, total);
            }
            self.count += 1;
            let (header, width) = (&self.header.cells, row.cells.len());
            let most = self.input.options.limits.max_columns.into();
            let is_header = || {
                width > 1
                    && row.cells.iter().take(most).map(|cell| cell.trim_start_matches('\u{feff}').trim()).eq(header)
            };
            if !is_read {
                return Ok(false);
            } else if row.is_blank() || is_header() {
                continue;
            }
            // Spare cells at the end are harmless while they are empty.
            let needed = header.len() - header.iter().rev().take_while(|name| name.is_empty()).count();
            let has_stray = || row.cells.iter().skip(header.len()).any(|cell| !cell.trim().is_empty());
            if !header.is_empty() && (width < needed || has_stray()) {
                let problem = format!("The header has {} cells, and this row has {width}.", header.len());
                return Err(self.locate(row, None, unreadable(problem)));
            }
            if !self.is_exact && row.cells.as_slice().contains('\r') {
                row.cells = row.cells.iter().map(|cell| cell.replace("\r\n", "\n").replace('\r', "\n")).collect();
            }
            (width..header.len()).for_each(|_| row.cells.push_field(""));
            if !header.is_empty() {
                row.cells.truncate(header.len());
            }
            return Ok(true);
        }
    }

    /// Puts the file, the line and perhaps the column and its value before a message.
    pub fn locate(&self, row: &Row, place: Option<usize>, error: Error) -> Error {
        let cell = place.and_then(|place| {
            let (name, value) = (self.header.cells.get(place)?, excerpt(row.cells.get(place)?));
            let name = if name.is_empty() { (place + 1).to_string() } else { excerpt(name) };
            Some(format!(", column {name}, value '{value}'").replace(char::is_control, " "))
        });
        let message = format!("{}, line {}{}: {}", self.name, row.line, cell.unwrap_or_default(), error.message);
        Error { message, ..error }
    }

    /// A name or an id that is kept as text.
    pub fn identifier<'r>(&self, row: &'r Row, place: usize) -> Result<&'r str> {
        let text = numbers::without_formula_guard(row.cells[place].trim());
        self.refuse_rounded(text).map(|()| text)
    }

    fn refuse_rounded(&self, text: &str) -> Result<()> {
        if self.input.options.accept_rounded || !text.contains(['e', 'E']) || !numbers::is_rounded(text) {
            return Ok(());
        }
        Err(invalid(
            "A spreadsheet may have rounded this. Save the column as text with all its digits, or give --accept-rounded.",
        ))
    }

    /// An empty cell is null.
    pub fn value(&self, row: &Row, place: usize, column: &Column) -> Result<Value> {
        let cell = &row.cells[place];
        let text = if column.ty == Type::String { cell } else { cell.trim() };
        match column.ty {
            _ if text.is_empty() => Ok(Value::Null),
            Type::String => Ok(text.into()),
            Type::DateTime => self.time(text, place, column),
            ty if let Some(number) = text.parse().ok().filter(|number| ty.is_integer() && ty.holds(*number)) => {
                Ok(Value::Integer(number))
            }
            ty if ty.is_number() => self.number(text, place, column),
            _ => write::parse(column, text),
        }
    }

    fn number(&self, text: &str, place: usize, column: &Column) -> Result<Value> {
        if column.ty.is_integer() {
            self.refuse_rounded(text)?;
        }
        let is_percentage = column.name.starts_with("Percent");
        let readings =
            |text: &str| numbers::readings(text.strip_suffix('%').filter(|_| is_percentage).unwrap_or(text).trim());
        match self.disambiguate(&self.decimal_marks, text, place, readings)?.as_slice() {
            [plain] => write::parse(column, plain),
            [] if readings(text) == [None, None] => write::parse(column, text),
            [] => Err(invalid("Its decimal mark is not that of the other numbers, or of --decimal-mark.")),
            _ => {
                Err(invalid("That may be a decimal mark or a thousands separator. Give --decimal-mark point or comma."))
            }
        }
    }

    fn time(&self, text: &str, place: usize, column: &Column) -> Result<Value> {
        let options = self.input.options;
        if (options.time_zone.is_none() || text.ends_with('Z')) && primitive::from_text(text, column.ty).is_some() {
            return write::parse(column, text);
        }
        let parse = |text: &str| WrittenTime::parse(text, options.date_order.is_some());
        let Some(written) = parse(text).filter(|written| written.dates != [None; 3]) else {
            return Err(invalid(format!("{} must be a time such as 2026-05-31 09:30.", column.name)));
        };
        let readings = |text: &str| parse(text).map_or([None; 3], |written| written.dates);
        match self.disambiguate(&self.date_orders, text, place, readings)?.as_slice() {
            [date] => Ok(written.instant(*date, options.time_zone.as_ref()).map_err(invalid)?.into()),
            [] => Err(invalid("Its day and month are not in the order of the other dates, or of --date-order.")),
            [first, second, ..] => Err(invalid(format!(
                "This may be {first} or {second}, since the day or the month may come first. \
                 Give --date-order dmy, mdy or ymd."
            ))),
        }
    }

    /// The readings of a cell that the other cells of its column leave possible.
    fn disambiguate<T: PartialEq, const WAYS: usize>(
        &self,
        notation: &Notation<WAYS>,
        text: &str,
        place: usize,
        readings: impl Fn(&str) -> [Option<T>; WAYS],
    ) -> Result<Vec<T>> {
        if notation.narrow(readings(text)).len() > 1 && notation.searched.borrow_mut().insert(place) {
            let mut rows = match self.rows.again() {
                Some(rows) => rows,
                None => self.input.rows()?,
            };
            let mut row = Row::default();
            // A fault further on is reported when it is reached.
            while rows.next(&mut row).unwrap_or(false) {
                notation.narrow(readings(row.cells.get(place).unwrap_or_default().trim()));
            }
        }
        Ok(notation.narrow(readings(text)))
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}
