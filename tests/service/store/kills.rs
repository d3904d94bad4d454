//! SIGKILL, while scorers and entrants are at work.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::contest::{Contest, id};
use crate::harness::demo::task_url;
use crate::harness::rows::count;
use crate::harness::sqlite::assert_sound;
use crate::harness::{Client, Server};

const KILLS: usize = 50;
const UNMODERATED: &str = "QuestionID in (55480852159602,55480852159603)";

trait Worker: Send {
    /// `None` if the server went away before it acknowledged the write.
    fn write(&mut self, server: &Client) -> Option<()>;
    fn check(&mut self, admin: &Client);
}

/// Scores one answer over and over. Each time is numbered, and leaves one audit entry.
struct Scorer {
    token: String,
    mark: Value,
    earlier_entries: usize,
    acknowledged: usize,
}

impl Scorer {
    fn urls(&self) -> [String; 2] {
        let key = format!("QuestionID={},ResultID={}", self.mark["QuestionID"], self.mark["ResultID"]);
        [
            format!("ScoringResults({key},RubricID={})", self.mark["RubricID"]),
            format!("Answers({key},BlockNumber=1,Occurrence=1)"),
        ]
    }

    fn entries(&self, admin: &Client) -> usize {
        count(admin, &format!("{}/AnswerAuditLogs", self.urls()[1]))
    }
}

impl Worker for Scorer {
    fn write(&mut self, server: &Client) -> Option<()> {
        let (number, task, [mark, _]) = (self.acknowledged + 1, task_url(&self.mark), self.urls());
        let steps = [
            (&task, json!({ "Status": 2 })),
            (&mark, json!({ "Score": number % 3, "Comments": number.to_string() })),
            (&task, json!({ "Status": 3 })),
        ];
        let request = |(place, (url, body)): (usize, _)| {
            let (id, headers) = (place.to_string(), json!({ "if-match": "*" }));
            json!({ "id": id, "atomicityGroup": "all", "method": "patch", "url": url, "headers": headers, "body": body })
        };
        let requests: Value = steps.into_iter().enumerate().map(request).collect();
        let batch = server.bearer(&self.token).request("POST", "$batch").json(json!({ "requests": requests }));
        let reply = batch.try_send().ok()?.expect(200).json();
        assert!((0..3).all(|place| reply["responses"][place]["status"] == 204), "{reply}");
        self.acknowledged = number;
        Some(())
    }

    fn check(&mut self, admin: &Client) {
        let [mark, answer] = self.urls().map(|url| admin.read(&url));
        let stored: usize = mark["Comments"].as_str().unwrap().parse().unwrap();
        // The write that was under way may have committed, but then all of it has.
        assert!([self.acknowledged, self.acknowledged + 1].contains(&stored), "{stored} after {}", self.acknowledged);
        assert_eq!([&mark["Score"], &answer["ActualScore"]], [stored % 3; 2]);
        assert_eq!(self.entries(admin), self.earlier_entries + stored);
        self.acknowledged = stored;
    }
}

/// Submits one file over and over, under names that count up.
struct Entrant {
    token: String,
    user: i64,
    queue: i64,
    file: Value,
    acknowledged: usize,
}

impl Worker for Entrant {
    fn write(&mut self, server: &Client) -> Option<()> {
        let url = format!("repo/v1/evaluation/submission?etag={}", self.file["etag"].as_str().unwrap());
        let name = (self.acknowledged + 1).to_string();
        let body = json!({ "evaluationId": self.queue, "entityId": self.file["id"], "versionNumber": 1, "name": name });
        let reply = server.bearer(&self.token).on("rest").request("POST", &url).json(body).try_send().ok()?;
        assert!(id(&reply.expect(201).json()) > 0);
        self.acknowledged += 1;
        Some(())
    }

    fn check(&mut self, admin: &Client) {
        let own = format!("Submissions?$filter=UserID eq {}", self.user);
        let stored = count(admin, &own);
        assert!([self.acknowledged, self.acknowledged + 1].contains(&stored), "{stored} after {}", self.acknowledged);
        assert_eq!(admin.read(&format!("{own}&$orderby=ID desc&$top=1"))["value"][0]["Name"], stored.to_string());
        assert_eq!(count(admin, &format!("{own} and not Contributors/any()")), 0);
        self.acknowledged = stored;
    }
}

fn assert_totals_add_up(admin: &Client) {
    let results = admin.rows("Results?$filter=Answers/any()&$select=TotalScore&$expand=Answers($select=ActualScore)");
    assert!(!results.is_empty());
    for result in results {
        let scores = result["Answers"].as_array().unwrap().iter().filter_map(|answer| answer["ActualScore"].as_i64());
        assert_eq!(result["TotalScore"], scores.sum::<i64>(), "{result}");
    }
}

/// Returns an admin's token too. Some of the scorers share a result, and so its total.
fn hire(contest: &Contest) -> (Vec<Box<dyn Worker>>, String) {
    let (server, admin) = (&contest.server, contest.server.admin());
    let token = |name: &str| server.folder.run(&["token", "add", name]).ok();
    server.role("scorer");
    let mut workers = Vec::<Box<dyn Worker>>::new();
    for mark in admin.rows(&format!("ScoringResults?$filter={UNMODERATED}&$orderby=ResultID,QuestionID&$top=4")) {
        let mut scorer = Scorer { token: token("scorer"), mark, earlier_entries: 0, acknowledged: 0 };
        scorer.earlier_entries = scorer.entries(&admin);
        workers.push(Box::new(scorer));
    }
    for person in contest.entrants(["first entrant", "second entrant"]) {
        let (token, file) = (token(&person.name), person.work().clone());
        workers.push(Box::new(Entrant { token, user: person.id, queue: contest.queue, file, acknowledged: 0 }));
    }
    workers.iter_mut().for_each(|worker| worker.write(&admin).unwrap());
    (workers, token("admin"))
}

#[test]
fn no_acknowledged_write_is_lost_and_none_is_left_half_done() {
    let contest = Contest::on(Server::demo(), json!({}));
    let (mut workers, admin) = hire(&contest);
    let (mut server, mut random) = (contest.server, fastrand::Rng::with_seed(9));
    for kill in 1..=KILLS {
        let (folder, client) = (Arc::clone(&server.folder), &server.anonymous());
        std::thread::scope(|scope| {
            let (progress, acknowledgements) = mpsc::channel();
            for worker in &mut workers {
                let progress = progress.clone();
                scope.spawn(move || while worker.write(client).is_some() && progress.send(()).is_ok() {});
            }
            drop(progress);
            // Counting replies, rather than time, puts the kill among writes on a machine of any speed.
            (0..random.usize(1..12)).for_each(|_| acknowledgements.recv().unwrap());
            std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
            // Dropping a server sends it SIGKILL.
            drop(server);
        });
        server = Server::start(folder, &["serve"]);
        let admin = server.anonymous().bearer(&admin);
        workers.iter_mut().for_each(|worker| worker.check(&admin));
        assert_totals_add_up(&admin);
        // PostgreSQL has not been killed, and has no such check.
        if kill % 10 == 0 && server.folder.database_url().is_none() {
            assert_sound(&server.folder);
        }
    }
}
