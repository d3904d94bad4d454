//! The data folder, which holds `<tenant>.db` for each tenant.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::{Db, Error, Result, Schema};

const EXTENSION: &str = "db";
const LONGEST_ID: usize = 64;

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
        schema: &Schema,
        fill: impl FnOnce(&Db) -> Result<T, E>,
    ) -> Result<T, E> {
        if !is_tenant_id(tenant) {
            let rule =
                format!("a tenant id has 1 to {LONGEST_ID} letters, digits, '-' or '_', and '{tenant}' does not");
            return Err(Error::Folder(rule).into());
        }
        fs::create_dir_all(&self.0).map_err(|error| self.unusable(&error))?;
        // Only its owner can read a temporary file, which suits marks and password hashes.
        let draft = tempfile::NamedTempFile::new_in(&self.0).map_err(|error| self.unusable(&error))?;
        let filled = fill(&Db::create(draft.path(), schema)?)?;
        draft.persist_noclobber(self.file(tenant)).map_err(|failure| match failure.error.kind() {
            ErrorKind::AlreadyExists => Error::Folder(format!("tenant '{tenant}' exists already")),
            _ => self.unusable(&failure.error),
        })?;
        #[cfg(unix)]
        fs::File::open(&self.0).and_then(|folder| folder.sync_all()).map_err(Error::from)?;
        Ok(filled)
    }

    fn file(&self, tenant: &str) -> PathBuf {
        self.0.join(format!("{tenant}.{EXTENSION}"))
    }

    fn unusable(&self, error: &std::io::Error) -> Error {
        Error::Folder(format!("cannot use the data folder {}: {error}", self.0.display()))
    }
}

fn is_tenant_id(id: &str) -> bool {
    (1..=LONGEST_ID).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}
