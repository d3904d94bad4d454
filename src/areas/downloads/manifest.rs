//! The CSV that describes a package's files, with a column for each annotation key that any of them has.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value as Json, json};

use crate::areas::files::{Entities, FileHandles, versions};
use crate::areas::schemas::json_schema;
use crate::areas::shapes::{EntityId, time_text};
use crate::engine::write::Record;
use crate::sheets::csv_text;

pub const NAME: &str = "manifest.csv";
const COLUMNS: &str = "ID,name,versionNumber,contentType,dataFileSizeBytes,createdBy,createdOn,modifiedBy,modifiedOn,\
                       parentId,synapseURL,dataFileMD5Hex";

pub struct Manifest {
    root: String,
    rows: Vec<Row>,
    keys: BTreeSet<String>,
    length: usize,
}

/// Its cells are as they will be written.
struct Row {
    fields: Vec<u8>,
    annotations: BTreeMap<String, Vec<u8>>,
}

impl Manifest {
    /// `root` is the tenant's `/rest` root.
    pub fn new(root: &str) -> Self {
        Self { root: root.to_owned(), rows: Vec::new(), keys: BTreeSet::new(), length: 0 }
    }

    pub fn add(&mut self, file: &Record<Entities>, handle: &Record<FileHandles>, annotations: &Map<String, Json>) {
        let id = EntityId(file.id());
        let version = versions::number(file);
        let fields = [
            id.to_string(),
            file.get(Entities::Name).to_owned(),
            version.to_string(),
            handle.get(FileHandles::ContentType).to_owned(),
            handle.get(FileHandles::ContentSize).unwrap_or_default().to_string(),
            file.get(Entities::CreatedBy).to_string(),
            time_text(file.get(Entities::CreatedOn)),
            file.get(Entities::ModifiedBy).to_string(),
            time_text(file.get(Entities::ModifiedOn)),
            EntityId(file.get(Entities::ParentID).unwrap_or_default()).to_string(),
            format!("{}/repo/v1/entity/{id}/version/{version}", self.root),
            handle.get(FileHandles::ContentMD5).unwrap_or_default().to_owned(),
        ];
        let values = json_schema::subject(None, json!({}), annotations);
        let row = Row {
            fields: fields.map(|field| text_cell(&field)).join(&b','),
            annotations: annotations.keys().map(|key| (key.clone(), annotation_cell(&values[key]))).collect(),
        };
        self.length += row.fields.len() + row.annotations.values().map(Vec::len).sum::<usize>();
        self.keys.extend(row.annotations.keys().cloned());
        self.rows.push(row);
    }

    /// The bytes in the cells so far, and the commas between them.
    pub fn length(&self) -> u64 {
        (self.length + self.rows.len() * self.keys.len()) as u64
    }

    pub fn lines(&self) -> impl Iterator<Item = Vec<u8>> {
        let rows = self.rows.iter().map(|row| {
            line(&row.fields, self.keys.iter().map(|key| row.annotations.get(key).map_or(&[][..], Vec::as_slice)))
        });
        // No letter of a key needs quotes or a guard.
        std::iter::once(line(COLUMNS.as_bytes(), self.keys.iter().map(String::as_bytes))).chain(rows)
    }
}

fn line<'a>(fields: &'a [u8], annotations: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut line = std::iter::once(fields).chain(annotations).collect::<Vec<_>>().join(&b',');
    line.extend_from_slice(b"\r\n");
    line
}

fn text_cell(text: &str) -> Vec<u8> {
    let mut cell = Vec::new();
    csv_text(&mut cell, text);
    cell
}

/// Only text is guarded, so a negative number stays a number.
fn annotation_cell(value: &Json) -> Vec<u8> {
    match value {
        Json::String(text) => text_cell(text),
        Json::Array(values) if values.is_empty() => Vec::new(),
        Json::Array(_) => text_cell(&value.to_string()),
        _ => value.to_string().into_bytes(),
    }
}
