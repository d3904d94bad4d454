//! One CSV file: its header, then each row as an insert or an update.

use csv::{ErrorKind, ReaderBuilder, StringRecord};

use super::{Files, Tally};
use crate::odata::error::{Code, Error, Result, excerpt, suggestion};
use crate::odata::model::{EntitySet, Fallback, Writable};
use crate::odata::payload::Scalar;
use crate::odata::write::{Draft, TEXT, Transaction, Upload, storable, value_of};
use crate::store::Value;

const MEDIA_FILE: &str = "MediaFile";
const MEDIA_TYPE: &str = "MediaType";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Column(usize),
    /// A property that the server works out.
    Derived(usize),
    Text,
    MediaFile,
    MediaType,
    /// A spreadsheet's spare column, which must stay empty.
    Unnamed,
}

struct Sheet<'a> {
    tx: &'a Transaction<'a>,
    files: &'a dyn Files,
    set: &'static EntitySet,
    name: &'a str,
    meanings: Vec<Meaning>,
    tally: Tally,
}

pub(super) fn load(tx: &Transaction, files: &dyn Files, set: &'static EntitySet, name: &str) -> Result<Tally> {
    let file = files.open(name).map_err(|error| Code::InvalidValue.because(format!("{name}: {error}")))?;
    let mut reader = ReaderBuilder::new()
        .buffer_capacity(1 << 16)
        .from_reader(super::guard::Guarded::new(file, tx.context.limits.body));
    let header = reader.headers().map_err(|error| unreadable(name, &error))?;
    let meanings = meanings(set, header).map_err(|error| located(name, 1, error))?;
    let mut sheet = Sheet { tx, files, set, name, meanings, tally: Tally::default() };

    let (mut row, mut early) = (StringRecord::new(), Vec::new());
    while reader.read_record(&mut row).map_err(|error| unreadable(name, &error))? {
        if !sheet.load_row(&row, true)? {
            early.push(row.clone());
        }
    }
    // Rows that came before their parent in the same file are tried until no more will go.
    while !early.is_empty() {
        let waiting = std::mem::take(&mut early);
        for row in &waiting {
            if !sheet.load_row(row, true)? {
                early.push(row.clone());
            }
        }
        if early.len() == waiting.len() {
            sheet.load_row(&early.swap_remove(0), false)?;
        }
    }
    Ok(sheet.tally)
}

fn meanings(set: &EntitySet, header: &StringRecord) -> Result<Vec<Meaning>> {
    let columns = set.columns.iter().enumerate().filter_map(|(index, column)| match (column.writable, column.hidden) {
        (Writable::Never, true) => None,
        (Writable::Never, false) => Some((column.name, Meaning::Derived(index))),
        _ => Some((column.name, Meaning::Column(index))),
    });
    let media = [(TEXT, Meaning::Text), (MEDIA_FILE, Meaning::MediaFile), (MEDIA_TYPE, Meaning::MediaType)];
    let known: Vec<_> = columns.chain(media.into_iter().filter(|_| set.media.is_some())).collect();
    if header.iter().all(|name| name.trim().is_empty()) {
        return Err(Code::InvalidBody.because("The first line must name the columns."));
    }
    let mut meanings = Vec::new();
    for name in header.iter().map(str::trim) {
        let meaning = known.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, meaning)| *meaning);
        let problem = match meaning {
            _ if name.is_empty() => {
                meanings.push(Meaning::Unnamed);
                continue;
            }
            Some(meaning) if !meanings.contains(&meaning) => {
                meanings.push(meaning);
                continue;
            }
            Some(_) => format!("The column {name} comes twice."),
            None if name.contains([';', '\t', '|']) => "Columns must be separated by commas.".to_owned(),
            None => format!(
                "{} has no column '{}'.{}",
                set.name,
                excerpt(name),
                suggestion(name, known.iter().map(|(name, _)| *name))
            ),
        };
        return Err(Code::InvalidBody.because(problem));
    }
    Ok(meanings)
}

