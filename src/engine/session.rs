//! A caller's way into one tenant: each piece of work is a transaction of its own.

use std::path::PathBuf;
use std::sync::Arc;

use super::arrivals::Arrivals;
use super::model::{Caller, Model};
use super::write::{Mode, Transaction};
use super::{BodyMemory, Context, Limits, Site};
use crate::base::Result;
use crate::base::shares::Requester;
use crate::store::{Db, Store};

#[derive(Clone)]
pub struct Session {
    pub backend: Arc<Backend>,
    pub model: &'static Model,
    pub limits: &'static Limits,
    pub site: &'static Site,
    pub caller: Caller,
    pub requester: Requester,
}

impl Session {
    /// The same tenant with this caller's rights. A user's work counts against their own share.
    pub fn for_caller(&self, caller: Caller) -> Self {
        Self { requester: self.site.requester(&caller).unwrap_or(self.requester), caller, ..self.clone() }
    }

    /// `work` sees one snapshot, and may be run twice.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let session = self.clone();
        let read = move |db: &Db| db.within(session.limits.query_time, || session.run(db, &work));
        self.backend.store.readers.read(self.requester, read).await
    }

    /// `work` sees one snapshot, and runs once, on a thread of its own and with no deadline.
    pub async fn read_long<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let session = self.clone();
        self.backend.store.readers.read_long(self.requester, move |db| session.run(db, work)).await
    }

    /// `Ok` means that the changes are on disk. `work` may be undone and run again.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl Fn(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The writer must not come to hold the last handle on its own store, which would wait for it to end.
        let (model, limits, site, caller) = (self.model, self.limits, self.site, self.caller.clone());
        self.backend.store.writer.write(self.requester, move |db| run(db, model, limits, site, &caller, &work)).await
    }

    fn run<T>(&self, db: &Db, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        run(db, self.model, self.limits, self.site, &self.caller, work)
    }
}

fn run<T>(
    db: &Db,
    model: &'static Model,
    limits: &Limits,
    site: &Site,
    caller: &Caller,
    work: impl FnOnce(&Transaction) -> Result<T>,
) -> Result<T> {
    Transaction::run(db, Context { limits, ..Context::new(model, caller, site) }, Mode::Request, work)
}

/// What a root serves from.
pub struct Backend {
    pub store: Store,
    /// Where uploads wait until they are stored.
    pub spool: PathBuf,
    pub arrivals: Arrivals,
    /// All tenants share it.
    pub body_memory: Arc<BodyMemory>,
}

impl Backend {
    pub fn new(store: Store, spool: PathBuf, body_memory: Arc<BodyMemory>) -> Arc<Self> {
        Arc::new(Self { store, spool, arrivals: Arrivals::default(), body_memory })
    }
}
