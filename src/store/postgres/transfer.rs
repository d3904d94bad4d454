//! Moving a tenant between PostgreSQL and a backup, which is an SQLite file.
//!
//! The same migrations make both, so they have the same tables. The rows pass through a temporary SQLite tenant,
//! which is backed up or restored like any other. So an older backup is migrated there, before it is copied in.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::types::Type;

use super::connection::TENANT_TABLE;
use super::{Connection, Database, TenantSchema};
use crate::store::sqlite::DataFolder;
use crate::store::storage::tenant_exists;
use crate::store::{Db, Definitions, Error, Result, Scratch, Statement, Value, words};

/// A row may hold a chunk of a blob.
const ROWS_AT_ONCE: u64 = 100;

impl TenantSchema {
    pub fn back_up(&self, definitions: &Definitions, target: &Path) -> Result<()> {
        let scratch = Scratch::new_in(&DataFolder::backup_folder(target)?)?;
        let folder = DataFolder::new(scratch.path().to_owned());
        let live = self.connect(definitions)?;
        live.snapshot(|| {
            // The copy has the tenant's own format, which may be older than the program's.
            folder.create(&self.tenant, &definitions.up_to(live.check_format()?), |copy| {
                copy.transaction_without_foreign_keys(|| copy_out(live.postgres()?, copy))
            })
        })?;
        folder.back_up(&self.tenant, definitions, target)
    }
}

impl Database {
    pub fn restore(self: &Arc<Self>, backup: &Path, tenant: Option<&str>, definitions: &Definitions) -> Result<String> {
        let scratch = Scratch::new_in(&std::env::temp_dir())?;
        let folder = DataFolder::new(scratch.path().to_owned());
        let tenant = folder.restore(backup, tenant, definitions)?;
        if self.has(&tenant)? {
            return Err(Error::Refused(format!("{}. Give another id with --tenant", tenant_exists(&tenant))));
        }
        let copy = Db::open(&folder.file(&tenant), definitions)?;
        TenantSchema::new(self, &tenant).create(definitions, |db| copy_in(&copy, db.postgres()?)).map(|()| tenant)
    }
}

/// Each table of the tenant's data, with its columns. The rows that a migration put there are deleted from `target`.
fn emptied_tables(postgres: &Connection, target: impl Fn(&str) -> Result<()>) -> Result<Vec<TableLayout>> {
    let names = postgres.tables()?.into_iter().filter(|name| format!("\"{name}\"") != TENANT_TABLE);
    let tables = names.map(|name| TableLayout::of(postgres, name)).collect::<Result<Vec<_>>>()?;
    tables.iter().try_for_each(|table| target(&format!("DELETE FROM \"{}\"", table.name)))?;
    Ok(tables)
}

struct TableLayout {
    name: String,
    /// Quoted, with commas between.
    columns: String,
    types: Vec<Type>,
}

impl TableLayout {
    fn of(postgres: &Connection, name: String) -> Result<Self> {
        let described = postgres.send(postgres.socket.client.prepare(&format!("SELECT * FROM \"{name}\"")))?;
        let (columns, types): (Vec<_>, _) =
            described.columns().iter().map(|column| (format!("\"{}\"", column.name()), column.type_().clone())).unzip();
        Ok(Self { name, columns: columns.join(", "), types })
    }

    fn selection(&self) -> Statement<'static> {
        Statement::raw(format!("SELECT {} FROM \"{}\"", self.columns, self.name), Vec::new())
    }

    fn has_ids(&self) -> bool {
        self.columns.starts_with("\"ID\"")
    }
}

fn copy_out(postgres: &Connection, copy: &Db) -> Result<()> {
    for table in emptied_tables(postgres, |sql| copy.execute_batch(sql))? {
        let slots = vec!["?"; table.types.len()].join(", ");
        let insertion = format!("INSERT INTO \"{}\" ({}) VALUES ({slots})", table.name, table.columns);
        postgres.each_in_batches(&table.selection(), ROWS_AT_ONCE, |row| {
            copy.execute(&Statement::raw(&insertion, row.values())).map(|_| ControlFlow::Continue(()))
        })?;
        if table.has_ids() {
            copy.sqlite()?.raise_last_id(&table.name, postgres.last_id(&table.name)?)?;
        }
    }
    Ok(())
}

/// The foreign keys are added after the rows, since tables may refer to each other in any order, even in a circle.
fn copy_in(copy: &Db, postgres: &Connection) -> Result<()> {
    let in_table = |table: &str, error: Error| Error::Refused(format!("in {table}: {error}"));
    let foreign_keys = postgres.foreign_keys()?;
    foreign_keys.iter().try_for_each(|key| postgres.drop_foreign_key(key))?;
    for table in emptied_tables(postgres, |sql| postgres.execute_batch(sql))? {
        fill_table(copy, postgres, &table).map_err(|error| in_table(&table.name, error))?;
    }
    for key in &foreign_keys {
        postgres.add_foreign_key(key).map_err(|error| in_table(&key.table, error))?;
    }
    postgres.refresh_statistics()
}

fn fill_table(copy: &Db, postgres: &Connection, table: &TableLayout) -> Result<()> {
    let rows = if table.name == words::INDEX { words::read_back(copy)? } else { table.selection() };
    let command = format!("COPY \"{}\" ({}) FROM STDIN BINARY", table.name, table.columns);
    let mut writer =
        Box::pin(BinaryCopyInWriter::new(postgres.send(postgres.socket.client.copy_in(&command))?, &table.types));
    let mut last_id = copy.last_id(&table.name)?;
    copy.each(&rows, |row| {
        let mut values = row.values();
        for (index, _) in table.types.iter().enumerate().filter(|(_, ty)| **ty == Type::BYTEA) {
            values[index] = if values[index].is_null() { Value::Null } else { Value::Bytes(row.bytes(index).to_vec()) };
        }
        last_id = last_id.max(row.cell(0).integer().unwrap_or(0));
        postgres.send(writer.as_mut().write_raw(&values)).map(|()| ControlFlow::Continue(()))
    })?;
    postgres.send(writer.as_mut().finish())?;
    if table.has_ids() {
        postgres.reserve_id(&table.name, last_id);
    }
    Ok(())
}
