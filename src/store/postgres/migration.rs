//! PostgreSQL's side of a migration, whose statements are made to mean what they do in SQLite.

use super::Connection;
use super::connection::TENANT_TABLE;
use super::ids::sequence;
use crate::store::migration::script::{Kind, for_postgres};
use crate::store::{Result, Statement};

const OLD_ROWS: &str = "Old rows";

/// As it is needed to drop the constraint and to add it again.
pub(super) struct ForeignKey {
    pub table: String,
    target: String,
    name: String,
    definition: String,
}

impl Connection {
    /// A snapshot from before the commit would see a rebuilt table as empty. So this waits for the reads under way,
    /// and makes new ones wait before they take their snapshots.
    pub fn lock_out_readers(&self) -> Result<()> {
        self.execute_batch(&format!("LOCK TABLE {TENANT_TABLE} IN ACCESS EXCLUSIVE MODE"))
    }

    pub fn run_translated(&self, kind: Kind, sql: &str) -> Result<()> {
        // A prepared statement fails once the types of its result have changed.
        self.forget_prepared();
        let sql = for_postgres(sql);
        match kind {
            Kind::CreateTable { table } => self.create_table(table, &sql),
            Kind::CreateIndex { table } => self.create_index(table, &sql),
            Kind::Insert { table } => self.execute_batch(&sql).and_then(|()| self.catch_up_sequence(table, 0)),
            Kind::Other => self.execute_batch(&sql),
        }
    }

    /// Every table that starts with an integer `ID` has a sequence for it.
    fn create_table(&self, table: &str, sql: &str) -> Result<()> {
        let has_ids = sql.split_once('(').is_some_and(|(_, columns)| columns.trim_start().starts_with("\"ID\" bigint"));
        if !has_ids {
            return self.execute_batch(sql);
        }
        let ids = sequence(table);
        self.execute_batch(&format!(
            "{sql}; CREATE SEQUENCE {ids} OWNED BY \"{table}\".\"ID\";
             ALTER TABLE \"{table}\" ALTER \"ID\" SET DEFAULT nextval('{ids}')"
        ))
    }

    /// Null comes before every value, as it does in OData's order.
    fn create_index(&self, table: &str, sql: &str) -> Result<()> {
        let nullable = self.texts(
            "SELECT attname::text FROM pg_attribute WHERE attrelid = to_regclass(quote_ident(?)) AND NOT attnotnull",
            &[table],
        )?;
        let (head, rest) = sql.split_once('(').unwrap_or_default();
        let (columns, tail) = rest.split_once(')').unwrap_or_default();
        let with_null_order = |column: &str| match column.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            Some((name, direction)) if nullable.iter().any(|nullable| nullable == name) => {
                format!("{column} NULLS {}", if direction.ends_with("DESC") { "LAST" } else { "FIRST" })
            }
            _ => column.to_owned(),
        };
        let columns: Vec<_> = columns.split(',').map(str::trim).map(with_null_order).collect();
        self.execute_batch(&format!("{head}({}){tail}", columns.join(", ")))
    }

    /// In one statement, since a view may depend on another.
    pub fn drop_views(&self) -> Result<()> {
        let views =
            self.texts("SELECT quote_ident(viewname) FROM pg_views WHERE schemaname = current_schema()", &[])?;
        if views.is_empty() { Ok(()) } else { self.execute_batch(&format!("DROP VIEW {}", views.join(", "))) }
    }

    pub fn column_names(&self, table: &str) -> Result<Vec<String>> {
        let sql = "SELECT attname::text FROM pg_attribute
            WHERE attrelid = to_regclass(quote_ident(?)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum";
        self.texts(sql, &[table])
    }

    /// The rows are set aside and the old table is dropped first, so that the new one's constraints and sequence get
    /// their usual names.
    pub fn rebuild_table(
        &self,
        table: &str,
        definition: &str,
        copy_rows: &dyn Fn(&str, &str) -> Result<()>,
    ) -> Result<()> {
        let indexes = self.texts(
            "SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = to_regclass(quote_ident(?))
             AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype <> 'f')
             ORDER BY indexrelid",
            &[table],
        )?;
        let last_id = self.last_id(table)?;
        let mut references = self.foreign_keys()?;
        references.retain(|key| key.target == table && key.table != table);

        references.iter().try_for_each(|key| self.drop_foreign_key(key))?;
        self.execute_batch(&format!(
            "CREATE UNLOGGED TABLE \"{OLD_ROWS}\" AS TABLE \"{table}\"; DROP TABLE \"{table}\""
        ))?;
        self.run_translated(Kind::CreateTable { table }, definition)?;
        self.catch_up_sequence(table, last_id)?;
        copy_rows(OLD_ROWS, table)?;
        for index in indexes {
            // A column may have gained or lost its NOT NULL.
            self.create_index(table, &index.replace(" NULLS FIRST", "").replace(" NULLS LAST", ""))?;
        }
        references.iter().try_for_each(|key| self.add_foreign_key(key))?;
        self.execute_batch(&format!("DROP TABLE \"{OLD_ROWS}\"; ANALYZE \"{table}\""))
    }

    /// Moves the table's sequence, if it has one, past `last_id` and past the ids that its rows were given.
    pub fn catch_up_sequence(&self, table: &str, last_id: i64) -> Result<()> {
        if self.number("SELECT 1 WHERE to_regclass(?) IS NOT NULL", vec![sequence(table).into()])?.is_none() {
            return Ok(());
        }
        let highest = self.number(&format!("SELECT max(\"ID\") FROM \"{table}\""), Vec::new())?;
        self.reserve_id(table, highest.unwrap_or(0).max(last_id));
        self.advance_sequences()
    }

    pub(super) fn foreign_keys(&self) -> Result<Vec<ForeignKey>> {
        let sql = "SELECT child.relname::text, parent.relname::text, conname::text, pg_get_constraintdef(key.oid)
            FROM pg_constraint key JOIN pg_class child ON child.oid = conrelid JOIN pg_class parent ON parent.oid = confrelid
            WHERE connamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) ORDER BY key.oid";
        self.all(&Statement::raw(sql, Vec::new()), |row| {
            let [table, target, name, definition] =
                [0, 1, 2, 3].map(|index| row.cell(index).text().unwrap_or_default().to_owned());
            ForeignKey { table, target, name, definition }
        })
    }

    pub(super) fn drop_foreign_key(&self, ForeignKey { table, name, .. }: &ForeignKey) -> Result<()> {
        self.execute_batch(&format!("ALTER TABLE \"{table}\" DROP CONSTRAINT \"{name}\""))
    }

    /// Checks the rows that are there.
    pub(super) fn add_foreign_key(&self, ForeignKey { table, name, definition, .. }: &ForeignKey) -> Result<()> {
        self.execute_batch(&format!("ALTER TABLE \"{table}\" ADD CONSTRAINT \"{name}\" {definition}"))
    }
}
