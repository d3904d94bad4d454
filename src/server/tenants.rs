//! The tenants that a server has open.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};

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
    _worker: Worker,
}

/// How the server reaches the world settings, and is reached from it.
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
    /// Held while a tenant is opened, so that it is opened once and a file never gets two writers.
    opening: Mutex<()>,
}

impl Tenants {
    pub fn new(storage: Storage, capacity: Capacity, settings: TenantSettings) -> Self {
        Self { storage, capacity, settings, open: RwLock::default(), opening: Mutex::default() }
    }

    /// A tenant that is added while the server runs is opened by its first request.
    pub fn get(&self, id: &str) -> store::Result<Option<Arc<Tenant>>> {
        let known = || self.open.read().get(id).cloned();
        if let Some(tenant) = known() {
            return Ok(Some(tenant));
        }
        tokio::task::block_in_place(|| {
            let Some(location) = self.storage.find(id)? else { return Ok(None) };
            let _opening = self.opening.lock();
            known().map_or_else(|| self.start(id, &location), Ok).map(Some)
        })
    }

    fn start(&self, id: &str, location: &Location) -> store::Result<Arc<Tenant>> {
        let TenantSettings { base, limits, body_memory, mailer, graders } = &self.settings;
        let store = Store::open(location, &DEFINITIONS, self.capacity)?;
        let backend = Backend::new(store, self.storage.spool(), Arc::clone(body_memory));
        // A tenant stays open until the program ends.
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
        let tenant = Arc::new(Tenant { session, authenticator, grading, _worker: worker });
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}
