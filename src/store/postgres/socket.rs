//! A socket to the server, driven by whichever thread is using it.

use std::cell::Cell;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::runtime::{Builder, Runtime};
use tokio::task::block_in_place;
use tokio::time::timeout;
use tokio_postgres::Client;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::database::{Database, NETWORK_TIMEOUT};
use super::error::cause;
use crate::store::watchdog::Watchdog;
use crate::store::{Error, Result};

/// Between two looks at the [`Watchdog`].
const TICK: Duration = Duration::from_millis(20);

pub(super) struct Socket {
    pub client: Client,
    /// The `application_name` that it was opened with, which no other connection has.
    pub opening_name: String,
    /// A pooler stands between us and the server.
    pub is_pooled: bool,
    /// A runtime of its own spares each statement two hops between threads.
    runtime: Option<Runtime>,
    tls: MakeRustlsConnect,
    watchdog: Arc<Mutex<Watchdog>>,
    /// A cancellation that is still on its way would hit the next user's statement.
    was_cancelled: Cell<bool>,
    is_abandoned: Cell<bool>,
}

impl Socket {
    pub fn open(database: &Database, watchdog: Arc<Mutex<Watchdog>>) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let opening_name = format!("scorebook {:016x}", fastrand::u64(..));
        let mut config = database.config.clone();
        config.application_name(&opening_name);
        let connecting = async { timeout(NETWORK_TIMEOUT, config.connect(database.tls.clone())).await };
        let failure = match block_in_place(|| runtime.block_on(connecting)) {
            Ok(Ok((client, driver))) => {
                runtime.spawn(driver);
                let (tls, was_cancelled, is_abandoned) = (database.tls.clone(), false.into(), false.into());
                return Ok(Self {
                    client,
                    opening_name,
                    is_pooled: false,
                    runtime: Some(runtime),
                    tls,
                    watchdog,
                    was_cancelled,
                    is_abandoned,
                });
            }
            Ok(Err(error)) => cause(&error),
            Err(_) => "it does not answer".to_owned(),
        };
        runtime.shutdown_background();
        Err(Error::Unreachable(failure))
    }

    /// Cancels the statement when the watchdog says so.
    pub fn wait_for<T>(&self, reply: impl Future<Output = Result<T>>) -> Result<T> {
        let hung = || Error::Unreachable("it has stopped answering".into());
        let runtime = self.runtime.as_ref().filter(|_| !self.is_abandoned.get()).ok_or_else(hung)?;
        let watched = async {
            let (mut reply, mut cancelled) = (pin!(reply), None);
            loop {
                if let Ok(outcome) = timeout(if cancelled.is_some() { TICK * 10 } else { TICK }, &mut reply).await {
                    return outcome;
                }
                if cancelled.is_some_and(|since: Instant| since.elapsed() > NETWORK_TIMEOUT) {
                    self.is_abandoned.set(true);
                    return Err(hung());
                }
                if self.watchdog.lock().should_interrupt() {
                    // PgBouncer may drop a cancellation. When we hang up so does it, and the server then stops.
                    if self.is_pooled {
                        self.is_abandoned.set(true);
                        return Err(Error::Interrupted);
                    }
                    // Again if need be, since one that arrives between two statements is lost.
                    cancelled.get_or_insert_with(Instant::now);
                    self.was_cancelled.set(true);
                    let _ = timeout(NETWORK_TIMEOUT, self.client.cancel_token().cancel_query(self.tls.clone())).await;
                }
            }
        };
        block_in_place(|| runtime.block_on(watched))
    }

    /// For between statements, since a run of quick ones never waits long enough to be cancelled.
    pub fn check_watchdog(&self) -> Result<()> {
        if self.watchdog.lock().should_interrupt() { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub fn is_reusable(&self) -> bool {
        !(self.was_cancelled.get() || self.is_abandoned.get() || self.client.is_closed())
    }

    /// Reads what has arrived while it was idle, which shows whether the server has closed it.
    pub fn catch_up(&self) {
        let _ = self.wait_for(async {
            for _ in 0..3 {
                tokio::task::yield_now().await;
            }
            Ok(())
        });
    }
}

impl Drop for Socket {
    /// A plain drop would panic on one of the server's own threads.
    fn drop(&mut self) {
        self.runtime.take().into_iter().for_each(Runtime::shutdown_background);
    }
}
