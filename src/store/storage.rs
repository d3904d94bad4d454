//! Where the tenants are kept: as files in a folder, or as schemas in a PostgreSQL database.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::postgres::{Database, TenantSchema};
use super::sqlite::DataFolder;
use super::{Db, Definitions, Error, Result, Scratch};

const LONGEST_ID: usize = 64;

#[derive(Clone)]
pub enum Storage {
    Folder(DataFolder),
    Postgres(Arc<Database>),
}

/// One tenant's place in a [`Storage`].
#[derive(Clone)]
pub enum Location {
    File(PathBuf),
    Schema(TenantSchema),
}

impl Storage {
    pub fn new(folder: &Path, database_url: Option<&str>) -> Result<Self> {
        Ok(match database_url {
            None => Self::Folder(DataFolder::new(folder.to_owned())),
            Some(url) => Self::Postgres(Arc::new(Database::new(url)?)),
        })
    }

    /// Where uploads wait until they are stored.
    pub fn spool(&self) -> PathBuf {
        match self {
            Self::Folder(folder) => folder.path().to_owned(),
            Self::Postgres(_) => std::env::temp_dir(),
        }
    }

    /// Deletes what a killed `restore` or `tenant add` has left.
    pub fn sweep(&self) {
        Scratch::sweep(&self.spool());
    }

    pub fn tenants(&self) -> Result<Vec<String>> {
        match self {
            Self::Folder(folder) => folder.tenants(),
            Self::Postgres(database) => database.tenants(),
        }
    }

    pub fn find(&self, tenant: &str) -> Result<Option<Location>> {
        Ok(match self {
            _ if !is_tenant_id(tenant) => None,
            Self::Folder(folder) => folder.find(tenant).map(Location::File),
            Self::Postgres(database) => {
                database.has(tenant)?.then(|| Location::Schema(TenantSchema::new(database, tenant)))
            }
        })
    }

    /// The tenant appears only once `fill` has succeeded.
    pub fn create<T, E: From<Error>>(
        &self,
        tenant: &str,
        definitions: &Definitions,
        fill: impl FnOnce(&Db) -> Result<T, E>,
    ) -> Result<T, E> {
        check_id(tenant)?;
        match self {
            Self::Folder(folder) => folder.create(tenant, definitions, fill),
            Self::Postgres(database) => TenantSchema::new(database, tenant).create(definitions, fill),
        }
    }

    /// Copies one snapshot of a tenant into an SQLite file. `target` appears only when it is whole.
    pub fn back_up(&self, tenant: &str, definitions: &Definitions, target: &Path) -> Result<()> {
        match self {
            Self::Folder(folder) => folder.back_up(tenant, definitions, target),
            Self::Postgres(database) => TenantSchema::new(database, tenant).back_up(definitions, target),
        }
    }

    /// Makes a new tenant from a backup, which is only read. Returns its id: `tenant`, or else the backup's own.
    pub fn restore(&self, backup: &Path, tenant: Option<&str>, definitions: &Definitions) -> Result<String> {
        match self {
            Self::Folder(folder) => folder.restore(backup, tenant, definitions),
            Self::Postgres(database) => database.restore(backup, tenant, definitions),
        }
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder(folder) => folder.path().display().fmt(formatter),
            Self::Postgres(database) => database.fmt(formatter),
        }
    }
}

impl Location {
    /// Brings the tenant's format up to date.
    pub fn open(&self, definitions: &Definitions) -> Result<Db> {
        match self {
            Self::File(path) => Db::open(path, definitions),
            Self::Schema(schema) => schema.open(definitions),
        }
    }
}

pub(super) fn is_tenant_id(id: &str) -> bool {
    (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

pub(super) fn check_id(id: &str) -> Result<()> {
    let rule = || format!("a tenant id has 1 to {LONGEST_ID} letters, digits, '-' or '_', and '{id}' does not");
    if is_tenant_id(id) { Ok(()) } else { Err(Error::Refused(rule())) }
}

pub(super) fn tenant_exists(tenant: &str) -> Error {
    Error::Refused(format!("tenant '{tenant}' exists already"))
}
