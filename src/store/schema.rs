//! Versioned migrations, and shorthand for writing them.

use sea_query::{
    ColumnDef, ForeignKey, ForeignKeyCreateStatement, Index, IndexCreateStatement, SelectStatement, SqliteQueryBuilder,
    Table, TableCreateStatement,
};

use super::connection::{Driver, either};
use super::{Cell, Db, Error, Result, Value};

pub struct Definitions {
    /// A tenant's format version is the number of these that it has had. Never edit a released one.
    pub migrations: &'static [fn(&Db) -> Result<()>],
    pub routines: &'static [&'static Routine],
    /// The same routines, as the SQL that creates or replaces them in PostgreSQL.
    pub postgres_routines: fn() -> String,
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

impl Db {
    /// Returns the tenant's format version, if this program can read it.
    pub(super) fn check_format(&self, definitions: &Definitions) -> Result<usize> {
        let (found, known) = (either!(self, format())?, definitions.migrations.len());
        if found > known { Err(Error::NewerFormat { found, known }) } else { Ok(found) }
    }

    pub(super) fn migrate(&self, definitions: &Definitions) -> Result<()> {
        if self.check_format(definitions)? == definitions.migrations.len() {
            return Ok(());
        }
        self.transaction(|| {
            // Another program may have got here first.
            let applied = self.check_format(definitions)?;
            definitions.migrations[applied..].iter().try_for_each(|migration| migration(self))?;
            either!(self, set_format(definitions.migrations.len()))
        })
    }

    /// No id that a [`numbered_table`] has ever held is higher.
    pub(super) fn last_id(&self, table: &str) -> Result<i64> {
        either!(self, last_id(table))
    }

    /// A number of rows that a [`numbered_table`] is sure not to exceed, found without counting. PostgreSQL has
    /// none, since other writes may add any number before this one commits, and only reading them guards against that.
    pub fn row_count_bound(&self, table: &str) -> Result<i64> {
        match &self.driver {
            Driver::Sqlite(file) => file.last_id(table),
            Driver::Postgres(_) => Ok(i64::MAX),
        }
    }

    /// An id for the next row of a [`numbered_table`], unless they are used up.
    pub fn next_id(&self, table: &str) -> Result<Option<i64>> {
        either!(self, next_id(table))
    }

    /// An id for a row that is about to be stored, unless the database picks one when it is given null.
    pub fn preallocate_id(&self, table: &str) -> Result<Option<i64>> {
        match &self.driver {
            Driver::Sqlite(_) => Ok(None),
            Driver::Postgres(connection) => connection.next_id(table),
        }
    }

    /// Keeps an id that did not come from [`Self::next_id`] from being given out later. SQLite sees to that itself.
    pub fn reserve_id(&self, table: &str, id: i64) {
        if let Driver::Postgres(connection) = &self.driver {
            connection.reserve_id(table, id);
        }
    }

    pub fn create_table(&self, table: &TableCreateStatement) -> Result<()> {
        either!(self, create_table(table))
    }

    /// sea-query has no statement for a view, only for what it selects.
    pub fn create_view(&self, name: &'static str, query: &SelectStatement) -> Result<()> {
        self.execute_batch(&format!("CREATE VIEW \"{name}\" AS {}", query.to_string(SqliteQueryBuilder)))
    }

    pub fn create_index(&self, index: &IndexCreateStatement) -> Result<()> {
        either!(self, create_index(index))
    }

    pub(super) fn execute_batch(&self, sql: &str) -> Result<()> {
        either!(self, execute_batch(sql))
    }
}

/// A table whose first column is an integer key. An id is never generated twice.
pub fn numbered_table(name: &'static str, id: &'static str) -> TableCreateStatement {
    Table::create().table(name).col(integer(id).not_null().primary_key().auto_increment()).take()
}

/// A table that is stored in the order of its key.
pub fn clustered_table(name: &'static str, key: &[&'static str]) -> TableCreateStatement {
    let mut table = Table::create().table(name).extra("WITHOUT ROWID").take();
    let mut primary_key = Index::create();
    for column in key {
        table.col(integer(column).not_null());
        primary_key.col(*column);
    }
    table.primary_key(&mut primary_key).take()
}

pub fn integer(name: &'static str) -> ColumnDef {
    ColumnDef::new(name).big_integer().take()
}

pub fn required(name: &'static str) -> ColumnDef {
    integer(name).not_null().take()
}

pub fn required_text(name: &'static str) -> ColumnDef {
    text(name).not_null().take()
}

pub fn text(name: &'static str) -> ColumnDef {
    ColumnDef::new(name).text().take()
}

pub fn index(table: &'static str, name: &str, columns: &[&'static str]) -> IndexCreateStatement {
    let mut index = Index::create().name(format!("{table}_{name}")).table(table).take();
    for column in columns {
        index.col(*column);
    }
    index
}

/// Pairs each column of the table being made with one of `table`.
pub fn references(table: &'static str, pairs: &[(&'static str, &'static str)]) -> ForeignKeyCreateStatement {
    let mut key = ForeignKey::create().to_tbl(table).take();
    for (from, to) in pairs {
        key.from_col(*from).to_col(*to);
    }
    key
}

/// A foreign key of one column, to a table whose key is `ID`.
pub fn reference(column: &'static str, table: &'static str) -> ForeignKeyCreateStatement {
    references(table, &[(column, "ID")])
}

/// Shorthand for adding columns of one kind.
pub trait Columns {
    fn with(&mut self, make: fn(&'static str) -> ColumnDef, names: &[&'static str]) -> &mut Self;
}

impl Columns for TableCreateStatement {
    fn with(&mut self, make: fn(&'static str) -> ColumnDef, names: &[&'static str]) -> &mut Self {
        names.iter().fold(self, |table, name| table.col(make(name)))
    }
}
