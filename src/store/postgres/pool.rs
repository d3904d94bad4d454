//! A tenant's idle connections. The readers' and the writer's semaphores limit how many there are.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::{Connection, TenantSchema};
use crate::store::{Db, Definitions, Result};

const LONGEST_IDLE: Duration = Duration::from_secs(60);
/// One that was in use this recently is taken to be alive.
const TRUSTED_IDLE: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub struct Pool {
    schema: TenantSchema,
    definitions: &'static Definitions,
    /// Each with the time that it came back. The latest is last.
    idle: Arc<Mutex<Vec<(Db, Instant)>>>,
}

impl Pool {
    pub fn new(schema: TenantSchema, definitions: &'static Definitions) -> Self {
        Self { schema, definitions, idle: Arc::default() }
    }

    pub fn with_connection<T>(&self, work: impl FnOnce(&Db) -> Result<T>) -> Result<T> {
        let is_usable = |(db, since): &(Db, Instant)| {
            since.elapsed() < TRUSTED_IDLE || db.postgres().is_ok_and(Connection::is_alive)
        };
        let idle = std::iter::from_fn(|| self.idle.lock().pop()).find(is_usable);
        let db = idle.map_or_else(|| self.schema.connect(self.definitions), |(db, _)| Ok(db))?;
        let outcome = work(&db);
        if db.postgres()?.is_reusable() {
            let mut idle = self.idle.lock();
            idle.retain(|(_, since)| since.elapsed() < LONGEST_IDLE);
            idle.push((db, Instant::now()));
        }
        outcome
    }
}
