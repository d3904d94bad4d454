//! What each column of a file means, and so the row that its cells make.

use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::engine::model::{EntitySet, Type, Writable};
use crate::engine::write::{Draft, TEXT, Upload};
use crate::sheets::{Files, Row, Table, plain_name};

pub const MEDIA_FILE: &str = "MediaFile";
pub const MEDIA_TYPE: &str = "MediaType";
/// Lists the columns whose empty cell is empty text rather than null.
pub const EMPTY_TEXT: &str = "EmptyText";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ColumnKind {
    Column(usize),
    /// A property that the server works out.
    Derived(usize),
    /// What a column held when it was exported.
    ExportedCopy(usize),
    Text,
    MediaFile,
    MediaType,
    EmptyText,
    /// A spreadsheet's spare column, which must stay empty.
    Unnamed,
}

/// An error, and the place of the cell that it is about.
pub(super) type Fault = (Option<usize>, Error);

fn known(set: &EntitySet) -> impl Iterator<Item = (&'static str, ColumnKind)> {
    let columns = set.columns.iter().enumerate().filter_map(|(index, column)| match (column.writable, column.hidden) {
        (Writable::Never, true) => None,
        (Writable::Never, false) => Some((column.name, ColumnKind::Derived(index))),
        _ => Some((column.name, ColumnKind::Column(index))),
    });
    let copies = set.columns.iter().enumerate();
    let copies = copies.filter_map(|(index, column)| Some((column.exported_copy?, ColumnKind::ExportedCopy(index))));
    let media = [(TEXT, ColumnKind::Text), (MEDIA_FILE, ColumnKind::MediaFile), (MEDIA_TYPE, ColumnKind::MediaType)];
    let media = media.into_iter().filter(|_| set.media.is_some());
    columns.chain(copies).chain(media).chain([(EMPTY_TEXT, ColumnKind::EmptyText)])
}

pub(super) fn kind(set: &EntitySet, header: &str) -> Option<ColumnKind> {
    let wanted = plain_name(header);
    known(set).find(|(name, _)| name.eq_ignore_ascii_case(&wanted)).map(|(_, kind)| kind)
}

pub(super) struct Columns {
    set: &'static EntitySet,
    kinds: Vec<ColumnKind>,
}

impl Columns {
    pub fn new(set: &'static EntitySet, header: &Row) -> Result<Self, Vec<Fault>> {
        let (mut kinds, mut faults) = (Vec::new(), Vec::new());
        for name in &header.cells {
            let mut refuse = |problem: String| faults.push((None, Code::InvalidBody.because(problem)));
            match kind(set, name) {
                _ if name.is_empty() => kinds.push(ColumnKind::Unnamed),
                Some(kind) if !kinds.contains(&kind) => kinds.push(kind),
                Some(_) => refuse(format!("The column {} comes twice.", excerpt(name))),
                None => {
                    let hint = suggestion(name, known(set).map(|(name, _)| name));
                    refuse(format!("{} has no column '{}'.{hint}", set.name, excerpt(name)));
                }
            }
        }
        if faults.is_empty() { Ok(Self { set, kinds }) } else { Err(faults) }
    }

    pub fn place(&self, wanted: ColumnKind) -> Option<usize> {
        self.kinds.iter().position(|kind| *kind == wanted)
    }

    pub fn draft(&self, table: &Table, row: &Row, files: &dyn Files) -> Result<Draft, Vec<Fault>> {
        let (mut draft, mut faults, mut text) = (Draft::new(self.set), Vec::new(), None);
        draft.mark_as_exported(table.is_exact);
        for (place, (kind, cell)) in self.kinds.iter().zip(&row.cells).enumerate() {
            let outcome = match *kind {
                ColumnKind::Column(index) => {
                    table.value(row, place, &self.set.columns[index]).map(|value| draft.put_at(index, value))
                }
                ColumnKind::ExportedCopy(index) => table
                    .value(row, place, &self.set.columns[index])
                    .map(|copy| draft.exported_copies.push((index, copy))),
                ColumnKind::Text if !cell.is_empty() => {
                    text = Some(cell);
                    Ok(())
                }
                ColumnKind::Unnamed if !cell.trim().is_empty() => Err(invalid("This column has no name.")),
                _ => Ok(()),
            };
            faults.extend(outcome.err().map(|error| (Some(place), error)));
        }
        for name in self.cell(row, ColumnKind::EmptyText).unwrap_or_default().split_whitespace() {
            match kind(self.set, name) {
                Some(ColumnKind::Text) => text = text.or(Some("")),
                Some(ColumnKind::Column(index)) if self.set.columns[index].ty == Type::String => {
                    if draft.values[index].is_null() {
                        draft.put_at(index, "".into());
                    }
                }
                _ => faults
                    .push((None, invalid(format!("'{}' is not a column of text.", excerpt(name))).about(EMPTY_TEXT))),
            }
        }
        match self.media(table, row, text, files) {
            Ok(media) => draft.media = media,
            Err(error) => faults.push((None, error)),
        }
        if faults.is_empty() { Ok(draft) } else { Err(faults) }
    }

    fn cell<'r>(&self, row: &'r Row, kind: ColumnKind) -> Option<&'r str> {
        row.cells.get(self.place(kind)?).map(str::trim).filter(|cell| !cell.is_empty())
    }

    fn media(&self, table: &Table, row: &Row, text: Option<&str>, files: &dyn Files) -> Result<Option<Upload>> {
        let content_type = self.cell(row, ColumnKind::MediaType).map(str::to_owned);
        let is_fit = |name: &String| name.contains('/') && name.bytes().all(|byte| matches!(byte, b'\t' | b' '..=b'~'));
        if !content_type.as_ref().is_none_or(is_fit) {
            return Err(invalid("MediaType must be a media type such as image/png.").about(MEDIA_TYPE));
        }
        Ok(match (text, self.cell(row, ColumnKind::MediaFile)) {
            (Some(_), Some(_)) => return Err(invalid("Give Text or MediaFile, not both.").about(MEDIA_FILE)),
            (Some(text), None) => Some(Upload { content_type, ..Upload::text(text.to_owned()) }),
            (None, Some(path)) => {
                let unusable = |error| invalid(format!("The file cannot be used: {error}.")).about(MEDIA_FILE);
                let content = files.media(table.name, path).map_err(unusable)?;
                Some(Upload { content_type: content_type.or_else(|| Some("application/octet-stream".into())), content })
            }
            (None, None) => None,
        })
    }
}

fn invalid(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}
