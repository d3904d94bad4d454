//! Moving a tenant between PostgreSQL and a backup, which is an SQLite file.
//!
//! The same migrations make both, so they have the same tables. A scratch tenant stands between, which gets
//! the checks and the label of any other backup.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use tokio_postgres::binary_copy::BinaryCopyInWriter;
use tokio_postgres::types::Type;

use super::connection::GATE;
use super::{Connection, Namespace, Server};
use crate::store::home::taken;
use crate::store::sqlite::DataFolder;
use crate::store::{Db, Error, Result, Schema, Statement, Value, words};

/// A row may hold a chunk of a blob.
const ROWS_AT_ONCE: u64 = 100;

impl Namespace {
    pub fn back_up(&self, schema: &Schema, target: &Path) -> Result<()> {
        let scratch =
            tempfile::Builder::new().prefix(".unfinished-backup-").tempdir_in(DataFolder::beside_backup(target)?)?;
        let (folder, live) = (DataFolder::new(scratch.path().to_owned()), self.connect()?);
        live.snapshot(|| {
            let as_it_is = Schema { migrations: &schema.migrations[..live.check_format(schema)?], ..*schema };
            folder.create(&self.tenant, &as_it_is, |copy| copy.transaction(|| copy_out(live.server()?, copy)))
        })?;
        folder.back_up(&self.tenant, schema, target)
    }
}

impl Server {
    pub fn restore(self: &Arc<Self>, backup: &Path, tenant: Option<&str>, schema: &Schema) -> Result<String> {
        let scratch = tempfile::tempdir()?;
        let folder = DataFolder::new(scratch.path().to_owned());
        let tenant = folder.restore(backup, tenant, schema)?;
        if self.has(&tenant)? {
            return Err(Error::Folder(format!("{}. Give another id with --tenant", taken(&tenant))));
        }
        let copy = Db::open(&folder.file(&tenant), schema)?;
        Namespace::new(self, &tenant).create(schema, |db| copy_in(&copy, db.server()?)).map(|()| tenant)
    }
}

/// Each table of the tenant's data, with its columns. The rows that a migration put there are deleted from `target`.
fn emptied_tables(server: &Connection, target: impl Fn(&str) -> Result<()>) -> Result<Vec<Layout>> {
    let names = server.tables()?.into_iter().filter(|name| format!("\"{name}\"") != GATE);
    let tables = names.map(|name| Layout::of(server, name)).collect::<Result<Vec<_>>>()?;
    tables.iter().rev().try_for_each(|table| target(&format!("DELETE FROM \"{}\"", table.name)))?;
    Ok(tables)
}

struct Layout {
    name: String,
    /// Quoted, with commas between.
    columns: String,
    types: Vec<Type>,
}

impl Layout {
    fn of(server: &Connection, name: String) -> Result<Self> {
        let described = server.send(server.link.client.prepare(&format!("SELECT * FROM \"{name}\"")))?;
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

fn copy_out(server: &Connection, copy: &Db) -> Result<()> {
    // A row may come before its parent in the same table.
    copy.define("PRAGMA defer_foreign_keys = ON")?;
    for table in emptied_tables(server, |sql| copy.define(sql))? {
        let slots = vec!["?"; table.types.len()].join(", ");
        let insertion = format!("INSERT INTO \"{}\" ({}) VALUES ({slots})", table.name, table.columns);
        server.each_in_batches(&table.selection(), ROWS_AT_ONCE, |row| {
            copy.execute(&Statement::raw(&insertion, row.values())).map(|_| ControlFlow::Continue(()))
        })?;
        if table.has_ids() {
            copy.file()?.raise_last_id(&table.name, server.last_id(&table.name)?)?;
        }
    }
    Ok(())
}

fn copy_in(copy: &Db, server: &Connection) -> Result<()> {
    for table in emptied_tables(server, |sql| server.define(sql))? {
        fill_table(copy, server, &table).map_err(|error| Error::Folder(format!("in {}: {error}", table.name)))?;
    }
    server.refresh_statistics()
}

fn fill_table(copy: &Db, server: &Connection, table: &Layout) -> Result<()> {
    let rows = if table.name == words::INDEX { words::read_back(copy)? } else { table.selection() };
    // References are checked when the whole table is in.
    let command = format!("COPY \"{}\" ({}) FROM STDIN BINARY", table.name, table.columns);
    let mut writer =
        Box::pin(BinaryCopyInWriter::new(server.send(server.link.client.copy_in(&command))?, &table.types));
    let mut last_id = copy.last_id(&table.name)?;
    copy.each(&rows, |row| {
        let mut values = row.values();
        for (index, _) in table.types.iter().enumerate().filter(|(_, ty)| **ty == Type::BYTEA) {
            values[index] = if values[index].is_null() { Value::Null } else { Value::Bytes(row.bytes(index).to_vec()) };
        }
        last_id = last_id.max(row.cell(0).integer().unwrap_or(0));
        server.send(writer.as_mut().write_raw(&values)).map(|()| ControlFlow::Continue(()))
    })?;
    server.send(writer.as_mut().finish())?;
    if table.has_ids() {
        server.note_id(&table.name, last_id);
    }
    Ok(())
}
