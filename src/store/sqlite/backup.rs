//! Backup and restore. A backup is one self-contained SQLite file.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Seek};
use std::path::{Path, PathBuf};

use rusqlite::types::ValueRef;
use sea_query::{Asterisk, Expr, ExprTrait, Order, Query, SqliteQueryBuilder, Table};
use sha2::{Digest, Sha256};

use super::DataFolder;
use super::damage::has_wal;
use super::folder::sync_folder;
use crate::store::{Db, Definitions, Error, Result, Row, Scratch, Statement, Template};

/// A table that only backups have, with the tenant's id and a digest of its rows.
const LABEL: &str = "Backup";
const MAGIC: &[u8; 16] = b"SQLite format 3\0";

impl DataFolder {
    /// Copies one snapshot of a tenant, in whatever format it has. `target` appears only when it is whole.
    pub fn back_up(&self, tenant: &str, definitions: &Definitions, target: &Path) -> Result<()> {
        let source = self.find(tenant).ok_or_else(|| Error::Refused(format!("there is no tenant '{tenant}'")))?;
        let folder = Self::backup_folder(target)?;
        if folder == self.path().canonicalize()? {
            return Err(Error::Refused("it is in the data folder, where it could be served as a tenant".into()));
        }
        let scratch = Scratch::new_in(&folder).map_err(path_error)?;
        let draft = scratch.file()?;
        let name = draft.path().to_str().ok_or_else(|| Error::Refused("the path is not UTF-8".into()))?;
        let live = Db::open_unmigrated(&source, definitions)?;
        live.sqlite()?.raw.execute("VACUUM INTO ?1", [name])?;
        drop(live);

        let copy = Db::connect(draft.path(), definitions)?;
        copy.check_integrity()?;
        copy.write_label(tenant)?;
        drop(copy);
        draft.as_file().sync_all()?;
        draft.persist_noclobber(target).map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => target_exists(),
            _ => path_error(failure.error),
        })?;
        sync_folder(&folder)
    }

    /// The folder that a backup is to appear in, if nothing is in its way.
    pub fn backup_folder(target: &Path) -> Result<PathBuf> {
        if target.symlink_metadata().is_ok() {
            return Err(target_exists());
        }
        std::path::absolute(target).and_then(|target| target.with_file_name("").canonicalize()).map_err(path_error)
    }

    /// Makes a new tenant from a backup, which is only read. Returns its id: `tenant`, or else the backup's own.
    pub fn restore(&self, backup: &Path, tenant: Option<&str>, definitions: &Definitions) -> Result<String> {
        tenant.map_or(Ok(()), |tenant| self.check_restorable(tenant))?;
        let mut source = open_database(backup)?;
        let scratch = self.scratch()?;
        let mut draft = scratch.file()?;
        std::io::copy(&mut source, draft.as_file_mut())?;

        let copy = Db::connect(draft.path(), definitions).map_err(as_damage)?;
        if copy.check_format().map_err(as_damage)? == 0 {
            return Err(not_a_scorebook_database());
        }
        copy.check_integrity()?;
        let own = copy.take_label()?;
        drop(copy);
        let nameless = || Error::Refused("the file names no tenant, so give an id with --tenant".into());
        let tenant = tenant.map(str::to_owned).or(own).ok_or_else(nameless)?;
        self.check_restorable(&tenant)?;
        Db::open(draft.path(), definitions)?.sqlite()?.truncate_wal()?;
        self.install(draft, &tenant).map(|()| tenant)
    }

    /// No tenant is replaced, so that a slip of the hand loses nothing.
    fn check_restorable(&self, tenant: &str) -> Result<()> {
        if self.find(tenant).is_none() {
            return self.check_vacant(tenant);
        }
        Err(Error::Refused(format!(
            "tenant '{tenant}' exists already. Give another id with --tenant, or move \
             {tenant}.{{db,db-wal,db-shm}} out of the data folder"
        )))
    }
}

fn open_database(path: &Path) -> Result<File> {
    if !fs::metadata(path).map_err(path_error)?.is_file() {
        return Err(Error::Refused("it is not a file".into()));
    }
    if has_wal(path) {
        return Err(Error::Refused("its latest writes are in the -wal file beside it; copy it with `backup`".into()));
    }
    let (mut file, mut start) = (File::open(path).map_err(path_error)?, [0; MAGIC.len()]);
    if file.read_exact(&mut start).is_err() || start != *MAGIC {
        return Err(not_a_scorebook_database());
    }
    file.rewind()?;
    Ok(file)
}

