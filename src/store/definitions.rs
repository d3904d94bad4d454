//! What the program defines in a tenant's database: tables, views and SQL functions.

use std::ops::RangeInclusive;

use super::{Cell, Migrator, Result, Value};

pub struct Definitions {
    /// A tenant's format is the number of these that it has had.
    pub migrations: &'static [Migration],
    pub views: &'static [View],
    pub routines: &'static [&'static Routine],
    /// The same routines, as the SQL that creates or replaces them in PostgreSQL.
    pub postgres_routines: fn() -> String,
}

impl Definitions {
    pub fn latest_format(&self) -> usize {
        self.migrations.len()
    }

    /// As a program that knew no later format had them.
    pub fn up_to(&self, format: usize) -> Self {
        Self { migrations: self.migrations.get(..format).unwrap_or(self.migrations), ..*self }
    }
}

/// Takes a tenant from one format to the next.
pub type Migration = fn(&Migrator) -> Result<()>;

pub struct View {
    pub name: &'static str,
    /// The formats that have this definition of it.
    pub formats: RangeInclusive<usize>,
    pub query: &'static str,
}

/// A function that SQL can call.
#[derive(Debug)]
pub struct Routine {
    pub name: &'static str,
    pub can_fail: bool,
    /// Arguments that were not given are null.
    pub run: fn([Cell; Routine::MOST_ARGUMENTS]) -> Result<Value, String>,
}

impl Routine {
    pub const MOST_ARGUMENTS: usize = 3;
}
