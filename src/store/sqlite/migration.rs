//! SQLite's side of a migration.
//!
//! A table is rebuilt as "Making Other Kinds Of Table Schema Changes" says, in SQLite's manual for `ALTER TABLE`.

use super::Connection;
use crate::store::{Db, Error, Result, Statement};

const REBUILT: &str = "Rebuilt table";

impl Db {
    /// Checks foreign keys once, before the commit, and not at each statement. SQLite ignores the pragma inside a
    /// transaction, so none may be open.
    pub(in crate::store) fn transaction_without_foreign_keys(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let connection = self.sqlite()?;
        connection.execute_batch("PRAGMA foreign_keys = OFF")?;
        let outcome = self.transaction(|| work().and_then(|()| connection.check_foreign_keys()));
        outcome.and(connection.execute_batch("PRAGMA foreign_keys = ON"))
    }
}

impl Connection {
    fn check_foreign_keys(&self) -> Result<()> {
        // The pragma would miss these while the referring table is empty.
        let to_missing_tables = r#"SELECT child.name || ' refers to ' || reference."table"
            FROM sqlite_schema child, pragma_foreign_key_list(child.name) reference
            WHERE child.type = 'table' AND reference."table" NOT IN (SELECT name FROM sqlite_schema)"#;
        if let Some(reference) = self.texts(to_missing_tables, &[])?.first() {
            return Err(Error::Refused(format!("{reference}, which does not exist")));
        }
        match self.texts(r#"SELECT "table" FROM pragma_foreign_key_check LIMIT 1"#, &[])?.first() {
            Some(table) => Err(Error::Refused(format!("in {table}: {}", Error::Dangling))),
            None => Ok(()),
        }
    }

    pub fn drop_views(&self) -> Result<()> {
        let views = self.texts("SELECT name FROM sqlite_schema WHERE type = 'view'", &[])?;
        views.iter().try_for_each(|view| self.execute_batch(&format!("DROP VIEW \"{view}\"")))
    }

    pub fn column_names(&self, table: &str) -> Result<Vec<String>> {
        self.texts("SELECT name FROM pragma_table_info(?)", &[table])
    }

    /// The new table is renamed, and not the old, because other tables' foreign keys would follow the old one.
    pub fn rebuild_table(
        &self,
        table: &str,
        definition: &str,
        copy_rows: &dyn Fn(&str, &str) -> Result<()>,
    ) -> Result<()> {
        // Their order breaks ties in the query planner.
        let indexes = self.texts(
            "SELECT sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL ORDER BY rowid",
            &[table],
        )?;
        let last_id = self.last_id(table)?;
        self.execute_batch(&definition.replacen(&format!("\"{table}\""), &format!("\"{REBUILT}\""), 1))?;
        copy_rows(table, REBUILT)?;
        self.execute_batch(&format!("DROP TABLE \"{table}\"; ALTER TABLE \"{REBUILT}\" RENAME TO \"{table}\""))?;
        indexes.iter().try_for_each(|index| self.execute_batch(index))?;
        if last_id > 0 { self.raise_last_id(table, last_id) } else { Ok(()) }
    }

    /// The first column of each row.
    fn texts(&self, sql: &str, parameters: &[&str]) -> Result<Vec<String>> {
        let statement = Statement::raw(sql, parameters.iter().map(|text| (*text).into()).collect());
        self.all(&statement, |row| row.cell(0).text().unwrap_or_default().to_owned())
    }
}
