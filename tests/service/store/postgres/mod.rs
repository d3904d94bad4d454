//! What only PostgreSQL can show: several servers on one database, its failures, and moving to and from it.

mod cancelling;
mod cluster;
mod ids;
mod moving;
mod pooler;
mod pooling;
mod restart;
mod sharing;
mod starting;
mod tls;
mod writers;

use std::sync::Arc;

use crate::harness::postgres::{Session, session, waiting};
use crate::harness::{Client, Folder, Output, Server, eventually};

fn pair() -> [Server; 2] {
    let folder = Arc::new(Folder::postgres().and_tenant());
    [(); 2].map(|()| Server::start(Arc::clone(&folder), &["serve"]))
}

/// The same credentials, at the v4 root of `server`.
fn through(server: &Server, client: &Client) -> Client {
    let mut moved = server.anonymous();
    (moved.id, moved.authorization) = (client.id, client.authorization.clone());
    moved
}

/// Stops the next write that adds a row to a table, until this is dropped.
struct Pause {
    _lock: Session,
}

impl Pause {
    /// `moment` is `IMMEDIATE` for just after the row is added, or `DEFERRED` for the commit.
    fn on(folder: &Folder, table: &str, moment: &str) -> Self {
        let lock = session(folder);
        lock.run(&format!(
            r#"CREATE SEQUENCE arrivals;
               CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0 AS
               $$ BEGIN IF nextval('arrivals') = 1 THEN PERFORM pg_advisory_xact_lock(1); END IF; RETURN NULL; END $$;
               CREATE CONSTRAINT TRIGGER pause AFTER INSERT ON "{table}" DEFERRABLE INITIALLY {moment}
               FOR EACH ROW EXECUTE FUNCTION pause();
               SELECT pg_advisory_lock(1)"#
        ));
        Self { _lock: lock }
    }

    fn reached(self, folder: &Folder) -> Self {
        eventually("the pause", || waiting(folder) == 1);
        self
    }
}

/// What a command that must fail said.
#[track_caller]
fn refusal(output: Output, cause: &str) -> String {
    assert!(!output.success && output.stderr.contains(cause), "'{cause}' is not in: {}", output.stderr);
    output.stdout + &output.stderr
}
