//! A caller's way into one tenant: each piece of work is a transaction of its own.

use std::path::PathBuf;
use std::sync::Arc;

use super::arrivals::Arrivals;
use super::model::{Caller, Model};
use super::write::{Mode, Transaction};
use super::{Context, Limits, Site};
use crate::base::Result;
use crate::store::{Db, Store};

#[derive(Clone)]
pub struct Session {
    pub backend: Arc<Backend>,
    pub model: &'static Model,
    pub limits: &'static Limits,
    pub site: &'static Site,
    pub caller: Caller,
}

impl Session {
    /// `work` sees one snapshot, and may be run twice.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let session = self.clone();
        self.backend.store.readers.read(move |db| db.within(session.limits.query_time, || session.run(db, &work))).await
    }

    /// `work` sees one snapshot, and runs once, on a thread of its own and with no deadline.
    pub async fn read_long<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let session = self.clone();
        self.backend.store.readers.read_long(move |db| session.run(db, work)).await
    }

    /// `Ok` means that the changes are on disk. `work` may be undone and run again.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl Fn(&Transaction) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // The writer must not come to hold the last handle on its own store, which would wait for it to end.
        let (model, limits, site, caller) = (self.model, self.limits, self.site, self.caller.clone());
        self.backend.store.writer.write(move |db| run(db, model, limits, site, &caller, &work)).await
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
}

impl Backend {
    pub fn new(store: Store, spool: PathBuf) -> Arc<Self> {
        Arc::new(Self { store, spool, arrivals: Arrivals::default() })
    }
}
