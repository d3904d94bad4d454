//! A tenant's format, and the maintenance of its tables.

use super::Connection;
use super::connection::TENANT_TABLE;
use crate::store::{Error, Result, Statement, Value};

impl Connection {
    pub fn check_format(&self) -> Result<usize> {
        let format = self.number(&format!("SELECT \"Format\" FROM {TENANT_TABLE}"), Vec::new())?;
        Error::unless_known(format.and_then(|format| format.try_into().ok()).unwrap_or(usize::MAX), self.latest_format)
    }

    pub fn set_format(&self, format: usize) -> Result<()> {
        self.execute_batch(&format!("UPDATE {TENANT_TABLE} SET \"Format\" = {format}"))
    }

    pub(super) fn number(&self, sql: &str, parameters: Vec<Value>) -> Result<Option<i64>> {
        Ok(self.all(&Statement::raw(sql, parameters), |row| row.cell(0).integer())?.pop().flatten())
    }

    /// The first column of each row.
    pub(super) fn texts(&self, sql: &str, parameters: &[&str]) -> Result<Vec<String>> {
        let statement = Statement::raw(sql, parameters.iter().map(|text| (*text).into()).collect());
        self.all(&statement, |row| row.cell(0).text().unwrap_or_default().to_owned())
    }

    pub fn refresh_statistics(&self) -> Result<()> {
        self.execute_batch(&format!("ANALYZE {}", self.qualified_tables()?))
    }

    /// Frees the room of deleted rows and takes their values out of the statistics. The server's log still has them.
    pub fn scrub(&self) -> Result<()> {
        // This cannot run in a transaction.
        self.send(self.socket.client.batch_execute(&format!("VACUUM (ANALYZE) {}", self.qualified_tables()?)))
    }

    /// Each with its schema, and with commas between.
    fn qualified_tables(&self) -> Result<String> {
        let schema = self.texts("SELECT quote_ident(current_schema())", &[])?.concat();
        let tables: Vec<_> = self.tables()?.iter().map(|table| format!("{schema}.\"{table}\"")).collect();
        Ok(tables.join(", "))
    }

    pub(super) fn tables(&self) -> Result<Vec<String>> {
        let sql = "SELECT relname::text FROM pg_class
            WHERE relkind = 'r' AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
            ORDER BY oid";
        self.texts(sql, &[])
    }
}
