//! The tenants that a server has open.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};

use super::SCHEMA;
use crate::access::Authenticator;
use crate::odata::protocol::Backend;
use crate::odata::write::Mode;
use crate::odata::{self, calendar};
use crate::scoring;
use crate::store::{self, Capacity, DataFolder, Store};

const LEASE_CHECK_INTERVAL: Duration = Duration::from_millis(200);

pub struct Tenant {
    pub backend: Arc<Backend>,
    pub authenticator: Authenticator,
}

pub struct Tenants {
    folder: DataFolder,
    capacity: Capacity,
    open: RwLock<HashMap<String, Arc<Tenant>>>,
    /// Held while a file is opened, so that no tenant gets two writers.
    opening: Mutex<()>,
}

impl Tenants {
    pub fn new(folder: DataFolder, capacity: Capacity) -> Self {
        Self { folder, capacity, open: RwLock::default(), opening: Mutex::default() }
    }

    /// A tenant that is added while the server runs is opened by its first request.
    pub fn get(&self, id: &str) -> store::Result<Option<Arc<Tenant>>> {
        let known = || self.open.read().get(id).cloned();
        if let Some(tenant) = known() {
            return Ok(Some(tenant));
        }
        let Some(file) = self.folder.find(id) else { return Ok(None) };
        tokio::task::block_in_place(|| {
            let _opening = self.opening.lock();
            known().map_or_else(|| self.start(id, &file), Ok).map(Some)
        })
    }

    fn start(&self, id: &str, file: &Path) -> store::Result<Arc<Tenant>> {
        let backend = Arc::new(Backend {
            store: Store::open(file, &SCHEMA, self.capacity)?,
            spool: self.folder.path().to_owned(),
        });
        tokio::spawn(watch_leases(id.to_owned(), Arc::downgrade(&backend)));
        let tenant = Arc::new(Tenant { backend, authenticator: Authenticator::new()? });
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}

async fn watch_leases(tenant: String, backend: Weak<Backend>) {
    while let Some(backend) = backend.upgrade() {
        if let Err(error) = release_leases(&backend.store).await {
            tracing::warn!(tenant, cause = error.message, "could not release the leases that have ended");
        }
        drop(backend);
        tokio::time::sleep(LEASE_CHECK_INTERVAL).await;
    }
}

async fn release_leases(store: &Store) -> odata::Result<()> {
    if store.readers.read(|db| scoring::has_ended_lease(db, calendar::now())).await? {
        store.writer.write(|db| super::act(db, "server", Mode::Request, scoring::release_ended_leases)).await?;
    }
    Ok(())
}
