//! One CSV file: its header, then each row as an insert or an update.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use csv::StringRecord;

use super::rows::{Row, Rows};
use super::{Files, NOT_COMMAS, Tally};
use crate::odata::error::{Code, Error, Result, excerpt, suggestion};
use crate::odata::model::{Column, EntitySet, Fallback, Type, Writable};
use crate::odata::payload::Scalar;
use crate::odata::syntax;
use crate::odata::write::{Draft, Record, TEXT, Transaction, Upload, storable, value_of};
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
    was_empty: bool,
    meanings: Vec<Meaning>,
    tally: Tally,
    keys: Keys,
}

pub(super) fn load(
    tx: &Transaction,
    files: &dyn Files,
    set: &'static EntitySet,
    name: &str,
    was_empty: bool,
) -> Result<Tally> {
    let file = files.open(name).map_err(|error| Code::InvalidValue.because(format!("{name}: {error}")))?;
    let mut rows = Rows::open(file, name, tx.context.limits.body)?;
    let meanings = meanings(set, &rows.header.cells).map_err(|error| rows.locate(rows.header.line, error))?;
    let mut sheet = Sheet { tx, files, set, name, was_empty, meanings, tally: Tally::default(), keys: Keys::default() };
    let mut store =
        |rows: &Rows, row: &Row, may_wait| sheet.store(row, may_wait).map_err(|error| rows.locate(row.line, error));

    let (mut row, mut early) = (Row::default(), Vec::new());
    while rows.next(&mut row)? {
        if !store(&rows, &row, true)? {
            early.push(row.clone());
        }
    }
    // Rows that came before their parent in the same file are tried until no more will go.
    while !early.is_empty() {
        let waiting = std::mem::take(&mut early);
        for row in &waiting {
            if !store(&rows, row, true)? {
                early.push(row.clone());
            }
        }
        if early.len() == waiting.len() {
            store(&rows, &early.swap_remove(0), false)?;
        }
    }
    // The second row with a key is an update, so a file without updates has none.
    if sheet.tally.updated > 0
        && let Some((first, second)) = sheet.keys.first_repeat()
    {
        return Err(rows.locate(second, repeated_key(set, first)));
    }
    Ok(sheet.tally)
}

fn repeated_key(set: &EntitySet, first: u64) -> Error {
    let key = set.key_columns().iter().map(|column| column.name).collect::<Vec<_>>().join(", ");
    Code::InvalidValue.because(format!("Line {first} has the same key ({key}), so one row would overwrite the other."))
}

/// A digest of each stored row's key, and the row's line.
#[derive(Default)]
struct Keys {
    hasher: RandomState,
    seen: Vec<(u64, u64)>,
}

impl Keys {
    fn digest(&self, record: &Record) -> u64 {
        let mut hasher = self.hasher.build_hasher();
        record.key().iter().for_each(|part| (part.cell().integer(), part.cell().text()).hash(&mut hasher));
        hasher.finish()
    }

    fn note(&mut self, record: &Record, line: u64) {
        self.seen.push((self.digest(record), line));
    }

    fn line_of(&self, record: &Record) -> Option<u64> {
        let wanted = self.digest(record);
        self.seen.iter().find(|(digest, _)| *digest == wanted).map(|(_, line)| *line)
    }

    fn first_repeat(&mut self) -> Option<(u64, u64)> {
        self.seen.sort_unstable();
        let repeats = self.seen.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        repeats.map(|pair| (pair[0].1, pair[1].1)).min_by_key(|(_, second)| *second)
    }
}

