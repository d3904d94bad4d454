//! A registered schema with all that it refers to, compiled once.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;

use super::json_schema::{self, Compiled};
use super::registry::{self, SchemaId};
use super::tables::SchemaVersions;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

const MOST_DOCUMENTS: usize = 100;
const MOST_KEPT: usize = 128;

/// By the names and digests of the documents, so that an entry is never stale and any tenant may use it.
static COMPILED: LazyLock<Mutex<HashMap<String, Arc<Compiled>>>> = LazyLock::new(Mutex::default);

pub struct Closure<'a> {
    root: &'a str,
    /// By the `$id` that each was named by.
    versions: BTreeMap<String, Record<SchemaVersions>>,
}

impl<'a> Closure<'a> {
    /// `pending` is a version that is about to be registered.
    pub fn of(tx: &Transaction, root: &'a str, pending: Option<&Record<SchemaVersions>>) -> Result<Self> {
        let mut versions = BTreeMap::new();
        let mut wanted = vec![root.to_owned()];
        while let Some(id) = wanted.pop() {
            if versions.contains_key(&id) {
                continue;
            }
            if versions.len() == MOST_DOCUMENTS {
                return Err(Code::InvalidValue
                    .because(format!("A schema may reach at most {MOST_DOCUMENTS} registered schemas.")));
            }
            let version = match pending {
                Some(pending) if would_name(&id, pending) => Some(pending.clone()),
                _ => registry::find(tx, &id)?,
            };
            let unknown = || {
                format!("The $ref '{}' names no registered schema. Nothing is fetched from the network.", excerpt(&id))
            };
            let version = version.ok_or_else(|| Code::InvalidValue.because(unknown()))?;
            wanted.extend(version.get(SchemaVersions::References).lines().map(str::to_owned));
            versions.insert(id, version);
        }
        Ok(Self { root, versions })
    }

    /// Whether a new version of the schema with this name would change it.
    pub fn tracks(&self, name: &str) -> bool {
        self.versions.contains_key(name)
    }

    pub fn compile(&self) -> Result<Arc<Compiled>> {
        let parts = self.versions.iter().flat_map(|(id, version)| [id.as_str(), version.get(SchemaVersions::SHA256)]);
        let key = [self.root].into_iter().chain(parts).collect::<Vec<_>>().join(" ");
        if let Some(compiled) = COMPILED.lock().get(&key) {
            return Ok(Arc::clone(compiled));
        }
        let document = |(id, version): (&String, &Record<SchemaVersions>)| {
            (id.clone(), serde_json::from_str(version.get(SchemaVersions::Json)).unwrap_or_default())
        };
        let compiled = Arc::new(json_schema::compile(self.root, &self.versions.iter().map(document).collect())?);
        let mut kept = COMPILED.lock();
        if kept.len() >= MOST_KEPT {
            kept.clear();
        }
        kept.insert(key, Arc::clone(&compiled));
        Ok(compiled)
    }
}

/// Whether the `$id` will lead to this version once it is registered.
fn would_name(id: &str, pending: &Record<SchemaVersions>) -> bool {
    let Some(SchemaId { name, version, .. }) = SchemaId::parse(id) else { return false };
    name == pending.get(SchemaVersions::Name)
        && (version.is_none() || version == pending.get(SchemaVersions::SemanticVersion))
}
