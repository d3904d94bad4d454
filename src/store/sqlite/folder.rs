//! The data folder, which holds `<tenant>.db` for each tenant.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::store::storage::{check_id, is_tenant_id, tenant_exists};
use crate::store::{Db, Definitions, Error, Result, Scratch};

const EXTENSION: &str = "db";

#[derive(Clone, Debug)]
pub struct DataFolder(PathBuf);

impl DataFolder {
    pub fn new(path: PathBuf) -> Self {
        Self(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn tenants(&self) -> Result<Vec<String>> {
        let entries = match fs::read_dir(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| self.unusable(&error))?,
        };
        let mut tenants = Vec::new();
        for entry in entries {
            let name = entry?.file_name();
            let id = name.to_str().and_then(|name| name.strip_suffix(EXTENSION)?.strip_suffix('.'));
            tenants.extend(id.filter(|id| is_tenant_id(id)).map(str::to_owned));
        }
        tenants.sort();
        Ok(tenants)
    }

    /// The tenant's file, if there is such a tenant.
    pub fn find(&self, tenant: &str) -> Option<PathBuf> {
        is_tenant_id(tenant).then(|| self.file(tenant)).filter(|file| file.is_file())
    }

    /// The tenant appears only once `fill` has succeeded.
    pub fn create<T, E: From<Error>>(
        &self,
        tenant: &str,
        definitions: &Definitions,
        fill: impl FnOnce(&Db) -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_vacant(tenant)?;
        let scratch = self.scratch()?;
        let draft = scratch.file().map_err(Error::from)?;
        let db = Db::create(draft.path(), definitions)?;
        let filled = fill(&db)?;
        // Closing would do this too, but would keep quiet about a full disk.
        db.sqlite()?.truncate_wal()?;
        drop(db);
        self.install(draft, tenant)?;
        Ok(filled)
    }

    /// Fails unless a new tenant can have this id.
    pub(super) fn check_vacant(&self, tenant: &str) -> Result<()> {
        check_id(tenant)?;
        let log = wal_path(&self.file(tenant));
        Err(Error::Refused(if self.find(tenant).is_some() {
            return Err(tenant_exists(tenant));
        } else if log.exists() {
            // SQLite would replay it into the new file.
            format!("{} is left from an earlier tenant; move it away too", log.display())
        } else {
            return Ok(());
        }))
    }

    pub(super) fn scratch(&self) -> Result<Scratch> {
        fs::create_dir_all(&self.0).and_then(|()| Scratch::new_in(&self.0)).map_err(|error| self.unusable(&error))
    }

    pub(super) fn install(&self, draft: NamedTempFile, tenant: &str) -> Result<()> {
        draft.as_file().sync_all()?;
        draft.persist_noclobber(self.file(tenant)).map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => tenant_exists(tenant),
            _ => self.unusable(&failure.error),
        })?;
        sync_folder(&self.0)
    }

    pub fn file(&self, tenant: &str) -> PathBuf {
        self.0.join(format!("{tenant}.{EXTENSION}"))
    }

    fn unusable(&self, error: &std::io::Error) -> Error {
        Error::Refused(format!("cannot use the data folder {}: {error}", self.0.display()))
    }
}

/// Makes the names in a folder durable.
pub fn sync_folder(folder: &Path) -> Result<()> {
    if cfg!(unix) { Ok(fs::File::open(folder)?.sync_all()?) } else { Ok(()) }
}

/// The path of a file's write-ahead log.
pub(super) fn wal_path(file: &Path) -> PathBuf {
    with_suffix(file, "-wal")
}

pub(super) fn with_suffix(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
