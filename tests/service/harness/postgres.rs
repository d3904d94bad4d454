//! Throwaway databases on the PostgreSQL server that `SCOREBOOK_TEST_DATABASE_URL` names.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use tokio::runtime::{Builder, Runtime};
use tokio_postgres::{Error, NoTls, SimpleQueryMessage};

use super::{Folder, TENANT};

const PREFIX: &str = "scorebook_test_";

/// An administrator's URL, if the tests are to run on PostgreSQL.
pub fn server_url() -> Option<String> {
    std::env::var("SCOREBOOK_TEST_DATABASE_URL").ok().filter(|url| !url.is_empty())
}

/// A connection of the test's own.
pub struct Session {
    client: tokio_postgres::Client,
    runtime: Runtime,
}

impl Session {
    pub fn open(url: &str) -> Result<Self, Error> {
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let (client, socket) = runtime.block_on(tokio_postgres::connect(url, NoTls))?;
        runtime.spawn(socket);
        Ok(Self { client, runtime })
    }

    /// The first column of each row, as text. A null is empty.
    pub fn try_run(&self, sql: &str) -> Result<Vec<String>, Error> {
        let first_cell = |message| match message {
            SimpleQueryMessage::Row(row) => Some(row.get(0).unwrap_or_default().to_owned()),
            _ => None,
        };
        Ok(self.runtime.block_on(self.client.simple_query(sql))?.into_iter().filter_map(first_cell).collect())
    }

    #[track_caller]
    pub fn run(&self, sql: &str) -> Vec<String> {
        self.try_run(sql).unwrap_or_else(|error| panic!("{sql}: {error:?}"))
    }
}

pub fn session(folder: &Folder) -> Session {
    let session = Session::open(folder.database_url().unwrap()).unwrap();
    session.run(&format!("SET search_path = scorebook_{TENANT}"));
    session
}

/// How many of the program's connections meet a condition on `pg_stat_activity`.
pub fn connections(folder: &Folder, condition: &str) -> usize {
    let ours = "datname = current_database() AND application_name = 'scorebook'";
    folder.sql(&format!("SELECT pid FROM pg_stat_activity WHERE {ours} AND {condition}")).len()
}

pub fn waiting(folder: &Folder) -> usize {
    connections(folder, "wait_event_type = 'Lock'")
}

/// This run of the tests. Its number is in its databases' names, and it holds a lock on that number.
struct Run {
    number: u32,
    url: String,
    made: AtomicU32,
    _lock: Session,
}

static RUN: LazyLock<Run> = LazyLock::new(|| {
    let url = server_url().expect("this test needs SCOREBOOK_TEST_DATABASE_URL; run it under .ci/with-postgres");
    let (number, session) = (fastrand::u32(..), Session::open(&url).expect("SCOREBOOK_TEST_DATABASE_URL"));
    session.run(&format!("SELECT pg_advisory_lock({number})"));
    // Templates outlive their run, and so does whatever a killed run had.
    for name in session.run(&format!("SELECT datname FROM pg_database WHERE datname ~ '^{PREFIX}[0-9]+_[0-9]+$'")) {
        let (owner, _) = name[PREFIX.len()..].split_once('_').unwrap();
        if session.run(&format!("SELECT pg_try_advisory_lock({owner})")) == ["t"] {
            session.run(&dropping(&name));
        }
    }
    Run { number, url, made: AtomicU32::new(0), _lock: session }
});

fn dropping(name: &str) -> String {
    format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)")
}

fn administer(sql: &str) -> Result<Vec<String>, Error> {
    Session::open(&RUN.url)?.try_run(sql)
}

pub(super) struct Database {
    name: String,
    pub url: String,
}

impl Database {
    pub fn empty() -> Self {
        Self::from_template("template0")
    }

    /// Nothing may be connected to `self`.
    pub fn copy(&self) -> Self {
        Self::from_template(&self.name)
    }

    fn from_template(template: &str) -> Self {
        let name = format!("{PREFIX}{}_{}", RUN.number, RUN.made.fetch_add(1, Ordering::Relaxed));
        administer(&format!("CREATE DATABASE {name} TEMPLATE {template}")).unwrap();
        let mut url = url::Url::parse(&RUN.url).unwrap();
        url.set_path(&name);
        Self { name, url: url.into() }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let dropped = administer(&dropping(&self.name));
        assert!(dropped.is_ok() || std::thread::panicking(), "{dropped:?}");
    }
}
