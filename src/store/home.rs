//! Where the tenants are kept: as files in a folder, or as schemas in a PostgreSQL database.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::postgres::{Namespace, Server};
use super::sqlite::DataFolder;
use super::{Db, Error, Result, Schema};

const LONGEST_ID: usize = 64;

#[derive(Clone)]
pub enum Home {
    Folder(DataFolder),
    Server(Arc<Server>),
}

/// One tenant's place in a [`Home`].
#[derive(Clone)]
pub enum Location {
    File(PathBuf),
    Schema(Namespace),
}

impl Home {
    pub fn new(folder: &Path, database_url: Option<&str>) -> Result<Self> {
        Ok(match database_url {
            None => Self::Folder(DataFolder::new(folder.to_owned())),
            Some(url) => Self::Server(Arc::new(Server::new(url)?)),
        })
    }

    /// Where uploads wait until they are stored.
    pub fn spool(&self) -> PathBuf {
        match self {
            Self::Folder(folder) => folder.path().to_owned(),
            Self::Server(_) => std::env::temp_dir(),
        }
    }

    pub fn tenants(&self) -> Result<Vec<String>> {
        match self {
            Self::Folder(folder) => folder.tenants(),
            Self::Server(server) => server.tenants(),
        }
    }

    pub fn find(&self, tenant: &str) -> Result<Option<Location>> {
        Ok(match self {
            _ if !is_tenant_id(tenant) => None,
            Self::Folder(folder) => folder.find(tenant).map(Location::File),
            Self::Server(server) => server.has(tenant)?.then(|| Location::Schema(Namespace::new(server, tenant))),
        })
    }

    /// The tenant appears only once `fill` has succeeded.
    pub fn create<T, E: From<Error>>(
        &self,
        tenant: &str,
        schema: &Schema,
        fill: impl FnOnce(&Db) -> Result<T, E>,
    ) -> Result<T, E> {
        check_id(tenant)?;
        match self {
            Self::Folder(folder) => folder.create(tenant, schema, fill),
            Self::Server(server) => Namespace::new(server, tenant).create(schema, fill),
        }
    }

    /// Copies one snapshot of a tenant into an SQLite file. `target` appears only when it is whole.
    pub fn back_up(&self, tenant: &str, schema: &Schema, target: &Path) -> Result<()> {
        match self {
            Self::Folder(folder) => folder.back_up(tenant, schema, target),
            Self::Server(server) => Namespace::new(server, tenant).back_up(schema, target),
        }
    }

    /// Makes a new tenant from a backup, which is only read. Returns its id: `tenant`, or else the backup's own.
    pub fn restore(&self, backup: &Path, tenant: Option<&str>, schema: &Schema) -> Result<String> {
        match self {
            Self::Folder(folder) => folder.restore(backup, tenant, schema),
            Self::Server(server) => server.restore(backup, tenant, schema),
        }
    }
}

impl fmt::Display for Home {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder(folder) => folder.path().display().fmt(formatter),
            Self::Server(server) => server.fmt(formatter),
        }
    }
}

impl Location {
    /// Brings the tenant's format up to date.
    pub fn open(&self, schema: &Schema) -> Result<Db> {
        match self {
            Self::File(path) => Db::open(path, schema),
            Self::Schema(namespace) => namespace.open(schema),
        }
    }
}

pub(super) fn is_tenant_id(id: &str) -> bool {
    (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

pub(super) fn check_id(id: &str) -> Result<()> {
    let rule = || format!("a tenant id has 1 to {LONGEST_ID} letters, digits, '-' or '_', and '{id}' does not");
    if is_tenant_id(id) { Ok(()) } else { Err(Error::Folder(rule())) }
}

pub(super) fn taken(tenant: &str) -> Error {
    Error::Folder(format!("tenant '{tenant}' exists already"))
}