impl Sheet<'_> {
    /// Returns false if the row `may_wait` and must, because its parent in this set is still to come.
    fn load_row(&mut self, row: &StringRecord, may_wait: bool) -> Result<bool> {
        if row.iter().all(str::is_empty) {
            return Ok(true);
        }
        let line = row.position().map_or(0, csv::Position::line);
        self.store(row, may_wait).map_err(|error| located(self.name, line, error))
    }

    fn store(&mut self, row: &StringRecord, may_wait: bool) -> Result<bool> {
        let (tx, set) = (self.tx, self.set);
        let mut draft = self.draft(row)?;
        for navigation in
            set.navigations.iter().filter(|link| may_wait && link.refers && link.target().name == set.name)
        {
            let is_linked = navigation.pairs().iter().all(|(near, _)| !draft.values[*near].is_null());
            if is_linked && tx.first_related(&draft, navigation.name)?.is_none() {
                return Ok(false);
            }
        }
        for (index, column) in set.key_columns().iter().enumerate() {
            if let (Value::Null, Fallback::Value(default)) = (&draft.values[index], &column.fallback) {
                draft.put_at(index, default.clone());
            }
        }
        let Some(old) = tx.find(set, draft.key())? else {
            self.tally.added += 1;
            return tx.insert(draft).map(|_| true);
        };
        let mut changed = old.edit();
        for (index, column) in set.columns.iter().enumerate().filter(|(index, _)| draft.is_given_at(*index)) {
            if column.nullable || !draft.values[index].is_null() {
                changed.put_at(index, draft.values[index].clone());
            }
        }
        changed.media = draft.media;
        self.tally.updated += 1;
        tx.update(&old, changed).map(|_| true)
    }

    fn draft(&self, row: &StringRecord) -> Result<Draft> {
        let mut draft = Draft::new(self.set);
        let (mut text, mut file, mut content_type) = (None, None, None);
        for (meaning, cell) in self.meanings.iter().zip(row) {
            let filled = Some(cell).filter(|cell| !cell.is_empty());
            match *meaning {
                Meaning::Column(index) => {
                    let column = &self.set.columns[index];
                    let given = filled.map_or(Scalar::Null, |cell| Scalar::Untyped(cell.to_owned()));
                    draft.put_at(index, storable(column, value_of(column, &given)?));
                }
                Meaning::Derived(_) => {}
                Meaning::Text => text = filled,
                Meaning::MediaFile => file = filled,
                Meaning::MediaType => content_type = filled.map(str::to_owned),
                Meaning::Unnamed if filled.is_none() => {}
                Meaning::Unnamed => {
                    return Err(
                        Code::InvalidBody.because(format!("'{}' is in a column that has no name.", excerpt(cell)))
                    );
                }
            }
        }
        if content_type
            .as_ref()
            .is_some_and(|name| !name.contains('/') || !name.bytes().all(|byte| (b' '..=b'~').contains(&byte)))
        {
            return Err(Code::InvalidValue.because("MediaType must be a media type such as image/png."));
        }
        draft.media = match (text, file) {
            (Some(_), Some(_)) => return Err(Code::InvalidValue.because("Give Text or MediaFile, not both.")),
            (Some(text), None) => Some(Upload { content_type, ..Upload::text(text.to_owned()) }),
            (None, Some(path)) => {
                let unusable = |error| {
                    Code::InvalidValue.because(format!("The MediaFile '{}' cannot be used: {error}.", excerpt(path)))
                };
                let content = self.files.media(self.name, path).map_err(unusable)?;
                Some(Upload { content_type: content_type.or_else(|| Some("application/octet-stream".into())), content })
            }
            (None, None) => None,
        };
        Ok(draft)
    }
}

fn located(file: &str, line: u64, error: Error) -> Error {
    Error { message: format!("{file}, line {line}: {}", error.message), ..error }
}

fn unreadable(file: &str, error: &csv::Error) -> Error {
    let problem = match error.kind() {
        ErrorKind::Utf8 { .. } => "The text is not UTF-8. Save the file as \"CSV UTF-8\".".to_owned(),
        ErrorKind::UnequalLengths { expected_len, len, .. } => {
            format!("The row has {len} cells, and the header has {expected_len}.")
        }
        _ => return Code::InvalidBody.because(format!("{file}: {error}")),
    };
    located(file, error.position().map_or(1, csv::Position::line), Code::InvalidBody.because(problem))
}
