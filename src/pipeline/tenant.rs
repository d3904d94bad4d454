//! The tenants that a server has open.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};

use super::SCHEMA;
use crate::access::Authenticator;
use crate::notify::{self, Mailer};
use crate::odata::protocol::Backend;
use crate::odata::write::Mode;
use crate::odata::{self, Site, calendar};
use crate::scoring;
use crate::store::{self, Capacity, DataFolder, Store};

const CHECK_INTERVAL: Duration = Duration::from_millis(200);

pub struct Tenant {
    pub backend: Arc<Backend>,
    pub authenticator: Authenticator,
    pub site: &'static Site,
}

/// How the server reaches the world outside, and is reached from it.
pub struct Outside {
    /// Without a final slash.
    pub base: String,
    pub mailer: Option<Mailer>,
}

pub struct Tenants {
    folder: DataFolder,
    capacity: Capacity,
    outside: Outside,
    open: RwLock<HashMap<String, Arc<Tenant>>>,
    /// Held while a file is opened, so that no tenant gets two writers.
    opening: Mutex<()>,
}

impl Tenants {
    pub fn new(folder: DataFolder, capacity: Capacity, outside: Outside) -> Self {
        Self { folder, capacity, outside, open: RwLock::default(), opening: Mutex::default() }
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
        // A tenant stays open until the program ends.
        let site: &Site = Box::leak(Box::new(Site { base: self.outside.base.clone(), tenant: id.to_owned() }));
        tokio::spawn(keep_doing(site, "release the leases that have ended", Arc::downgrade(&backend), release_leases));
        if let Some(mailer) = self.outside.mailer.clone() {
            let send = move |backend: Arc<Backend>| {
                let mailer = mailer.clone();
                async move { Ok(notify::send_due(&backend.store, &mailer, &site.tenant).await?) }
            };
            tokio::spawn(keep_doing(site, "send mail", Arc::downgrade(&backend), send));
        }
        let tenant = Arc::new(Tenant { backend, authenticator: Authenticator::new()?, site });
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}

async fn keep_doing<F: Future<Output = odata::Result<()>>>(
    site: &Site,
    purpose: &str,
    backend: Weak<Backend>,
    work: impl Fn(Arc<Backend>) -> F,
) {
    while let Some(backend) = backend.upgrade() {
        if let Err(error) = work(backend).await {
            tracing::warn!(tenant = site.tenant, cause = error.message, "could not {purpose}");
        }
        tokio::time::sleep(CHECK_INTERVAL).await;
    }
}

async fn release_leases(backend: Arc<Backend>) -> odata::Result<()> {
    let store = &backend.store;
    if store.readers.read(|db| scoring::has_ended_lease(db, calendar::now())).await? {
        store.writer.write(|db| super::act(db, "server", Mode::Request, scoring::release_ended_leases)).await?;
    }
    Ok(())
}
