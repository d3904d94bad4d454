//! The tenants that a server has open.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};

use super::readiness::Readiness;
use crate::app::{self, DEFINITIONS, MODEL};
use crate::areas::grading::{GraderClient, GradingService};
use crate::areas::people::Authenticator;
use crate::areas::people::role::system_caller;
use crate::base::shares::Requester;
use crate::engine::{Backend, BodyMemory, Limits, Session, Site};
use crate::jobs::Worker;
use crate::jobs::smtp::Mailer;
use crate::store::{self, Capacity, Location, Storage, Store};

pub struct Tenant {
    /// Acts as the server itself.
    pub session: Session,
    pub authenticator: Authenticator,
    pub grading: GradingService,
    pub(super) readiness: Readiness,
    _worker: Worker,
}

/// What every tenant of a server shares.
pub struct TenantSettings {
    /// Without a final slash.
    pub base: String,
    pub limits: &'static Limits,
    pub body_memory: Arc<BodyMemory>,
    pub mailer: Option<Mailer>,
    pub graders: &'static GraderClient,
}

pub struct Tenants {
    storage: Storage,
    capacity: Capacity,
    settings: TenantSettings,
    open: RwLock<HashMap<String, Arc<Tenant>>>,
    /// The stores whose files were replaced, while requests still use them. The lock is held while a tenant is opened,
    /// so that it is opened once and a file never gets two writers.
    retired: Mutex<Vec<Weak<Backend>>>,
}

impl Tenants {
    pub fn new(storage: Storage, capacity: Capacity, settings: TenantSettings) -> Self {
        Self { storage, capacity, settings, open: RwLock::default(), retired: Mutex::default() }
    }

    /// Those that are stored, and any whose file has gone while it was served.
    pub fn ids(&self) -> store::Result<BTreeSet<String>> {
        let mut ids = BTreeSet::from_iter(tokio::task::block_in_place(|| self.storage.tenants())?);
        ids.extend(self.open.read().keys().cloned());
        Ok(ids)
    }

    /// A tenant that is added while the server runs, or whose file is replaced, is opened by its first request.
    pub fn get(&self, id: &str) -> store::Result<Option<Arc<Tenant>>> {
        let known = || self.open.read().get(id).cloned();
        let current = || known().filter(|tenant| !tenant.session.backend.store.is_displaced());
        if let Some(tenant) = current() {
            return Ok(Some(tenant));
        }
        tokio::task::block_in_place(|| {
            let Some(location) = self.storage.find(id)? else {
                return known().map_or(Ok(None), |_| Err(store::Error::Moved));
            };
            let mut retired = self.retired.lock();
            if let Some(tenant) = current() {
                return Ok(Some(tenant));
            }
            if let Some(replaced) = known() {
                replaced.session.backend.store.make_way()?;
                retired.push(Arc::downgrade(&replaced.session.backend));
                self.open.write().remove(id);
                tracing::warn!(tenant = id, "the tenant's file has been replaced, so the new one is opened");
            }
            retired.retain(|backend| backend.strong_count() > 0);
            // A file that has come back must be closed before it is opened again.
            if retired.iter().filter_map(Weak::upgrade).any(|backend| !backend.store.is_displaced()) {
                return Err(store::Error::Locked);
            }
            self.start(id, &location).map(Some)
        })
    }

    fn start(&self, id: &str, location: &Location) -> store::Result<Arc<Tenant>> {
        let TenantSettings { base, limits, body_memory, mailer, graders } = &self.settings;
        let store = Store::open(location, &DEFINITIONS, self.capacity)?;
        let backend = Backend::new(store, self.storage.spool(), Arc::clone(body_memory));
        // Only a tenant whose file is replaced is ever opened a second time.
        let site: &Site = Box::leak(Box::new(Site { base: base.clone(), tenant: id.to_owned() }));
        let session = Session {
            backend,
            model: *MODEL,
            limits,
            site,
            caller: system_caller("server"),
            requester: Requester::Server,
        };
        let authenticator = Authenticator::new()?;
        let grading = GradingService::new(graders, Session { caller: system_caller("grader"), ..session.clone() });
        let worker = Worker::start(session.clone(), app::jobs(&session, &grading, mailer.clone()));
        let tenant =
            Arc::new(Tenant { session, authenticator, grading, readiness: Readiness::default(), _worker: worker });
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}