impl Db {
    fn check_integrity(&self) -> Result<()> {
        let verdict = self.sqlite()?.raw.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0));
        match verdict.map_err(|error| as_damage(error.into()))?.as_str() {
            "ok" => Ok(()),
            fault => Err(damaged(fault.lines().last().unwrap_or_default())),
        }
    }

    fn write_label(&self, tenant: &str) -> Result<()> {
        self.drop_label()?;
        let label = [tenant.into(), self.digest()?.into()];
        self.execute_batch(&format!(r#"CREATE TABLE "{LABEL}" ( "Tenant" text NOT NULL, "Digest" text NOT NULL )"#))?;
        self.execute(&Template::insertion(LABEL, &["Tenant", "Digest"]).with(&label)).map(drop)
    }

    /// Checks the rows against the label, and returns its tenant. A tenant's own file has no label.
    fn take_label(&self) -> Result<Option<String>> {
        if !self.sqlite()?.raw.table_exists(None::<&str>, LABEL)? {
            return Ok(None);
        }
        let label = Statement::new(Query::select().columns(["Tenant", "Digest"]).from(LABEL));
        let label = self.first(&label, |row| [0, 1].map(|index| row.cell(index).text().map(str::to_owned)));
        let [tenant, digest] = label.map_err(as_damage)?.unwrap_or_default();
        self.drop_label()?;
        if digest != Some(self.digest()?) {
            return Err(damaged("its rows are not those that were backed up"));
        }
        Ok(tenant)
    }

    fn drop_label(&self) -> Result<()> {
        Ok(self.sqlite()?.raw.execute_batch(&Table::drop().table(LABEL).if_exists().to_string(SqliteQueryBuilder))?)
    }

    /// Of every table's definition and rows. SQLite's own check does not notice a changed mark or text.
    fn digest(&self) -> Result<String> {
        let tables = Query::select()
            .columns(["name", "sql"])
            .from("sqlite_schema")
            .and_where(Expr::col("type").eq("table").and(Expr::col("rootpage").gt(0)))
            .order_by("name", Order::Asc)
            .take();
        let texts = |row: Row| [0, 1].map(|index| row.cell(index).text().unwrap_or_default().to_owned());
        let mut hasher = Sha256::new();
        for [name, definition] in self.all(&Statement::new(&tables), texts)? {
            hasher.update(definition);
            // Rows are summed, since another version of SQLite may scan them in another order.
            let select = Query::select().column(Asterisk).from(name).to_string(SqliteQueryBuilder);
            let mut statement = self.sqlite()?.raw.prepare(&select)?;
            let (width, mut sum) = (statement.column_count(), 0_u128);
            let mut rows = statement.raw_query();
            while let Some(row) = rows.next()? {
                sum = sum.wrapping_add(row_digest(row, width)?);
            }
            hasher.update(sum.to_be_bytes());
        }
        Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

fn row_digest(row: &rusqlite::Row, width: usize) -> Result<u128> {
    let mut hasher = Sha256::new();
    for index in 0..width {
        let (kind, number, bytes): (u8, u64, &[u8]) = match row.get_ref(index)? {
            ValueRef::Null => (0, 0, &[]),
            ValueRef::Integer(number) => (1, number.cast_unsigned(), &[]),
            ValueRef::Real(number) => (2, number.to_bits(), &[]),
            ValueRef::Text(bytes) => (3, bytes.len() as u64, bytes),
            ValueRef::Blob(bytes) => (4, bytes.len() as u64, bytes),
        };
        [&[kind][..], &number.to_be_bytes(), bytes].iter().for_each(|part| hasher.update(part));
    }
    Ok(hasher.finalize().iter().take(16).fold(0, |sum, byte| sum << 8 | u128::from(*byte)))
}

fn target_exists() -> Error {
    Error::Refused("it exists already, and a backup overwrites nothing".into())
}

fn not_a_scorebook_database() -> Error {
    Error::Refused("the file is not a Scorebook database".into())
}

fn damaged(how: &str) -> Error {
    Error::Refused(format!("the file is damaged: {how}"))
}

/// The advice that goes with a damaged tenant is to restore it, which does not suit a damaged backup.
fn as_damage(error: Error) -> Error {
    match &error {
        Error::Failed(cause) => damaged(cause),
        Error::Damaged(cause) => damaged(cause),
        _ => error,
    }
}

/// Reports a bad path without blaming the database.
fn path_error(error: std::io::Error) -> Error {
    Error::Refused(error.to_string())
}

#[test]
fn an_older_format_is_backed_up_as_it_is_and_migrated_only_in_the_restored_copy() {
    let new = Definitions {
        migrations: &[
            |migrator| migrator.run(r#"CREATE TABLE "First" ("Name" text)"#),
            |migrator| migrator.run(r#"CREATE TABLE "Second" ("Name" text)"#),
        ],
        views: &[],
        routines: &[],
        postgres_routines: String::new,
    };
    let place = tempfile::tempdir().unwrap();
    let folder = DataFolder::new(place.path().join("data"));
    let backup = place.path().join("copy.db");
    folder.create::<_, Error>("old", &new.up_to(1), |_| Ok(())).unwrap();
    folder.back_up("old", &new, &backup).unwrap();
    folder.restore(&backup, Some("new"), &new).unwrap();
    let files = [folder.find("old").unwrap(), backup, folder.find("new").unwrap()];
    assert_eq!(files.map(|file| Db::connect(&file, &new).unwrap().check_format().unwrap()), [1, 1, 2]);
}
