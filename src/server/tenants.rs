//! The tenants that a server has open.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::{Mutex, RwLock};

use super::chores;
use crate::app::{DEFINITIONS, MODEL, own_caller};
use crate::areas::grading::{self, Desk};
use crate::areas::people::Authenticator;
use crate::engine::{Backend, Limits, Session, Site};
use crate::jobs::smtp::Mailer;
use crate::store::{self, Capacity, Location, Storage, Store};

pub struct Tenant {
    /// Acts as the server itself.
    pub session: Session,
    pub authenticator: Authenticator,
    pub grading: Arc<Desk>,
}

/// How the server reaches the world outside, and is reached from it.
pub struct Outside {
    /// Without a final slash.
    pub base: String,
    pub limits: &'static Limits,
    pub mailer: Option<Mailer>,
    pub graders: &'static grading::Service,
}

pub struct Tenants {
    storage: Storage,
    capacity: Capacity,
    outside: Outside,
    open: RwLock<HashMap<String, Arc<Tenant>>>,
    /// Held while a tenant is opened, so that it is opened once and a file never gets two writers.
    opening: Mutex<()>,
}

impl Tenants {
    pub fn new(storage: Storage, capacity: Capacity, outside: Outside) -> Self {
        Self { storage, capacity, outside, open: RwLock::default(), opening: Mutex::default() }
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
        let backend = Arc::new(Backend {
            store: Store::open(location, &DEFINITIONS, self.capacity)?,
            spool: self.storage.spool(),
        });
        let Outside { base, limits, mailer, graders } = &self.outside;
        // A tenant stays open until the program ends.
        let site: &Site = Box::leak(Box::new(Site { base: base.clone(), tenant: id.to_owned() }));
        let session = Session { backend, model: *MODEL, limits, site, caller: own_caller("server") };
        let grading = Arc::new(Desk::new(graders, Session { caller: own_caller("grader"), ..session.clone() }));
        let tenant = Arc::new(Tenant { session, authenticator: Authenticator::new()?, grading });

        chores::start(&tenant, mailer.clone());
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}
