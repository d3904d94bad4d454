//! An entity set: its table, who may do what with it, and its rules.

use std::sync::OnceLock;

use super::{Caller, Column, Navigation, Type, Writable};
use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::engine::Version;
use crate::engine::syntax::{self, Dialect, Expr, ExprKind};
use crate::engine::write::{Rules, Templates};

pub struct EntitySet {
    /// Also the name of its table.
    pub name: &'static str,
    pub type_name: &'static str,
    pub description: &'static str,
    /// The key's columns come first.
    pub columns: Vec<Column>,
    pub key_length: usize,
    pub navigations: Vec<Navigation>,
    pub concurrency: Option<Concurrency>,
    pub media: Option<Media>,
    /// The text columns that `$search` reads, beside any media.
    pub searched_columns: Vec<usize>,
    /// A navigation whose entities `$search` reads as well.
    pub searched_navigation: Option<&'static str>,
    pub rules: Vec<&'static dyn Rules>,
    pub exposure: Exposure,
    readers: Vec<(&'static str, Rows)>,
    writers: Vec<(Operation, &'static str)>,
    pub templates: OnceLock<Templates>,
}

/// The ways in which a set can be reached from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// By requests and by import.
    Imported,
    /// By requests alone, since a row means nothing without the checks that it passed.
    Served,
    /// Not at all. It holds secrets or bookkeeping.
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

/// The rows that a role may read.
pub enum Rows {
    All,
    /// Those that a filter keeps, in which `@me` is the caller's id.
    Where(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Create,
    Update,
    Delete,
}

impl Concurrency {
    pub fn column(self) -> usize {
        let (Self::Version(column) | Self::Stamp(column)) = self;
        column
    }
}

/// Declaring a set. It is closed to every role that is not named.
impl EntitySet {
    pub fn new(name: &'static str, type_name: &'static str, description: &'static str) -> Self {
        Self {
            name,
            type_name,
            description,
            columns: Vec::new(),
            key_length: 0,
            navigations: Vec::new(),
            concurrency: None,
            media: None,
            searched_columns: Vec::new(),
            searched_navigation: None,
            rules: Vec::new(),
            exposure: Exposure::Imported,
            readers: Vec::new(),
            writers: Vec::new(),
            templates: OnceLock::new(),
        }
    }

    pub fn key(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        self = self.columns(columns.into_iter().map(|column| column.required().writable(Writable::OnCreate)));
        self.key_length = self.columns.len();
        self
    }

    /// A key that only the server gives, so that no client can use the ids up or learn which are taken.
    pub fn numbered(self) -> Self {
        Self { key_length: 1, ..self.columns([Column::int64("ID").required().generated().computed()]) }
    }

    pub fn columns(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        for column in columns {
            if column.ty == Type::String && !column.hidden {
                self.searched_columns.push(self.columns.len());
            }
            self.columns.push(column);
        }
        self
    }

    pub fn navigations(mut self, navigations: impl IntoIterator<Item = Navigation>) -> Self {
        self.navigations.extend(navigations);
        self
    }

    pub fn versioned(mut self) -> Self {
        self.concurrency = Some(Concurrency::Version(self.columns.len()));
        self.columns([Column::new("Version", Type::Int64).required().hidden().or(1)])
    }

    pub fn stamped_by(self, column: &str) -> Self {
        Self { concurrency: Some(Concurrency::Stamp(self.index(column))), ..self }
    }

    pub fn media_or(self, stand_in: &str) -> Self {
        let stand_in = Some(self.index(stand_in));
        self.with_media(stand_in, None)
    }

    pub fn media_previewed_in(mut self, preview: &str, characters: usize) -> Self {
        let preview = self.index(preview);
        self.searched_columns.retain(|column| *column != preview);
        self.with_media(None, Some((preview, characters)))
    }

    fn with_media(mut self, stand_in: Option<usize>, preview: Option<(usize, usize)>) -> Self {
        let blob = self.columns.len();
        self.media = Some(Media { blob, content_type: blob + 1, stand_in, preview });
        self.columns([Column::new("BlobID", Type::Int64).hidden(), Column::new("MediaType", Type::String).hidden()])
    }

    pub fn searched_through(self, navigation: &'static str) -> Self {
        Self { searched_navigation: Some(navigation), ..self }
    }

    pub fn ruled_by(mut self, rules: &'static dyn Rules) -> Self {
        self.rules.push(rules);
        self
    }

    pub fn exposed(self, exposure: Exposure) -> Self {
        Self { exposure, ..self }
    }

    pub fn read_by(mut self, roles: &[&'static str]) -> Self {
        self.readers.extend(roles.iter().map(|role| (*role, Rows::All)));
        self
    }

    /// `filter` may name hidden columns, and sees every row of the sets that it reaches. It adds to the rows
    /// that a role has been given before.
    pub fn read_where(mut self, roles: &[&'static str], filter: &str) -> Self {
        let dialect = Dialect { version: Version::V401, max_nesting: 64 };
        let policy = syntax::expression(filter, "a row policy", dialect).expect("a row policy parses");
        for role in roles {
            match self.readers.iter_mut().find(|(known, _)| known == role) {
                Some((_, Rows::Where(earlier))) => earlier.kind = ExprKind::Or(vec![earlier.clone(), policy.clone()]),
                Some((_, Rows::All)) => {}
                None => self.readers.push((role, Rows::Where(policy.clone()))),
            }
        }
        self
    }

    pub fn written_by(mut self, roles: &[&'static str], operations: &[Operation]) -> Self {
        self.writers.extend(operations.iter().flat_map(|operation| roles.iter().map(|role| (*operation, *role))));
        self
    }
}

impl EntitySet {
    /// The visible columns, with their indexes.
    pub fn properties(&self) -> impl Iterator<Item = (usize, &Column)> {
        self.columns.iter().enumerate().filter(|(_, column)| !column.hidden)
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
        self.navigations.iter().find(|navigation| navigation.name == name)
    }

    /// For names that the program itself spells out.
    pub fn index(&self, column: &str) -> usize {
        self.find_column(column).unwrap_or_else(|| panic!("{} has no column {column}", self.name))
    }

    /// For names that the program itself spells out.
    pub fn navigation(&self, name: &str) -> &Navigation {
        self.find_navigation(name).unwrap_or_else(|| panic!("{} has no navigation {name}", self.name))
    }

    pub fn member_names(&self) -> impl Iterator<Item = &'static str> {
        self.properties().map(|(_, column)| column.name).chain(self.navigations.iter().map(|link| link.name))
    }

    pub fn no_such_member(&self, code: Code, name: &str) -> Error {
        let hint = suggestion(name, self.member_names());
        code.because(format!("{} has no property '{}'.{hint}", self.type_name, excerpt(name)))
    }

    pub fn rows_for(&self, caller: &Caller) -> Result<&Rows> {
        let rows = self.readers.iter().find(|(role, _)| *role == caller.role).map(|(_, rows)| rows);
        rows.ok_or_else(|| Code::Forbidden.because(format!("The role '{}' may not read {}.", caller.role, self.name)))
    }

    /// Whether an update of an entity that is not there can create it.
    pub fn offers_upsert(&self) -> bool {
        let has_chosen_key = self.key_columns().iter().all(|column| column.writable == Writable::OnCreate);
        self.offers(Operation::Update) && self.offers(Operation::Create) && self.media.is_none() && has_chosen_key
    }

    /// Whether anyone may do this.
    pub fn offers(&self, operation: Operation) -> bool {
        self.writers.iter().any(|(offered, _)| *offered == operation)
    }

    pub fn allows(&self, caller: &Caller, operation: Operation) -> bool {
        self.writers.contains(&(operation, caller.role))
    }

    pub fn permit(&self, caller: &Caller, operation: Operation) -> Result<()> {
        if self.allows(caller, operation) {
            return Ok(());
        }
        let verb = format!("{operation:?}").to_lowercase();
        Err(Code::Forbidden.because(format!("The role '{}' may not {verb} {}.", caller.role, self.name)))
    }
}
