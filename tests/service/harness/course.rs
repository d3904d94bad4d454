//! An exercise whose grader accepts everything, so that a test can call back in its place.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::contest::{Contest, Person, clocked_server, merged};
use super::grader::{Answer, Call, Grader};
use super::{Client, Reply};

pub const FORM: &str = "application/x-www-form-urlencoded";
pub const FULL_MARKS: &str = "points=10&max_points=10";

type Script = Box<dyn FnOnce(&Call) -> Answer + Send>;

/// The exercise is worth 10 points, and Ann may submit to it.
pub struct Course {
    pub contest: Contest,
    pub grader: Grader,
    pub ann: Person,
    next_answer: Arc<Mutex<Option<Script>>>,
}

impl Course {
    /// `flags` are for `serve`.
    pub fn open(flags: &[&str]) -> Self {
        Self::at("127.0.0.1", flags)
    }

    /// With the grader on this loopback address.
    pub fn at(host: &str, flags: &[&str]) -> Self {
        Self::on(Contest::on(clocked_server(flags), json!({})), host)
    }

    pub fn with_limit(most: i64) -> Self {
        Self::on(Contest::with_limit(most), "127.0.0.1")
    }

    fn on(contest: Contest, host: &str) -> Self {
        let next_answer = Arc::<Mutex<Option<Script>>>::default();
        let planned = Arc::clone(&next_answer);
        let grader = Grader::start_at(host, move |call| {
            let script = planned.lock().unwrap().take();
            script.map_or_else(Answer::accepted, |script| script(call))
        });
        contest.grade_by(&grader, json!({}));
        let [ann] = contest.entrants(["ann"]);
        Self { contest, grader, ann, next_answer }
    }

    pub fn crash_and_restart(self, flags: &[&str]) -> Self {
        let contest = self.contest.crash_and_restart(flags);
        Self { ann: contest.person("ann"), contest, ..self }
    }

    pub fn answer_next(&self, script: impl FnOnce(&Call) -> Answer + Send + 'static) {
        *self.next_answer.lock().unwrap() = Some(Box::new(script));
    }

    pub fn set_grader(&self, settings: Value) {
        self.contest.grade_by(&self.grader, settings);
    }

    /// It has the same grader and learners.
    pub fn another_exercise(&self) -> i64 {
        let Contest { organiser, project, participants, .. } = &self.contest;
        let queue = organiser.queue(project, "Currents", json!({}));
        organiser.grant_on_queue(queue, *participants, &["READ", "SUBMIT"]);
        let settings = json!({ "serviceUrl": self.grader.url(), "maxPoints": 10 });
        self.contest.admin().repo.put(&format!("evaluation/{queue}/grader"), settings).expect(200);
        queue
    }

    /// Ann opens the page. Returns the address that the grader was given.
    pub fn view(&self, query: &str) -> String {
        self.ann.api().get(&format!("exercises/{}/page/{query}", self.contest.queue)).expect(200);
        self.last_sent("submission_url")
    }

    /// Returns the id of Ann's new submission, and the address that the grader was given.
    pub fn submit(&self) -> (i64, String) {
        self.submit_as(&self.ann, "")
    }

    pub fn submit_as(&self, learner: &Person, query: &str) -> (i64, String) {
        let request = learner.api().request("POST", &format!("exercises/{}/submit/{query}", self.contest.queue));
        let told = request.form(&[("answer", "1")]).send().expect(201).json();
        (told["id"].as_i64().unwrap(), self.last_sent("submission_url"))
    }

    pub fn last_sent(&self, parameter: &str) -> String {
        self.grader.last().parameter(parameter).to_owned()
    }

    pub fn requests(&self) -> usize {
        self.grader.calls().len()
    }

    pub fn stranger(&self) -> Client {
        self.contest.server.anonymous()
    }

    /// Posts fields that are URL-encoded already, with no credentials.
    pub fn call(&self, url: &str, fields: &str) -> Reply {
        self.stranger().request("POST", url).body(FORM, fields).send()
    }

    /// Gives full marks.
    pub fn call_with(&self, jwt: &str, url: &str) -> Reply {
        self.stranger().bearer(jwt).request("POST", url).body(FORM, FULL_MARKS).send()
    }

    /// As Ann sees it.
    pub fn state(&self, submission: i64) -> Value {
        self.ann.api().read(&format!("submissions/{submission}/"))
    }

    /// The status, grade and feedback.
    pub fn outcome(&self, submission: i64) -> Value {
        let state = self.state(submission);
        json!([state["status"], state["grade"], state["feedback"]])
    }

    pub fn submissions(&self) -> usize {
        self.contest.admin().odata.rows("Submissions").len()
    }

    /// What a grader should be told of the exercise.
    pub fn description(&self, max_submissions: i64) -> Value {
        let (id, name) = (self.contest.queue, "Heights");
        let url = format!("{}exercises/{id}/", self.ann.api().root);
        merged(
            json!({ "id": id, "url": url, "html_url": format!("{url}page/"), "difficulty": "" }),
            json!({ "display_name": name, "hierarchical_name": name, "max_points": 10, "max_submissions": max_submissions }),
        )
    }
}

/// An address, and its token.
pub fn split(url: &str) -> (&str, &str) {
    url.split_once("?token=").unwrap()
}

#[track_caller]
pub fn succeeds(reply: Reply) {
    assert_eq!(reply.expect(200).json(), json!({ "success": true, "errors": [] }));
}

/// The fields that a callback's errors name.
#[track_caller]
pub fn complaints(reply: Reply) -> Vec<String> {
    let body = reply.expect(200).json();
    assert_eq!(body["success"], false, "{body}");
    let field = |error: &Value| error.as_str().unwrap().split_once(": ").unwrap().0.to_owned();
    body["errors"].as_array().unwrap().iter().map(field).collect()
}

#[track_caller]
pub fn detail(reply: Reply, status: u16, words: &str) {
    let body = reply.expect(status).json();
    assert!(body["detail"].as_str().is_some_and(|detail| detail.contains(words)), "{body} should have {words:?}");
}
