//! SIGKILL, under mixed writes. `SCOREBOOK_TEST_KILLS` says how many times.

mod media;
mod offers;
mod scoring;

use std::sync::{Arc, mpsc};
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use crate::harness::contest::{Contest, START, serving, write_clock};
use crate::harness::media::{add_media, assert_only_held_media_is_left};
use crate::harness::review_desk::{Calls, Envelope, level, text};
use crate::harness::sqlite::assert_sound;
use crate::harness::{Client, Server};
use media::{Illustrator, Uploader};
use offers::{Author, Entrant};
use scoring::{Deliverer, Scorer};

const USUAL_KILLS: i64 = 50;
const UNMODERATED: &str = "QuestionID in (55480852159602,55480852159603)";

/// Makes one kind of write over and over. Its writes are numbered from 1.
trait Worker: Send {
    /// `None` if the server went away before it acknowledged the write.
    fn write(&mut self, user: &Client, number: usize) -> Option<()>;
    /// How many of its writes the tenant has. It fails if one is there in part.
    fn stored(&mut self, admin: &Client) -> usize;
}

struct Hired {
    kind: &'static str,
    worker: Box<dyn Worker>,
    token: String,
    acknowledged: usize,
}

impl Hired {
    fn write(&mut self, server: &Client) -> Option<()> {
        self.worker.write(&server.bearer(&self.token), self.acknowledged + 1).map(|()| self.acknowledged += 1)
    }

    /// The write that was under way may have committed too.
    fn check(&mut self, admin: &Client) {
        let Self { kind, acknowledged, .. } = *self;
        self.acknowledged = self.worker.stored(admin);
        let stored = self.acknowledged;
        assert!([acknowledged, acknowledged + 1].contains(&stored), "{kind}: {stored} of {acknowledged} are stored");
    }
}

/// Returns an admin's token too. Some of the scorers share a result, and so its total.
fn hire(contest: &Contest) -> (Vec<Hired>, String) {
    let server = &contest.server;
    let admin = server.admin();
    let token = |name: &str| server.folder.run(&["token", "add", name]).ok();
    let mut workers = Vec::new();
    let mut add = |kind, user: &str, worker| workers.push(Hired { kind, worker, token: token(user), acknowledged: 0 });

    server.role("scorer");
    for mark in admin.rows(&format!("ScoringResults?$filter={UNMODERATED}&$orderby=ResultID,QuestionID&$top=3")) {
        add("marks", "scorer", Box::new(Scorer::new(&admin, mark)) as Box<dyn Worker>);
    }
    add("results", "admin", Box::new(Deliverer::new(&admin)));
    for person in contest.entrants(["first entrant", "second entrant"]) {
        let entrant = Entrant { user: person.id, queue: contest.queue, file: person.work().clone() };
        add("submissions", &person.name, Box::new(entrant));
    }
    let [author, reviewer, uploader] = ["author", "reviewer", "uploader"].map(|name| server.user(name, "participant"));
    let program = json!({ "name": "Under fire", "config": { "reviewLevels": [level("any", &[&reviewer])] } });
    let program = text(&admin.call("create", program).result()["program_id"]);
    add("reviews", "author", Box::new(Author::new(&author, &program, reviewer.id, token("reviewer"))));
    add("media", "admin", Box::new(Illustrator { url: add_media(&admin, b"") }));
    add("files", "uploader", Box::new(Uploader { user: uploader.id, handles: Vec::new() }));

    workers.iter_mut().for_each(|worker| worker.write(&admin).unwrap());
    (workers, token("admin"))
}

/// Kills the server soon after it has answered one worker, who is chosen by chance so that the slow ones get on too.
/// Waiting for a reply, rather than for a time, puts the kill among writes on a machine of any speed.
fn kill_among_writes(server: Server, workers: &mut [Hired], random: &mut fastrand::Rng) {
    let client = &server.anonymous();
    let awaited = random.usize(..workers.len());
    std::thread::scope(|scope| {
        let (progress, acknowledgements) = mpsc::channel();
        for (place, worker) in workers.iter_mut().enumerate() {
            let progress = (place == awaited).then(|| progress.clone());
            scope.spawn(move || {
                while worker.write(client).is_some() {
                    progress.iter().for_each(|progress| progress.send(()).unwrap_or_default());
                }
            });
        }
        drop(progress);
        let answered = acknowledgements.recv();
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        // Dropping a server sends it SIGKILL.
        drop(server);
        answered.unwrap();
    });
}

#[test]
fn no_acknowledged_write_is_lost_and_none_is_left_half_done() {
    let kills = std::env::var("SCOREBOOK_TEST_KILLS").map_or(USUAL_KILLS, |kills| kills.parse().unwrap());
    let contest = Contest::on(Server::demo(), json!({}));
    let (mut workers, admin) = hire(&contest);
    let mut server = contest.server;
    let mut random = fastrand::Rng::with_seed(9);
    for kill in 1..=kills {
        let folder = Arc::clone(&server.folder);
        kill_among_writes(server, &mut workers, &mut random);
        // An hour passes, so that the media that the kill has left is due to be swept.
        write_clock(&folder, &(START.parse::<Timestamp>().unwrap() + SignedDuration::from_hours(kill)).to_string());
        server = Server::start(folder, &serving(&[]));
        let admin = server.anonymous().bearer(&admin);
        workers.iter_mut().for_each(|worker| worker.check(&admin));
        if (kills - kill) % (kills / 5).max(1) == 0 {
            assert_only_held_media_is_left(&server.folder);
            // PostgreSQL has not been killed, and has no such check.
            if server.folder.database_url().is_none() {
                assert_sound(&server.folder);
            }
        }
    }
    let writes: Vec<_> = workers.iter().map(|worker| format!("{} {}", worker.kind, worker.acknowledged)).collect();
    println!("{kills} kills lost none of these writes: {}", writes.join(", "));
}
