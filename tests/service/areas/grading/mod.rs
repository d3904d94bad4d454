//! What we send to graders, and what we make of their answers.

mod attempts;
mod content;
mod contributors;
mod faults;
mod files;
mod pages;
mod recovery;
mod replies;
mod requests;
mod settings;

use serde_json::{Value, json};

use crate::harness::contest::{Contest, Person, clocked_server};
use crate::harness::grader::{Answer, Call, Grader};
use crate::harness::{Reply, eventually};

/// An exercise of 10 points, and a learner. Tries follow each other at once.
struct Exercise {
    contest: Contest,
    grader: Grader,
    ann: Person,
    id: i64,
}

const AT_ONCE: [&str; 2] = ["--grader-retry-ms", "0"];

impl Exercise {
    fn new(script: impl Fn(&Call) -> Answer + Send + Sync + 'static) -> Self {
        Self::with(&AT_ONCE, json!({}), script)
    }

    /// `flags` are for the server, and `queue` has more fields for the queue.
    fn with(flags: &[&str], queue: Value, script: impl Fn(&Call) -> Answer + Send + Sync + 'static) -> Self {
        let (contest, grader) = (Contest::on(clocked_server(flags), queue), Grader::start(script));
        contest.grade_by(&grader, json!({}));
        let [ann] = contest.entrants(["ann"]);
        Self { id: contest.queue, contest, grader, ann }
    }

    /// Its grader answers with the form's field `reply`.
    fn echoing() -> Self {
        Self::new(echo)
    }

    #[track_caller]
    fn submit(&self, fields: &[(&str, &str)]) -> Value {
        self.ann.answer(self.id, fields).expect(201).json()
    }

    #[track_caller]
    fn regrade(&self, submission: &Value) -> Value {
        let address = format!("submissions/{}/regrade/", submission["id"]);
        self.contest.organiser.api().request("POST", &address).send().expect(200).json()
    }

    /// Opens the page, and returns the address that its form posts to. `query` is empty or starts with `?`.
    #[track_caller]
    fn open_form(&self, learner: &Person, query: &str) -> String {
        learner.api().get(&format!("exercises/{}/page/{query}", self.id)).expect(200);
        self.last_sent("post_url")
    }

    /// As a sandboxed frame does, with no credentials.
    fn post(&self, address: &str, reply: &str) -> Reply {
        self.contest.server.anonymous().request("POST", address).form(&[("reply", reply)]).send()
    }

    fn last_sent(&self, parameter: &str) -> String {
        self.grader.last().parameter(parameter).to_owned()
    }

    /// The submission's result, once its `field` has this value.
    fn once(&self, submission: &Value, field: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        eventually(&format!("{field} = {value}"), || self.ann.result(submission)[field] == value);
        self.ann.result(submission)
    }

    /// Waits for the message that ends a failed sending, and returns its text.
    fn complaint(&self) -> String {
        let messages = || self.contest.organiser.odata.rows("Notifications?$filter=Subject eq 'A grader is failing'");
        eventually("a message to the organiser", || !messages().is_empty());
        messages()[0]["Body"].as_str().unwrap().to_owned()
    }

    fn leaderboard(&self) -> Vec<(String, f64)> {
        let entry = |row: &Value| (row["Name"].as_str().unwrap().to_owned(), row["Score"].as_f64().unwrap());
        self.contest.organiser.odata.rows("Leaderboard?$orderby=Rank").iter().map(entry).collect()
    }
}

fn echo(call: &Call) -> Answer {
    Answer::html(call.field("reply").unwrap_or("The exercise"))
}

fn one_attempt() -> Value {
    json!({ "quota": { "submissionLimit": 1 } })
}

fn borrowed(pairs: &[(String, String)]) -> Vec<(&str, &str)> {
    pairs.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect()
}
