//! What a migration can do, on either database.

use super::script::{self, Kind};
use crate::store::connection::{Driver, either};
use crate::store::{Db, Error, Result, SqlDialect, Statement, Value};

/// Takes SQL as SQLite spells it, with every name in double quotes, and translates it for PostgreSQL.
/// The types are `integer`, `double`, `text` and `blob`.
pub struct Migrator<'a> {
    db: &'a Db,
}

impl<'a> Migrator<'a> {
    pub(super) fn new(db: &'a Db) -> Self {
        Self { db }
    }

    /// Runs statements that are separated by semicolons. [`Kind`] lists those that it takes.
    pub fn run(&self, script: &str) -> Result<()> {
        script::statements(script).iter().try_for_each(|sql| {
            let kind = Kind::of(sql)?;
            match &self.db.driver {
                Driver::Sqlite(connection) => connection.execute_batch(sql),
                Driver::Postgres(connection) => connection.run_translated(kind, sql),
            }
        })
    }

    /// Runs SQL exactly as it is written, for what the two databases do in different ways.
    pub fn run_only_on(&self, dialect: SqlDialect, sql: &str) -> Result<()> {
        if self.db.dialect() == dialect { self.db.execute_batch(sql) } else { Ok(()) }
    }

    /// Runs one `INSERT`, `UPDATE` or `DELETE`, with a parameter for each `?`.
    pub fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        let sql = script::statements(sql).join(";");
        let kind = Kind::of(&sql)?;
        self.db.execute(&self.statement(&sql, parameters))?;
        match (&self.db.driver, kind) {
            (Driver::Postgres(connection), Kind::Insert { table }) => connection.catch_up_sequence(table, 0),
            _ => Ok(()),
        }
    }

    /// All the rows of a `SELECT`, for values that SQL cannot compute. Page through a large table by its key.
    pub fn query(&self, sql: &str, parameters: &[Value]) -> Result<Vec<Vec<Value>>> {
        self.db.all(&self.statement(sql, parameters), |row| row.values())
    }

    /// Gives a table a new `CREATE TABLE` statement, for the changes that SQLite's `ALTER TABLE` cannot make.
    ///
    /// The rows, the indexes, the last generated id and other tables' foreign keys are kept. A column is filled
    /// from its expression over the old row in `computed`, or else from the old column of its name, or else with
    /// its default.
    #[cfg_attr(not(test), expect(dead_code, reason = "format 1 only creates tables"))]
    pub fn rebuild_table(&self, create_table: &str, computed: &[(&str, &str)]) -> Result<()> {
        let statements = script::statements(create_table);
        let misuse = || Error::Failed("a table is rebuilt from one CREATE TABLE statement".into());
        let [definition] = statements.as_slice() else { return Err(misuse()) };
        let Kind::CreateTable { table } = Kind::of(definition)? else { return Err(misuse()) };
        either!(self.db, rebuild_table(table, definition, &|from, to| self.copy_rows(from, to, computed)))
    }

    fn copy_rows(&self, from: &str, to: &str, computed: &[(&str, &str)]) -> Result<()> {
        let old_columns = either!(self.db, column_names(from))?;
        let mut kept = either!(self.db, column_names(to))?;
        kept.retain(|column| old_columns.contains(column) && computed.iter().all(|(name, _)| name != column));

        let mut columns: Vec<_> = kept.iter().map(|name| format!("\"{name}\"")).collect();
        let mut sources = columns.clone();
        for (name, expression) in computed {
            columns.push(format!("\"{name}\""));
            sources.push((*expression).to_owned());
        }
        self.run(&format!(
            "INSERT INTO \"{to}\" ({}) SELECT {} FROM \"{from}\"",
            columns.join(", "),
            sources.join(", ")
        ))
    }

    fn statement(&self, sql: &str, parameters: &[Value]) -> Statement<'static> {
        match self.db.dialect() {
            SqlDialect::Sqlite => Statement::raw(sql, parameters.to_vec()),
            SqlDialect::Postgres => Statement::raw(script::for_postgres(sql), parameters.to_vec()),
        }
    }
}
