//! Writing the `<EntitySet>.csv` files that an import reads, with nothing lost.

use std::io::{self, Read, Write};
use std::ops::ControlFlow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sea_query::{Order, Query};

use super::import::columns::{EMPTY_TEXT, MEDIA_FILE, MEDIA_TYPE};
use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result};
use crate::engine::model::{EntitySet, Exposure, Media, Model, Writable};
use crate::engine::write::{PLAIN_TEXT, Record, TEXT};
use crate::store::{Db, Statement, blobs};

const MEDIA_COLUMNS: [&str; 3] = [TEXT, MEDIA_FILE, MEDIA_TYPE];
/// A longer text gets a file, since a spreadsheet would cut the cell short.
const LONGEST_CELL: u64 = 32_000;
/// Any other type ends in `.bin`, so that no double click runs what a participant sent.
const EXTENSIONS: [(&str, &str); 8] = [
    ("text/plain", "txt"),
    ("application/json", "json"),
    ("application/pdf", "pdf"),
    ("application/zip", "zip"),
    ("image/png", "png"),
    ("image/jpeg", "jpg"),
    ("image/gif", "gif"),
    ("audio/mpeg", "mp3"),
];

/// Where the files go.
pub trait Destination {
    type File: Write;

    /// `path` is relative, with slashes.
    fn create(&mut self, path: &str) -> io::Result<Self::File>;

    fn finish(&mut self, file: Self::File) -> io::Result<()>;
}

/// Returns the number of rows in each set. The caller holds one snapshot open.
pub fn write(db: &Db, model: &'static Model, out: &mut impl Destination) -> Result<Vec<(&'static str, u64)>> {
    let sets = model.sets.iter().filter(|set| set.exposure == Exposure::Importable);
    sets.map(|set| Ok((set.name, write_set(db, set, out)?))).collect()
}

fn write_set(db: &Db, set: &'static EntitySet, out: &mut impl Destination) -> Result<u64> {
    let taken = set.columns.iter().filter(|column| column.writable != Writable::Never);
    // Columns that came after format 1 go last, so that none of its columns moves.
    let (later, first): (Vec<_>, Vec<_>) = taken.partition(|column| column.is_v4_only);
    let [columns, later] = [first, later].map(|columns| columns.iter().map(|column| column.name).collect::<Vec<_>>());
    let copies = set.columns.iter().filter_map(|column| Some((column.exported_copy?, column.name)));
    let (later_headings, later): (Vec<_>, Vec<_>) = later.into_iter().map(|name| (name, name)).chain(copies).unzip();
    let mut header = [&columns[..], if set.media.is_some() { &MEDIA_COLUMNS } else { &[] }].concat();
    let empty_text_place = header.len();
    header.extend([EMPTY_TEXT].iter().chain(&later_headings));
    let mut sheet = csv::Writer::from_writer(out.create(&format!("{}.csv", set.name)).map_err(write_failed)?);
    sheet.write_record(&header).map_err(write_failed)?;

    let mut query = Query::select().columns(set.columns.iter().map(|column| column.name)).from(set.name).take();
    query.order_by_columns(set.key_columns().iter().map(|column| (column.name, Order::Asc)));
    let mut count = 0;
    db.each::<Error>(&Statement::new(&query), |row| {
        let record = Record::read_unchecked(set, &row);
        let mut cells: Vec<_> = columns.iter().map(|column| record.text_at(set.index(column))).collect();
        if let Some(media) = set.media {
            cells.extend(media_cells(db, &record, media, out)?);
        }
        cells.push(None);
        cells.extend(later.iter().map(|column| record.text_at(set.index(column))));
        let empty = header.iter().zip(&cells).filter(|(_, cell)| cell.as_deref() == Some(""));
        cells[empty_text_place] = Some(empty.map(|(name, _)| *name).collect::<Vec<_>>().join(" "));
        sheet.write_record(cells.iter().map(|cell| cell.as_deref().unwrap_or_default())).map_err(write_failed)?;
        count += 1;
        Ok(ControlFlow::Continue(()))
    })?;
    out.finish(sheet.into_inner().map_err(write_failed)?).map_err(write_failed)?;
    Ok(count)
}

/// The cells of [`MEDIA_COLUMNS`]. Short plain text goes in the sheet, and anything else in a file.
fn media_cells(db: &Db, record: &Record, media: Media, out: &mut impl Destination) -> Result<[Option<String>; 3]> {
    let Some(blob) = record.values[media.blob].cell().integer() else { return Ok(Default::default()) };
    let lost = || Code::InternalError.because(format!("the media of {record} is missing or cut short"));
    let (length, content_type) = (blobs::length(db, blob)?.ok_or_else(lost)?, record.values[media.content_type].cell());
    if content_type.is_null() && length <= LONGEST_CELL {
        let mut bytes = Vec::new();
        blobs::reader(db, vec![blob]).read_to_end(&mut bytes).map_err(write_failed)?;
        if let Some(text) = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) {
            return Ok([Some(text), None, None]);
        }
    }
    let content_type = content_type.text().unwrap_or(PLAIN_TEXT);
    let path = media_path(record, content_type);
    let mut file = out.create(&path).map_err(write_failed)?;
    if io::copy(&mut blobs::reader(db, vec![blob]), &mut file).map_err(write_failed)? != length {
        return Err(lost());
    }
    out.finish(file).map_err(write_failed)?;
    Ok([None, Some(path), Some(content_type.to_owned())])
}

fn media_path(record: &Record, content_type: &str) -> String {
    const UNFIT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-');
    let parts = (0..record.set.key_length).filter_map(|index| record.text_at(index));
    let key: Vec<_> = parts.map(|part| utf8_percent_encode(&part, UNFIT).to_string()).collect();
    let media_type = MediaType::new(content_type);
    let extension = EXTENSIONS.iter().find(|(name, _)| media_type.is(name)).map_or("bin", |(_, extension)| extension);
    format!("media/{}/{}.{extension}", record.set.name, key.join("_"))
}

fn write_failed(error: impl std::fmt::Display) -> Error {
    Code::InternalError.because(error.to_string())
}
