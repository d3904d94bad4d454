//! A file's format, its tables and their ids.

use std::sync::LazyLock;

use sea_query::{Expr, ExprTrait, IndexCreateStatement, Query, SqliteQueryBuilder, TableCreateStatement};

use super::Connection;
use crate::store::{Error, Result, Template};

/// Marks a file as ours: "ScBk".
const APPLICATION_ID: i64 = 0x5363_426B;

impl Connection {
    pub fn format(&self) -> Result<usize> {
        let pragma = |name| self.raw.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
        if pragma("schema_version")? != 0 && pragma("application_id")? != APPLICATION_ID {
            return Err(Error::Unusable("it is not a Scorebook database"));
        }
        Ok(usize::try_from(pragma("user_version")?).unwrap_or(usize::MAX))
    }

    pub fn set_format(&self, format: usize) -> Result<()> {
        self.raw.pragma_update(None, "application_id", APPLICATION_ID)?;
        Ok(self.raw.pragma_update(None, "user_version", format as i64)?)
    }

    pub fn execute_batch(&self, sql: &str) -> Result<()> {
        Ok(self.raw.execute_batch(sql)?)
    }

    pub fn create_table(&self, table: &TableCreateStatement) -> Result<()> {
        self.execute_batch(&table.to_string(SqliteQueryBuilder))
    }

    pub fn create_index(&self, index: &IndexCreateStatement) -> Result<()> {
        self.execute_batch(&index.to_string(SqliteQueryBuilder))
    }

    pub fn last_id(&self, table: &str) -> Result<i64> {
        static LAST: LazyLock<Template> = LazyLock::new(|| {
            Template::new(
                Query::select().column("seq").from("sqlite_sequence").and_where(Expr::col("name").eq(Template::slot())),
            )
        });
        Ok(self.first(&LAST.with(&[table.into()]), |row| row.cell(0).integer())?.flatten().unwrap_or(0))
    }

    /// So that the ids of deleted rows are not given out again in a copy.
    pub fn raise_last_id(&self, table: &str, id: i64) -> Result<()> {
        let id = Ord::max(id, self.last_id(table)?);
        self.raw.execute("DELETE FROM sqlite_sequence WHERE name = ?1", [table])?;
        self.execute(&Template::insertion("sqlite_sequence", &["name", "seq"]).with(&[table.into(), id.into()]))
            .map(drop)
    }

    pub fn next_id(&self, table: &str) -> Result<Option<i64>> {
        Ok(self.last_id(table)?.checked_add(1))
    }
}
