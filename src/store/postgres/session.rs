//! The settings under which our statements run, and whether a connection can keep them.
//!
//! A pooler in transaction mode gives each transaction any of its server connections. Whatever one transaction leaves
//! there, a setting or a prepared statement, the next may not find, or may find from another tenant.

use std::time::Duration;

use tokio_postgres::types::Type;

use super::socket::Socket;
use crate::store::{Error, Result};

const SETTINGS: [&str; 6] = [
    "statement_timeout = 0",
    "jit = off",
    "cursor_tuple_fraction = 1",
    "extra_float_digits = 1",
    "standard_conforming_strings = on",
    // A merge join reads its inner index from the start, and is costed as if it did not, so a page would get
    // slower the further into a set it lay. Loops and hashes serve every join of ours.
    "enable_mergejoin = off",
];

/// Ends the query of a program that has died. PostgreSQL on Windows refuses it.
const DETECT_DISCONNECT: &str = "client_connection_check_interval = '1s'";

/// `reset_val` is the name that the server's connection was opened with, which is ours only if we opened it.
const INSPECTION: &str = "SELECT reset_val = $1, current_setting('synchronous_commit') = 'off',
    set_config('application_name', $2, false) FROM pg_settings WHERE name = 'application_name'";

pub(super) struct Session {
    /// What every transaction must set for itself.
    local_settings: String,
}

impl Session {
    /// Finds out whether the socket leads to a pooler, and gives the connection its lasting `name`.
    pub fn start(socket: &mut Socket, schema: &str, name: &str) -> Result<Self> {
        let client = &socket.client;
        let run = |sql: String| socket.wait_for(async { Ok(client.batch_execute(&sql).await?) });
        let (is_direct, commits_early) = socket.wait_for(async {
            let names = [(&socket.opening_name as _, Type::TEXT), (&name as _, Type::TEXT)];
            let row = client.query_typed_one(INSPECTION, &names).await?;
            Ok((row.try_get::<_, bool>(0)?, row.try_get::<_, bool>(1)?))
        })?;

        let mut settings = SETTINGS.to_vec();
        settings.extend(commits_early.then_some("synchronous_commit = on"));
        // Two statements make a transaction of their own, which ends even if one fails.
        match run(format!("SET LOCAL {DETECT_DISCONNECT}; SELECT 1")) {
            Ok(()) => settings.push(DETECT_DISCONNECT),
            Err(Error::Failed(_)) => {}
            Err(error) => return Err(error),
        }
        if is_direct {
            run(commands("SESSION", &std::mem::take(&mut settings)))?;
        }
        // Never for the session, so that nothing left on a connection can decide whose rows are read.
        let tenant = format!("search_path = \"{schema}\"");
        settings.push(&tenant);
        socket.is_pooled = !is_direct;
        Ok(Self { local_settings: commands("LOCAL", &settings) })
    }

    /// The commands that start a transaction in the tenant. None of them takes a snapshot.
    pub fn begin(&self, mode: &str, lock_wait: Duration) -> String {
        format!("BEGIN ISOLATION LEVEL {mode}; {} {}", self.local_settings, limit_lock_wait(lock_wait))
    }
}

pub(super) fn limit_lock_wait(wait: Duration) -> String {
    format!("SET LOCAL lock_timeout = {}", wait.as_millis())
}

fn commands(scope: &str, settings: &[&str]) -> String {
    settings.iter().map(|setting| format!("SET {scope} {setting};")).collect()
}
