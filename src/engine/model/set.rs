//! An entity set, as the engine sees it once it has been declared.

use std::panic::Location;
use std::sync::OnceLock;

use super::{Column, Navigation, Operation, Policy, Rows, Type, Writable};
use crate::base::{Code, Error, excerpt, suggestion};
use crate::engine::write::{RuleList, Templates};

pub struct EntitySet {
    /// Also the name of its table.
    pub name: &'static str,
    pub type_name: &'static str,
    pub description: &'static str,
    /// The key's columns come first.
    pub columns: Vec<Column>,
    pub key_length: usize,
    /// Hidden ones too. A request sees [`Self::visible_navigations`].
    pub navigations: Vec<Navigation>,
    pub concurrency: Option<Concurrency>,
    pub media: Option<Media>,
    /// A navigation whose entities `$search` reads as well.
    pub searched_navigation: Option<&'static str>,
    pub rules: RuleList,
    pub policies: Vec<Policy>,
    pub exposure: Exposure,
    pub is_v4_only: bool,
    /// No index finds one of its rows by key.
    pub is_unindexed: bool,
    /// Where other areas have added columns, policies or rules.
    pub amended_at: Vec<&'static Location<'static>>,
    /// What the read policies come to, for each role.
    pub(super) readers: Vec<(&'static str, Rows)>,
    pub(in crate::engine) templates: OnceLock<Templates>,
}

/// The ways in which a set can be reached from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// By requests, `import` and `export`.
    Importable,
    /// By requests alone.
    Served,
    /// Not at all.
    Internal,
}

/// The column that an entity's ETag comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concurrency {
    /// A hidden count of changes, checked when a client sends it.
    Version(usize),
    /// A visible time of the last change. An update must send it, or the ETag.
    Stamp(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Media {
    pub blob: usize,
    pub content_type: usize,
    /// A text column that is served when no media has been stored.
    pub stand_in: Option<usize>,
    /// A text column that holds the start of the media's text, and the most characters that it holds.
    pub preview: Option<(usize, usize)>,
}

impl Concurrency {
    pub fn column(self) -> usize {
        let (Self::Version(column) | Self::Stamp(column)) = self;
        column
    }
}

impl EntitySet {
    pub(super) fn empty(name: &'static str, type_name: &'static str, description: &'static str) -> Self {
        Self {
            name,
            type_name,
            description,
            columns: Vec::new(),
            key_length: 0,
            navigations: Vec::new(),
            concurrency: None,
            media: None,
            searched_navigation: None,
            rules: RuleList::default(),
            policies: Vec::new(),
            exposure: Exposure::Served,
            is_v4_only: false,
            is_unindexed: false,
            amended_at: Vec::new(),
            readers: Vec::new(),
            templates: OnceLock::new(),
        }
    }

    /// The visible columns, with their indexes.
    pub fn properties(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| !column.hidden)
    }

    pub fn visible_navigations(&self) -> impl Iterator<Item = &Navigation> {
        self.navigations.iter().filter(|navigation| !navigation.hidden)
    }

    /// The text columns that `$search` reads, beside any media.
    pub fn searched_columns(&self) -> impl Iterator<Item = usize> {
        let texts = self.properties().filter(|(_, column)| column.ty == Type::String);
        texts.map(|(index, _)| index).filter(|index| Some(*index) != self.preview_column())
    }

    pub(super) fn preview_column(&self) -> Option<usize> {
        Some(self.media?.preview?.0)
    }

    pub fn key_columns(&self) -> &[Column] {
        &self.columns[..self.key_length]
    }

    pub fn find_property(&self, name: &str) -> Option<usize> {
        self.find_column(name).filter(|index| !self.columns[*index].hidden)
    }

    pub fn find_column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    pub fn find_navigation(&self, name: &str) -> Option<&Navigation> {
        self.visible_navigations().find(|navigation| navigation.name == name)
    }

    /// For a name that comes from a handle.
    pub fn index(&self, column: &str) -> usize {
        self.find_column(column).unwrap_or_else(|| panic!("{} has no column {column}", self.name))
    }

    /// For a name that comes from a handle.
    pub fn navigation(&self, name: &str) -> &Navigation {
        let found = self.navigations.iter().find(|navigation| navigation.name == name);
        found.unwrap_or_else(|| panic!("{} has no navigation {name}", self.name))
    }

    pub fn member_names(&self) -> impl Iterator<Item = &'static str> {
        self.properties().map(|(_, column)| column.name).chain(self.visible_navigations().map(|link| link.name))
    }

    pub fn no_such_member(&self, code: Code, name: &str) -> Error {
        let hint = suggestion(name, self.member_names());
        code.because(format!("{} has no property '{}'.{hint}", self.type_name, excerpt(name)))
    }

    /// Whether an update of an entity that is not there can create it.
    pub fn offers_upsert(&self) -> bool {
        let has_chosen_key = self.key_columns().iter().all(|column| column.writable == Writable::OnCreate);
        self.offers(Operation::Update) && self.offers(Operation::Create) && self.media.is_none() && has_chosen_key
    }
}
