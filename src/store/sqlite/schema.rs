//! A file's format, and its tables' ids.

use std::sync::LazyLock;

use sea_query::{Expr, ExprTrait, Query};

use super::Connection;
use crate::store::{Error, Result, Template};

/// Marks a file as ours: "ScBk".
const APPLICATION_ID: i64 = 0x5363_426B;

impl Connection {
    pub fn check_format(&self) -> Result<usize> {
        if self.pragma("PRAGMA schema_version")? != 0 && self.pragma("PRAGMA application_id")? != APPLICATION_ID {
            return Err(Error::Unusable("it is not a Scorebook database"));
        }
        self.check_user_version()
    }

    /// Cheap enough for every transaction: a cached statement that reads the file's header.
    pub(super) fn check_user_version(&self) -> Result<usize> {
        let found = usize::try_from(self.pragma("PRAGMA user_version")?).unwrap_or(usize::MAX);
        Error::unless_known(found, self.latest_format)
    }

    pub(super) fn pragma(&self, sql: &str) -> Result<i64> {
        Ok(self.raw.prepare_cached(sql)?.query_row([], |row| row.get(0))?)
    }

    pub fn set_format(&self, format: usize) -> Result<()> {
        self.raw.pragma_update(None, "application_id", APPLICATION_ID)?;
        Ok(self.raw.pragma_update(None, "user_version", format as i64)?)
    }

    pub fn execute_batch(&self, sql: &str) -> Result<()> {
        Ok(self.raw.execute_batch(sql)?)
    }

    pub fn last_id(&self, table: &str) -> Result<i64> {
        static LAST: LazyLock<Template> = LazyLock::new(|| {
            Template::new(
                Query::select().column("seq").from("sqlite_sequence").and_where(Expr::col("name").eq(Template::slot())),
            )
        });
        Ok(self.first(&LAST.with(&[table.into()]), |row| row.cell(0).integer())?.flatten().unwrap_or(0))
    }

    /// So that the ids of deleted rows are not given out again in a copy of the table.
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
