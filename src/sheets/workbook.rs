//! One worksheet of an xlsx file, as rows of text.

use std::collections::BTreeMap;
use std::rc::Rc;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{self, not_a_workbook, too_large};
use super::{LAST_HEADER_LINE, MOST_CELLS, ReadOptions, Row, Rows, Source, header_score, unreadable};
use crate::base::{Result, excerpt};

/// What a cell costs in memory beside its text, and a line beside its cells.
const CELL_SIZE: u64 = 40;
const LINE_SIZE: u64 = 64;

/// The filled cells of each line, with their places.
type Lines = BTreeMap<u64, Vec<(usize, String)>>;
type Workbook<'a> = Xlsx<Box<dyn Source + 'a>>;

pub(super) struct Worksheet {
    lines: Rc<Lines>,
    /// The line after the last that was handed over.
    next_line: u64,
    done: u64,
    /// That of the first row, to which the others are filled out.
    width: Option<usize>,
}

/// How much more memory the workbook may take.
struct Room {
    left: u64,
    most: u64,
}

impl Room {
    fn take(&mut self, bytes: u64) -> Result<()> {
        self.left = self.left.checked_sub(bytes).ok_or_else(|| too_large(self.most))?;
        Ok(())
    }
}

impl Worksheet {
    /// Takes the one that is named, or else the only one with a header.
    pub fn open(
        mut file: Box<dyn Source + '_>,
        options: &ReadOptions,
        recognises: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let most = options.limits.max_workbook_size;
        let mut room = Room { left: most, most };
        room.take(archive::measure(&mut *file, most)?.to_open)?;
        let mut workbook = Xlsx::new(file).map_err(not_a_workbook)?;
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        let names = sheets.iter().map(|sheet| format!("'{}'", excerpt(&sheet.name))).collect::<Vec<_>>().join(", ");
        sheets.retain(|sheet| match &options.worksheet {
            Some(wanted) => sheet.name.to_lowercase() == wanted.to_lowercase(),
            None => sheet.visible == SheetVisible::Visible,
        });
        let mut found = Vec::new();
        for sheet in &sheets {
            let mut lines = read(&mut workbook, &sheet.name, &mut room)?;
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
        Ok(Self::of(Rc::new(lines)))
    }

    fn of(lines: Rc<Lines>) -> Self {
        Self { lines, next_line: 0, done: 0, width: None }
    }
}

fn read(workbook: &mut Workbook, name: &str, room: &mut Room) -> Result<Lines> {
    let (mut cells, mut lines) = (workbook.worksheet_cells_reader(name).map_err(not_a_workbook)?, Lines::new());
    while let Some(cell) = cells.next_cell().map_err(not_a_workbook)? {
        let ((line, place), text) = (cell.get_position(), text_of(cell.get_value()));
        if place as usize >= MOST_CELLS {
            return Err(not_a_workbook("a cell lies past the last column"));
        } else if !text.is_empty() {
            let filled = lines.entry(u64::from(line) + 1).or_insert_with(|| Vec::with_capacity(1));
            room.take(text.len() as u64 + CELL_SIZE + if filled.is_empty() { LINE_SIZE } else { 0 })?;
            filled.push((place as usize, text));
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
        let Some((line, filled)) = self.lines.range(self.next_line..).next() else { return Ok(false) };
        *next = row(*line, filled, self.width.unwrap_or(0));
        self.width.get_or_insert(next.cells.len());
        self.next_line = line + 1;
        self.done += 1;
        Ok(true)
    }

    fn progress(&self) -> (u64, u64) {
        (self.done, self.lines.len() as u64)
    }

    fn again(&self) -> Option<Box<dyn Rows>> {
        Some(Box::new(Self::of(Rc::clone(&self.lines))))
    }
}
