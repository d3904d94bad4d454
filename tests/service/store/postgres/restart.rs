//! The database crashes under two servers that are writing.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::json;

use super::cluster::{Cluster, SECRET, serve_on, set_up};
use crate::harness::{Client, eventually};

const WRITERS: usize = 4;

#[derive(PartialEq, Debug)]
enum Outcome {
    Stored(i64),
    Refused,
    InDoubt,
}

/// By each group's name, which starts with its writer's number.
type Outcomes = Mutex<HashMap<String, Outcome>>;

fn keep_writing(admin: &Client, writer: usize, outcomes: &Outcomes, is_over: &AtomicBool) {
    for number in (0..).take_while(|_| !is_over.load(Ordering::Relaxed)) {
        let name = format!("{writer}-{number}");
        let reply = admin.post("Groups", json!({ "Name": name }));
        let outcome = match reply.status {
            201 => Outcome::Stored(reply.json()["ID"].as_i64().unwrap()),
            _ if reply.refused(503, "Unavailable").starts_with("Nothing was changed") => Outcome::Refused,
            _ => Outcome::InDoubt,
        };
        outcomes.lock().unwrap().insert(name, outcome);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn requests_get_503_and_then_recover_with_no_acknowledged_write_lost() {
    let cluster = Cluster::new("password");
    // Left to these, a crash would lose the last ten seconds of commits.
    cluster.configure("fsync = on\nsynchronous_commit = off\nwal_writer_delay = 10s");
    cluster.crash();
    cluster.start();
    let token = set_up(&cluster.url());
    let servers = [(); 2].map(|()| serve_on(&cluster.url()));
    let admins = servers.each_ref().map(|server| server.anonymous().bearer(&token));
    let (outcomes, is_over) = (Arc::<Outcomes>::default(), Arc::<AtomicBool>::default());
    let writers: [_; WRITERS] = std::array::from_fn(|writer| {
        let (admin, outcomes, is_over) = (admins[writer % 2].clone(), outcomes.clone(), is_over.clone());
        std::thread::spawn(move || keep_writing(&admin, writer, &outcomes, &is_over))
    });
    let stored_by = |writer: usize| {
        let (outcomes, own) = (outcomes.lock().unwrap(), format!("{writer}-"));
        outcomes
            .iter()
            .filter(|(name, outcome)| name.starts_with(&own) && matches!(outcome, Outcome::Stored(_)))
            .count()
    };
    let wait_for_writes = || {
        let before: [_; WRITERS] = std::array::from_fn(stored_by);
        eventually("more writes", || (0..WRITERS).all(|writer| stored_by(writer) >= before[writer] + 10));
    };
    for _ in 0..2 {
        wait_for_writes();
        cluster.crash();
        for admin in &admins {
            for reply in [admin.get("Groups"), admin.post("Groups", json!({})), admin.at("other").get("Groups")] {
                assert!(reply.header("Retry-After").is_some(), "{}", reply.text());
                reply.refused(503, "Unavailable");
            }
        }
        cluster.start();
    }
    wait_for_writes();
    is_over.store(true, Ordering::Relaxed);
    writers.into_iter().for_each(|writer| writer.join().unwrap());

    let rows = admins[0].rows("Groups");
    let stored: HashMap<_, _> = rows.iter().map(|row| (row["Name"].as_str().unwrap(), row["ID"].as_i64())).collect();
    for (name, outcome) in outcomes.lock().unwrap().drain().filter(|(_, outcome)| *outcome != Outcome::InDoubt) {
        assert_eq!(
            stored.get(name.as_str()).map_or(Outcome::Refused, |id| Outcome::Stored(id.unwrap())),
            outcome,
            "{name}"
        );
    }
    for server in &servers {
        assert!(server.log().contains("cannot be reached") && !server.log().contains(SECRET));
    }
}
