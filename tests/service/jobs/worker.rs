//! One tenant's worker: its kinds of job side by side, its holds, its back-off and its log.

use std::net::TcpListener;

use serde_json::json;

use crate::harness::contest::{Contest, Person, accepted, clocked_server};
use crate::harness::demo::{ESSAY_ID, task_url};
use crate::harness::grader::{Answer, Gate, Grader};
use crate::harness::smtp::{Fault, MailServer};
use crate::harness::{Server, eventually};

/// [`crate::harness::contest::START`] in milliseconds.
const START: i64 = 1_926_244_800_000;
const NO_TIMEOUT: [&str; 2] = ["--grader-timeout-ms", "600000"];

/// Each submission of this team sends Bob a receipt by mail.
struct Pair {
    contest: Contest,
    ann: Person,
    bob: Person,
    team: i64,
}

impl Pair {
    fn new(settings: &[&str]) -> Self {
        let contest = Contest::on(clocked_server(settings), json!({}));
        let [ann, bob] = contest.entrants(["ann", "bob"]);
        contest.server.folder.run(&["user", "email", "bob", "bob@example.org"]).ok();
        let team = contest.team("Otters", &[&ann, &bob]);
        Self { contest, ann, bob, team }
    }

    fn submit(&self) -> i64 {
        accepted(self.contest.together(&self.ann, self.team, &[&self.bob]))
    }

    fn set_clock(&self, seconds_from_start: i64) {
        self.contest.set_time(&format!("2031-01-15T12:{:02}:{:02}Z", seconds_from_start / 60, seconds_from_start % 60));
    }

    fn wait_until_due_at(&self, seconds_from_start: i64) {
        let due = (START + seconds_from_start * 1_000).to_string();
        eventually(&format!("an item due at {seconds_from_start}"), || self.outbox("Due") == [due.as_str()]);
    }

    fn outbox(&self, column: &str) -> Vec<String> {
        self.contest.server.folder.sql(&format!(r#"SELECT "{column}" FROM "Outbox""#))
    }
}

fn hanging_grader() -> (Gate, Grader) {
    let gate = Gate::default();
    let closed = gate.clone();
    let grader = Grader::start(move |_| {
        closed.wait();
        Answer::points(1, 1)
    });
    (gate, grader)
}

#[test]
fn a_silent_mail_server_holds_up_no_grading() {
    let mail = MailServer::start(&[Fault::Silence]);
    let grader = Grader::start(|_| Answer::points(1, 1));
    let pair = Pair::new(&mail.settings());
    pair.contest.grade_by(&grader, json!({}));
    pair.submit();
    eventually("the first mail", || mail.attempts() == 1);
    let second = json!({ "id": pair.submit() });
    eventually("the second grade", || pair.ann.result(&second)["grade"] == 10);
    assert_eq!(mail.attempts(), 1);
}

#[test]
fn a_hanging_grader_holds_up_no_mail() {
    let mail = MailServer::start(&[]);
    let (_gate, grader) = hanging_grader();
    let pair = Pair::new(&[&mail.settings()[..], &NO_TIMEOUT, &["--max-grader-calls", "1"]].concat());
    pair.contest.grade_by(&grader, json!({}));
    pair.submit();
    grader.call(0);
    pair.submit();
    assert_eq!((mail.wait_for(2).len(), grader.calls().len()), (2, 1));
}

#[test]
fn a_silent_mail_server_holds_up_no_lease() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("smtp://{}", silent.local_addr().unwrap());
    let server = Server::demo_with(&["--smtp-url", &url, "--mail-from", "scorebook@example.org"]);
    let scorer = server.role("scorer");
    server.folder.run(&["user", "email", "scorer", "scorer@example.org"]).ok();
    server.folder.sql(&format!(
        r#"INSERT INTO "Notifications" ("ID", "UserID", "CreatedOn", "Subject", "Body") VALUES (9000, {}, {}, 'Hello', '')"#,
        scorer.id,
        i64::from(i32::MAX) * 10_000,
    ));
    server
        .folder
        .sql(r#"INSERT INTO "Outbox" ("Kind", "Subject", "Lane", "Due", "Attempts") VALUES ('mail', 9000, '', 0, 0)"#);
    silent.set_nonblocking(true).unwrap();
    let mut connection = None;
    eventually("a call to the mail server", || {
        connection = silent.accept().ok();
        connection.is_some()
    });

    let claim = json!({ "Filter": format!("QuestionID eq {ESSAY_ID}"), "LeaseSeconds": 1 });
    let task = task_url(&scorer.post("ClaimScoringTask", claim).expect(200).json());
    eventually("the end of the lease", || scorer.read(&task)["Status"] == 0);
    assert!(!server.log().contains("could not send mail"), "{}", server.log());
}

#[test]
fn an_item_stays_held_while_its_call_lasts() {
    let (gate, grader) = hanging_grader();
    let pair = Pair::new(&NO_TIMEOUT);
    pair.contest.grade_by(&grader, json!({}));
    let submission = json!({ "id": accepted(pair.contest.alone(&pair.ann)) });
    grader.call(0);
    pair.wait_until_due_at(6);
    // The first hold has not ended yet, so only a renewal can move it.
    pair.set_clock(5);
    pair.wait_until_due_at(11);
    pair.set_clock(600);
    pair.wait_until_due_at(606);
    gate.open();
    eventually("the grade", || pair.ann.result(&submission)["grade"] == 10);
    assert_eq!((grader.calls().len(), pair.outbox("ID").len()), (1, 0));
}

#[test]
fn mail_backs_off_from_the_attempts_that_its_row_has_had() {
    let mail = MailServer::start(&[Fault::Reply("451 later"); 3]);
    let pair = Pair::new(&mail.settings());
    pair.submit();
    pair.wait_until_due_at(5);
    pair.set_clock(5);
    pair.wait_until_due_at(5 + 10);
    // As another server, or an earlier release, would have left it after its fourth failure.
    pair.contest.server.folder.sql(r#"UPDATE "Outbox" SET "Attempts" = 4, "Due" = 0"#);
    pair.wait_until_due_at(5 + 80);
    pair.set_clock(5 + 80);
    assert_eq!((mail.wait_for(1).len(), mail.attempts()), (1, 4));
}

#[test]
fn a_lasting_fault_is_logged_once() {
    let pair = Pair::new(&[]);
    let server = &pair.contest.server;
    server
        .folder
        .sql(r#"INSERT INTO "Outbox" ("Kind", "Subject", "Lane", "Due", "Attempts") VALUES ('grade', 404, '', 0, 0)"#);
    for seconds in [0, 10, 20, 30] {
        pair.set_clock(seconds);
        pair.wait_until_due_at(seconds + 6);
    }
    eventually("the log", || server.log().contains("There is no Grading 404"));
    assert_eq!(server.log().matches("could not send submissions to graders").count(), 1, "{}", server.log());
}