fn meanings(set: &EntitySet, header: &StringRecord) -> Result<Vec<Meaning>> {
    let columns = set.columns.iter().enumerate().filter_map(|(index, column)| match (column.writable, column.hidden) {
        (Writable::Never, true) => None,
        (Writable::Never, false) => Some((column.name, Meaning::Derived(index))),
        _ => Some((column.name, Meaning::Column(index))),
    });
    let media = [(TEXT, Meaning::Text), (MEDIA_FILE, Meaning::MediaFile), (MEDIA_TYPE, Meaning::MediaType)];
    let known: Vec<_> = columns.chain(media.into_iter().filter(|_| set.media.is_some())).collect();
    let mut meanings = Vec::new();
    for name in header {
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
            None if name.contains([';', '\t', '|']) => NOT_COMMAS.to_owned(),
            None if meanings.is_empty() && header.iter().skip(1).all(str::is_empty) => {
                let hint = suggestion(name, known.iter().map(|(name, _)| *name));
                format!("The first line must name columns of {}, and '{}' is not one.{hint}", set.name, excerpt(name))
            }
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
    fn store(&mut self, row: &Row, may_wait: bool) -> Result<bool> {
        let (tx, set) = (self.tx, self.set);
        let mut draft = self.draft(&row.cells)?;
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
        let old = if self.was_empty { None } else { tx.find(set, draft.key())? };
        let Some(old) = old else { return self.add(draft, row.line).map(|()| true) };
        let mut changed = old.edit();
        for (index, column) in set.columns.iter().enumerate().filter(|(index, _)| draft.is_given_at(*index)) {
            if column.nullable || !draft.values[index].is_null() {
                changed.put_at(index, draft.values[index].clone());
            }
        }
        changed.media = draft.media;
        self.tally.updated += 1;
        self.keys.note(&tx.update(&old, changed)?, row.line);
        Ok(true)
    }

    fn add(&mut self, draft: Draft, line: u64) -> Result<()> {
        let (set, key) = (self.set, draft.key().to_vec());
        let added = match self.tx.insert(draft) {
            Ok(added) => added,
            Err(error) => {
                let first = self.tx.find(set, &key)?.and_then(|earlier| self.keys.line_of(&earlier));
                return Err(first.map_or(error, |first| repeated_key(set, first)));
            }
        };
        self.tally.added += 1;
        self.keys.note(&added, line);
        Ok(())
    }

    fn draft(&self, row: &StringRecord) -> Result<Draft> {
        let mut draft = Draft::new(self.set);
        let (mut text, mut file, mut content_type) = (None, None, None);
        for (meaning, cell) in self.meanings.iter().zip(row) {
            let is_text = match *meaning {
                Meaning::Column(index) => self.set.columns[index].ty == Type::String,
                meaning => meaning == Meaning::Text,
            };
            let filled = Some(if is_text { cell } else { cell.trim() }).filter(|cell| !cell.is_empty());
            match *meaning {
                Meaning::Column(index) => {
                    let column = &self.set.columns[index];
                    let given = filled.map_or(Scalar::Null, |cell| Scalar::Untyped(standard_form(column, cell)));
                    draft.put_at(index, storable(column, value_of(column, &given)?));
                    if column.ty.is_integer() {
                        refuse_doubtful_integer(column, cell)?;
                    }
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
            return Err(Code::InvalidValue
                .because("MediaType must be a media type such as image/png.")
                .about(MEDIA_TYPE));
        }
        draft.media = match (text, file) {
            (Some(_), Some(_)) => {
                return Err(Code::InvalidValue.because("Give Text or MediaFile, not both.").about(MEDIA_FILE));
            }
            (Some(text), None) => Some(Upload { content_type, ..Upload::text(text.to_owned()) }),
            (None, Some(path)) => {
                let unusable = |error| {
                    Code::InvalidValue
                        .because(format!("The MediaFile '{}' cannot be used: {error}.", excerpt(path)))
                        .about(MEDIA_FILE)
                };
                let content = self.files.media(self.name, path).map_err(unusable)?;
                Some(Upload { content_type: content_type.or_else(|| Some("application/octet-stream".into())), content })
            }
            (None, None) => None,
        };
        Ok(draft)
    }
}

/// Databases write a space between a date and its time.
fn standard_form(column: &Column, cell: &str) -> String {
    match cell.split_once(' ') {
        Some((date, time)) if column.ty == Type::DateTime && syntax::date(date).is_some() => format!("{date}T{time}"),
        _ => cell.to_owned(),
    }
}

/// A spreadsheet rounds a long id to `5.54809E+13`, and in much of the world `1.000` is a thousand.
fn refuse_doubtful_integer(column: &Column, cell: &str) -> Result<()> {
    let (name, cell) = (column.name, cell.trim());
    let (digits, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, ""));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let doubt = match exponent.parse::<usize>() {
        Ok(exponent) if exponent > decimals => "may have been rounded by a spreadsheet",
        _ if exponent.is_empty() && decimals == 3 => "may have a decimal point or a thousands separator",
        _ => return Ok(()),
    };
    Err(Code::InvalidValue.because(format!("'{}' {doubt}. Write {name} in plain digits.", excerpt(cell))).about(name))
}
