//! Writes replies straight from rows, in each format that a client can ask for.

mod atom;
pub mod csv;
mod json;
mod next_link;
mod text;
mod verbose;

use crate::base::{Code, Error};
use crate::engine::bind::{Expansion, Query};
use crate::engine::execute::{Group, Page, Row, Table};
use crate::engine::model::{Column, EntitySet, Model, Navigation};
use crate::engine::write::PLAIN_TEXT;
use crate::engine::{Version, address};
use crate::store::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// v4 JSON, or the light JSON of v3. With `quoted`, Int64 and Decimal are strings.
    Json {
        metadata: Metadata,
        quoted: bool,
    },
    Verbose,
    Atom,
    /// The same as Atom, under the plainer name.
    Xml,
    Csv,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metadata {
    None,
    Minimal,
    Full,
}

pub struct Writer<'a> {
    out: Vec<u8>,
    style: Style<'a>,
    link: Option<Link>,
}

/// How a request reached its entities, which v3 names in a reply of `$links`.
#[derive(Clone, Copy)]
pub struct Link {
    pub source: &'static EntitySet,
    pub navigation: &'static Navigation,
}

#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub format: Format,
    pub version: Version,
    pub model: &'static Model,
    /// Ends in a slash.
    pub root: &'a str,
    /// For the next links of expansions.
    pub page_size: u64,
    pub now: i64,
}

/// One row, with what is needed to write it.
#[derive(Clone, Copy)]
struct Item<'a> {
    query: &'a Query<'a>,
    table: &'a Table,
    index: usize,
}

/// A page of a collection, or one parent's part of an expansion.
struct Feed<'a> {
    query: &'a Query<'a>,
    table: &'a Table,
    rows: std::ops::Range<usize>,
    count: Option<u64>,
    next: Option<String>,
}

impl<'a> Item<'a> {
    fn row(self) -> Row<'a> {
        self.table.rows.row(self.index)
    }

    fn etag(self) -> Option<i64> {
        self.row().cell(self.query.layout.etag?).integer()
    }

    /// `None` unless this is a media entity.
    fn media_type(self) -> Option<&'a str> {
        Some(self.row().cell(self.query.layout.media_type?).text().unwrap_or(PLAIN_TEXT))
    }

    fn expansions(self) -> impl Iterator<Item = (&'a Expansion<'a>, &'a Table, &'a Group)> {
        let pairs = self.query.layout.expansions.iter().zip(&self.table.expansions);
        pairs.map(move |(expansion, children)| (expansion, &children.table, children.of(self.index)))
    }
}

impl<'a> Feed<'a> {
    fn items(&self) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let (query, table) = (self.query, self.table);
        self.rows.clone().map(move |index| Item { query, table, index })
    }
}

impl<'a> Writer<'a> {
    pub fn new(style: Style<'a>) -> Self {
        Self { out: Vec::with_capacity(1024), style, link: None }
    }

    pub fn along(self, link: Option<Link>) -> Self {
        Self { link, ..self }
    }

    /// `path` is the collection's address below the root.
    pub fn collection(mut self, query: &Query, page: &Page, path: &str, next: Option<String>) -> Vec<u8> {
        let feed = Feed { query, table: &page.table, rows: 0..page.table.rows.len(), count: page.count, next };
        self.out.reserve(feed.rows.len() * (query.layout.properties.len() * 32 + query.layout.expansions.len() * 256));
        match self.style.format {
            Format::Verbose => self.verbose_collection(&feed),
            Format::Atom | Format::Xml => self.atom_collection(&feed, path),
            _ => self.json_collection(&feed),
        }
        self.out
    }

    pub fn entity(mut self, query: &Query, table: &Table) -> Vec<u8> {
        let item = Item { query, table, index: 0 };
        match self.style.format {
            Format::Verbose => self.verbose_entity(item),
            Format::Atom | Format::Xml => self.atom_entity(item),
            _ => self.json_entity(item),
        }
        self.out
    }

    /// `owner` is the entity's address below the root.
    pub fn property(mut self, owner: &str, column: &Column, value: Cell) -> Vec<u8> {
        match self.style.format {
            Format::Verbose => self.verbose_property(column, value),
            Format::Atom | Format::Xml => self.xml_property(column, value),
            _ => self.json_property(owner, column, value),
        }
        self.out
    }

    pub fn count(mut self, count: u64) -> Vec<u8> {
        match self.style.format {
            Format::Xml => self.xml_count(count),
            _ => self.put_integer(count),
        }
        self.out
    }

    pub fn error(mut self, error: &Error) -> Vec<u8> {
        let hidden = Code::InternalError.because("The server failed. The cause is in its log.");
        let error = if error.code == Code::InternalError { &hidden } else { error };
        match self.style.format {
            Format::Atom | Format::Xml => self.xml_error(error),
            _ => self.json_error(error),
        }
        self.out
    }

    fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    fn put_integer(&mut self, number: u64) {
        self.put(itoa::Buffer::new().format(number));
    }

    fn type_name(&self, set: &EntitySet) -> String {
        format!("{}.{}", self.style.model.namespace, set.type_name)
    }

    /// The entity's absolute URL.
    fn url(&self, item: Item) -> String {
        let key = item.query.layout.key.iter().map(|place| item.row().cell(*place));
        format!("{}{}", self.style.root, address::entity(item.query.set, key, self.style.version))
    }

    fn inner_feed<'b>(&self, parent: Item, expansion: &'b Expansion<'b>, table: &'b Table, group: &Group) -> Feed<'b> {
        let query = &expansion.query;
        let count = query.counted.as_ref().map(|_| group.count);
        let next =
            group.is_cut.then(|| next_link::rest_of_expansion(&self.url(parent), expansion, table, group, &self.style));
        Feed { query, table, rows: group.rows.clone(), count, next }
    }
}
