//! Requests' writes, which run concurrently and are retried after a serialization failure.

use std::time::Duration;

use super::Pool;
use crate::base::shares::{Requester, Shares};
use crate::store::{Capacity, Db, Error, Result};

/// After this many, the write retries under an exclusive lock on the tenant, so that it cannot starve.
const SERIALIZABLE_TRIES: u32 = 6;
const FIRST_PAUSE: Duration = Duration::from_micros(500);
/// A server that froze must not keep its locks.
const LIMIT_IDLING: &str = "SET LOCAL idle_in_transaction_session_timeout = '60s'";

pub struct Writer {
    pool: Pool,
    running: Shares,
}

impl Writer {
    pub fn new(pool: Pool, capacity: Capacity) -> Self {
        Self { pool, running: capacity.shared_connections() }
    }

    pub async fn write<T, E>(
        &self,
        requester: Requester,
        work: impl Fn(&Db) -> Result<T, E> + Send + 'static,
    ) -> Result<T, E>
    where
        T: Send + 'static,
        E: From<Error> + Send + 'static,
    {
        let pool = self.pool.clone();
        let permit = self.running.take(requester, 1).await;
        let task = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            pool.with_connection(|db| {
                let mut has_retried_duplicate = false;
                for tries in 0..SERIALIZABLE_TRIES {
                    match attempt(db, &work, false) {
                        Err(Error::Contended) => {
                            std::thread::sleep(FIRST_PAUSE.mul_f32(fastrand::f32()) * (2 << tries))
                        }
                        // The key may be a generated id that a client has just given to another row, or
                        // belong to a row that is too new for this snapshot. A second try settles both.
                        Ok(Err(_)) if db.postgres()?.has_met_duplicate.get() && !has_retried_duplicate => {
                            has_retried_duplicate = true
                        }
                        outcome => return outcome,
                    }
                }
                attempt(db, &work, true)
            })
        });
        task.await.map_err(Error::from)??
    }
}

/// The inner result is the work's own, whether it was committed or refused.
fn attempt<T, E>(db: &Db, work: impl Fn(&Db) -> Result<T, E>, exclusive: bool) -> Result<Result<T, E>> {
    let connection = db.postgres()?;
    if exclusive { connection.begin_writing() } else { connection.begin_serializable() }?;
    connection.command(LIMIT_IDLING)?;
    let outcome = work(db);
    db.watchdog.lock().deadline = None;
    // The work may have caught the error, or turned it into another.
    let ending = match connection.check_transaction() {
        Err(error @ (Error::Contended | Error::NewerFormat { .. })) => Err(error),
        _ if outcome.is_ok() => connection.commit(),
        _ => Ok(()),
    };
    connection.end_transaction();
    ending.map(|()| outcome)
}
