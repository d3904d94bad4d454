//! Keeping indexes and the planner's statistics in shape.

use sea_query::{Expr, ExprTrait, Index, Query, SqliteQueryBuilder};

use super::{Db, Error, Result, Statement};

impl Db {
    /// Analyses the tables whose size has changed tenfold since they were last analysed.
    pub fn refresh_statistics(&self) -> Result<()> {
        // These flags list the ANALYZE statements that are due, for all tables, without running them.
        let mut listing = self.connection.prepare("PRAGMA optimize(0x10003)")?;
        let due: Vec<String> = listing.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
        if due.is_empty() {
            return Ok(());
        }
        self.transaction(|| {
            due.iter().try_for_each(|analyze| self.connection.execute_batch(analyze))?;
            // Other connections read the statistics again only when the schema changes.
            Ok(self.connection.execute_batch("CREATE VIEW analysed AS SELECT 1; DROP VIEW analysed;")?)
        })
    }

    /// Runs `load`, which fills `table` and is told whether that is empty. If it is, its plain indexes are
    /// built afterwards by sorting, which is several times faster than keeping them up row by row.
    pub fn bulk_load<T, E: From<Error>>(
        &self,
        table: &'static str,
        load: impl FnOnce(bool) -> Result<T, E>,
    ) -> Result<T, E> {
        let any_row = Statement::new(Query::select().expr(Expr::val(1)).from(table).limit(1));
        let is_empty = self.integer(&any_row)?.is_none();
        let indexes = if is_empty { self.plain_indexes(table)? } else { Vec::new() };
        let run = |sql: &str| self.connection.execute_batch(sql).map_err(Error::from);
        for (name, _) in &indexes {
            run(&Index::drop().name(name).to_string(SqliteQueryBuilder))?;
        }
        let loaded = load(is_empty)?;
        // A second thread sorts while this one reads.
        run("PRAGMA threads = 1")?;
        indexes.iter().try_for_each(|(_, definition)| run(definition))?;
        Ok(loaded)
    }

    fn plain_indexes(&self, table: &'static str) -> Result<Vec<(String, String)>> {
        let query = Query::select()
            .columns(["name", "sql"])
            .from("sqlite_schema")
            .and_where(Expr::col("tbl_name").eq(table).and(Expr::col("sql").like("CREATE INDEX %")))
            .take();
        let text = |row: &super::Row, index| row.cell(index).text().unwrap_or_default().to_owned();
        self.all(&Statement::new(&query), |row| (text(&row, 0), text(&row, 1)))
    }
}
