//! One worksheet of an xlsx file, as rows of text.

use std::collections::{BTreeMap, btree_map};
use std::io::{self, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{LAST_HEADER_LINE, ReadOptions, Row, Rows, Source, header_score, unreadable};
use crate::base::{Result, excerpt};

/// A workbook is read into memory, and a small one can unpack to any size.
const LARGEST_UNPACKED: u64 = 256 << 20;
const MOST_COLUMNS: u32 = 16_384;
/// What a cell costs beside its text.
const CELL_SIZE: u64 = 32;

/// The filled cells of each line, with their places.
type Lines = BTreeMap<u64, Vec<(usize, String)>>;
type Workbook<'a> = Xlsx<Box<dyn Source + 'a>>;

pub(super) struct Worksheet {
    lines: btree_map::IntoIter<u64, Vec<(usize, String)>>,
    count: usize,
    /// That of the first row, to which the others are filled out.
    width: Option<usize>,
}

impl Worksheet {
    /// Takes the one that is named, or else the only one with a header.
    pub fn open(
        mut file: Box<dyn Source + '_>,
        options: &ReadOptions,
        recognises: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        check_size(&mut file)?;
        let mut workbook = Xlsx::new(file).map_err(not_a_workbook)?;
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        let names = sheets.iter().map(|sheet| format!("'{}'", excerpt(&sheet.name))).collect::<Vec<_>>().join(", ");
        sheets.retain(|sheet| match &options.worksheet {
            Some(wanted) => sheet.name.to_lowercase() == wanted.to_lowercase(),
            None => sheet.visible == SheetVisible::Visible,
        });
        let (mut budget, mut found) = (LARGEST_UNPACKED, Vec::new());
        for sheet in &sheets {
            let mut lines = read(&mut workbook, &sheet.name, &mut budget)?;
            let range = options.header_line.map_or(1..=LAST_HEADER_LINE, |line| line..=line);
            let scores =
                lines.range(range).map(|(line, cells)| (header_score(&row(*line, cells, 0), recognises), *line));
            if let Some((score, line)) = scores.rev().max_by_key(|(score, _)| *score) {
                found.push((score.0 > 0, lines.split_off(&line)));
            }
        }
        if found.iter().any(|(is_recognised, _)| *is_recognised) {
            found.retain(|(is_recognised, _)| *is_recognised);
        }
        let lines = match (found.pop(), found.is_empty() && !sheets.is_empty()) {
            (only, true) => only.map(|(_, lines)| lines).unwrap_or_default(),
            _ => return Err(unreadable(format!("The workbook has the sheets {names}. Name one with --worksheet."))),
        };
        Ok(Self { count: lines.len(), lines: lines.into_iter(), width: None })
    }
}

fn not_a_workbook(cause: impl std::fmt::Display) -> crate::base::Error {
    unreadable(format!("The file is damaged, or not an xlsx workbook: {cause}."))
}

fn too_large() -> crate::base::Error {
    unreadable(format!("The workbook unpacks to over {} MiB. Save it as CSV.", LARGEST_UNPACKED >> 20))
}

/// The sizes that an archive states need not be true.
fn check_size(file: &mut Box<dyn Source + '_>) -> Result<()> {
    let (mut archive, mut size) = (zip::ZipArchive::new(file).map_err(not_a_workbook)?, 0);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(not_a_workbook)?.take(LARGEST_UNPACKED + 1 - size);
        size += io::copy(&mut part, &mut io::sink()).map_err(not_a_workbook)?;
        if size > LARGEST_UNPACKED {
            return Err(too_large());
        }
    }
    Ok(())
}

fn read(workbook: &mut Workbook, name: &str, budget: &mut u64) -> Result<Lines> {
    let (mut cells, mut lines) = (workbook.worksheet_cells_reader(name).map_err(not_a_workbook)?, Lines::new());
    while let Some(cell) = cells.next_cell().map_err(not_a_workbook)? {
        let ((line, place), text) = (cell.get_position(), text_of(cell.get_value()));
        if place >= MOST_COLUMNS {
            return Err(not_a_workbook("a cell lies past the last column"));
        } else if !text.is_empty() {
            *budget = budget.checked_sub(text.len() as u64 + CELL_SIZE).ok_or_else(too_large)?;
            lines.entry(u64::from(line) + 1).or_default().push((place as usize, text));
        }
    }
    Ok(lines)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::Int(number) => number.to_string(),
        // A spreadsheet keeps 15 digits, so a longer id has lost some.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:E}").replace('E', "E+"),
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as i64;
            format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        // Past the year 9999.
        DataRef::DateTime(time) if !(1.0..2_958_466.0).contains(&time.as_f64()) => time.as_f64().to_string(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{milli:03}");
            text.trim_end_matches(".000").trim_end_matches(" 00:00:00").to_owned()
        }
    }
}

fn row(line: u64, filled: &[(usize, String)], width: usize) -> Row {
    let mut cells = vec![""; filled.iter().map(|(place, _)| place + 1).fold(width, usize::max)];
    filled.iter().for_each(|(place, text)| cells[*place] = text);
    Row { line, cells: cells.into() }
}

impl Rows for Worksheet {
    fn next(&mut self, next: &mut Row) -> Result<bool> {
        let Some((line, filled)) = self.lines.next() else { return Ok(false) };
        *next = row(line, &filled, self.width.unwrap_or(0));
        self.width.get_or_insert(next.cells.len());
        Ok(true)
    }

    fn progress(&self) -> (u64, u64) {
        ((self.count - self.lines.len()) as u64, self.count as u64)
    }
}
