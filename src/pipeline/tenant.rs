//! The tenants that a server has open.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Mutex, RwLock};

use super::{MODEL, SCHEMA, own_caller};
use crate::access::Authenticator;
use crate::governance::cache;
use crate::grading::{self, Desk};
use crate::notify::{self, Mailer};
use crate::odata::protocol::Backend;
use crate::odata::{self, Limits, Site};
use crate::rest::Session;
use crate::scoring;
use crate::store::{self, Capacity, Home, Location, Store};

const CHECK_INTERVAL: Duration = Duration::from_millis(200);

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
    home: Home,
    capacity: Capacity,
    outside: Outside,
    open: RwLock<HashMap<String, Arc<Tenant>>>,
    /// Held while a tenant is opened, so that it is opened once and a file never gets two writers.
    opening: Mutex<()>,
}

impl Tenants {
    pub fn new(home: Home, capacity: Capacity, outside: Outside) -> Self {
        Self { home, capacity, outside, open: RwLock::default(), opening: Mutex::default() }
    }

    /// A tenant that is added while the server runs is opened by its first request.
    pub fn get(&self, id: &str) -> store::Result<Option<Arc<Tenant>>> {
        let known = || self.open.read().get(id).cloned();
        if let Some(tenant) = known() {
            return Ok(Some(tenant));
        }
        tokio::task::block_in_place(|| {
            let Some(location) = self.home.find(id)? else { return Ok(None) };
            let _opening = self.opening.lock();
            known().map_or_else(|| self.start(id, &location), Ok).map(Some)
        })
    }

    fn start(&self, id: &str, location: &Location) -> store::Result<Arc<Tenant>> {
        let backend =
            Arc::new(Backend { store: Store::open(location, &SCHEMA, self.capacity)?, spool: self.home.spool() });
        let Outside { base, limits, mailer, graders } = &self.outside;
        // A tenant stays open until the program ends.
        let site: &Site = Box::leak(Box::new(Site { base: base.clone(), tenant: id.to_owned() }));
        let session = Session { backend, model: *MODEL, limits, site, caller: own_caller("server") };
        let grading = Arc::new(Desk::new(graders, Session { caller: own_caller("grader"), ..session.clone() }));
        let tenant = Arc::new(Tenant { session, authenticator: Authenticator::new()?, grading });

        keep_doing(&tenant, "release the leases that have ended", release_leases);
        keep_doing(&tenant, "send submissions to graders", |tenant| grading::send_due(Arc::clone(&tenant.grading)));
        keep_doing(&tenant, "refresh derived annotations", refresh_derived);
        if let Some(mailer) = mailer.clone() {
            keep_doing(&tenant, "send mail", move |tenant| send_mail(tenant, mailer.clone()));
        }
        self.open.write().insert(id.to_owned(), Arc::clone(&tenant));
        Ok(tenant)
    }
}

fn keep_doing<F>(tenant: &Arc<Tenant>, purpose: &'static str, work: impl Fn(Arc<Tenant>) -> F + Send + 'static)
where
    F: Future<Output = odata::Result<()>> + Send,
{
    let (id, tenant) = (&tenant.session.site.tenant, Arc::downgrade(tenant));
    tokio::spawn(async move {
        let mut last_cause = None;
        while let Some(tenant) = tenant.upgrade() {
            let cause = work(tenant).await.err().map(|error| error.message);
            // A lasting fault, such as a full disk, is logged once.
            if cause.is_some() && cause != last_cause {
                tracing::warn!(tenant = id, cause, "could not {purpose}");
            }
            last_cause = cause;
            tokio::time::sleep(CHECK_INTERVAL).await;
        }
    });
}

async fn release_leases(tenant: Arc<Tenant>) -> odata::Result<()> {
    if tenant.session.read(|tx| Ok(scoring::has_ended_lease(tx.db, tx.context.now)?)).await? {
        tenant.session.write(scoring::release_ended_leases).await?;
    }
    Ok(())
}

/// Finishes what a crash, or a client that left, has left queued.
async fn refresh_derived(tenant: Arc<Tenant>) -> odata::Result<()> {
    if tenant.session.read(cache::has_work).await? {
        while tenant.session.write(cache::work).await? {}
    }
    Ok(())
}

async fn send_mail(tenant: Arc<Tenant>, mailer: Mailer) -> odata::Result<()> {
    Ok(notify::send_due(&tenant.session.backend.store, &mailer, &tenant.session.site.tenant).await?)
}
