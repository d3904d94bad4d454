//! A moderated assessment beside an unmoderated one, and the people who score and review.

use serde_json::{Value, json};

use super::demo::set_status;
use super::rows::{pick, pick_each};
use super::{Client, Reply, Server};

pub const UNSCORED: i64 = 0;
pub const LOCKED: i64 = 1;
pub const SAVED: i64 = 2;
pub const SCORED: i64 = 3;

/// What every verdict says.
pub const REMARK: &str = "See the second paragraph.";

/// The first three are moderated.
pub const TASK: Task = Task { question: 1, result: 1 };
pub const OTHER_TASK: Task = Task { question: 1, result: 2 };
pub const NO_RUBRIC: Task = Task { question: 3, result: 2 };
pub const UNMODERATED: Task = Task { question: 1, result: 3 };

/// Each rubric is out of 10, and has the number of its question.
const SHEETS: [(&str, &str); 6] = [
    ("Assessments.csv", "ID,Name\n1,Finals\n2,Practice\n"),
    ("Rubrics.csv", "ID,MaxScore\n1,10\n2,10\n"),
    ("Dimensions.csv", "ID,RubricID,Order,MaxScore\n1,1,1,4\n2,1,2,6\n3,2,1,10\n"),
    ("Questions.csv", "ID,RubricID,MaxScore,Text\n1,1,10,Why?\n2,2,10,How?\n3,,10,When?\n"),
    ("Results.csv", "ID,AssessmentID\n1,1\n2,1\n3,2\n"),
    ("Answers.csv", "QuestionID,ResultID,Text\n1,1,Because.\n2,1,Thus.\n1,2,Why not?\n3,2,Soon.\n1,3,Who knows?\n"),
];

#[derive(Clone, Copy)]
pub struct Task {
    pub question: i64,
    pub result: i64,
}

impl Task {
    fn key(self) -> String {
        format!("QuestionID={},ResultID={}", self.question, self.result)
    }

    pub fn url(self) -> String {
        format!("ScoringTasks({})", self.key())
    }

    pub fn mark(self) -> String {
        format!("ScoringResults({},RubricID={})", self.key(), self.question)
    }

    pub fn dimension(self) -> String {
        format!("DimensionScores({},RubricID={},Order=1)", self.key(), self.question)
    }

    pub fn answer(self) -> String {
        format!("Answers({},BlockNumber=1,Occurrence=1)", self.key())
    }

    /// Opens the ScoringResult, and changes it with its current stamp.
    pub fn edit(self, by: &Client, mut changes: Value) -> Reply {
        changes["ModifiedDateTime"] = by.rows(&format!("{}/ScoringResult", self.url()))[0]["ModifiedDateTime"].take();
        by.patch(&self.mark(), changes)
    }

    #[track_caller]
    pub fn score(self, by: &Client, score: i64) {
        self.edit(by, json!({ "Score": score })).expect(204);
    }

    #[track_caller]
    pub fn set(self, by: &Client, status: i64) {
        set_status(by, &self.url(), status);
    }

    #[track_caller]
    pub fn save(self, by: &Client, score: i64) {
        self.score(by, score);
        self.set(by, SAVED);
    }
}

/// A mode, and the names of the reviewers.
pub type Level<'a> = (&'a str, &'a [&'a str]);

pub struct Panel {
    pub server: Server,
    pub admin: Client,
    pub program: Value,
}

impl Panel {
    pub fn of(levels: &[Level]) -> Self {
        let server = Server::empty();
        server.folder.import(&SHEETS).ok();
        let mut panel = Self { admin: server.admin(), server, program: Value::Null };
        let request = json!({ "name": "Second marking", "config": panel.config(levels) });
        panel.program = call(&panel.admin, "create", request).expect(200).json()["result"]["program_id"].take();
        let program = &panel.admin.rows("Programs")[0]["ID"];
        panel.admin.patch("Assessments(1)", json!({ "ModerationProgramID": program })).expect(204);
        panel
    }

    /// One level, with Ann alone.
    pub fn of_ann() -> Self {
        Self::of(&[("all", &["ann"])])
    }

    pub fn config(&self, levels: &[Level]) -> Value {
        let level = |(mode, names): &Level| {
            let reviewers: Value = names.iter().map(|name| self.user(name).id.to_string()).collect();
            json!({ "name": names.join(" and "), "mode": mode, "reviewers": reviewers })
        };
        json!({ "reviewLevels": levels.iter().map(level).collect::<Value>() })
    }

    #[track_caller]
    pub fn set_levels(&self, levels: &[Level]) {
        call(&self.admin, "update", json!({ "program_id": self.program, "config": self.config(levels) })).expect(200);
    }

    /// A name that starts with `marker` is a scorer's, and any other but `admin` a participant's.
    pub fn user(&self, name: &str) -> Client {
        self.server.user(name, if name.starts_with("marker") { "scorer" } else { "participant" })
    }

    pub fn users<const N: usize>(&self, names: [&str; N]) -> [Client; N] {
        names.map(|name| self.user(name))
    }

    /// Oldest first.
    pub fn contributions(&self, task: Task) -> Vec<Value> {
        self.admin.rows(&format!("{}/Contributions?$orderby=ID", task.url()))
    }

    #[track_caller]
    pub fn latest(&self, task: Task) -> Value {
        self.contributions(task).pop().expect("the task has no contribution")
    }

    /// The status and the round of each contribution.
    pub fn rounds(&self, task: Task) -> Value {
        pick_each(&self.contributions(task), &["Status", "Round"])
    }

    /// Of the latest contribution, oldest first.
    pub fn reviews(&self, task: Task, properties: &[&str]) -> Value {
        let url = format!("Contributions({})/Reviews?$orderby=ID", self.latest(task)["ID"]);
        pick_each(&self.admin.rows(&url), properties)
    }

    /// The names of those in the task's latest round, in alphabetical order.
    pub fn reviewers(&self, task: Task) -> Vec<Value> {
        let url = format!("Contributions({})/LatestReviewers?$expand=User&$orderby=User/Name", self.latest(task)["ID"]);
        self.admin.rows(&url).iter_mut().map(|reviewer| reviewer["User"]["Name"].take()).collect()
    }

    /// Invokes `RestartReview` or `WithdrawContribution` on the task's latest contribution.
    pub fn invoke(&self, by: &Client, action: &str, task: Task) -> Reply {
        by.post(action, json!({ "ContributionID": self.latest(task)["ID"] }))
    }

    /// The task's status, and the score that counts, which is checked against the result's total.
    #[track_caller]
    pub fn state(&self, task: Task) -> (i64, i64) {
        let found = self.admin.read(&format!("{}?$expand=Answer,Result", task.url()));
        assert_eq!(found["Answer"][0]["ActualScore"], found["Result"]["TotalScore"]);
        (found["Status"].as_i64().unwrap(), found["Result"]["TotalScore"].as_i64().unwrap())
    }

    /// A verdict on the task's latest contribution.
    pub fn judge(&self, by: &Client, task: Task, status: &str) -> Reply {
        judge(by, &self.latest(task), status)
    }

    #[track_caller]
    pub fn approve(&self, by: &Client, task: Task) {
        self.judge(by, task, "Approved").expect(200);
    }

    /// Everything about a task that a refusal must leave alone.
    pub fn snapshot(&self, task: Task) -> Value {
        let expand = "Answer,Result,AuditEvents,ScoringResult($expand=DimensionScores),Contributions($expand=Reviews)";
        let found = self.admin.read(&format!("{}?$expand={expand}", task.url()));
        pick(&found, &["Status", "Answer", "Result", "AuditEvents", "ScoringResult", "Contributions"])
    }
}

/// `operation` is below `/api/program/v1/`.
pub fn call(by: &Client, operation: &str, request: Value) -> Reply {
    by.on("rest").post(&format!("api/program/v1/{operation}"), json!({ "request": request }))
}

/// `contribution` is a row of Contributions.
pub fn judge(by: &Client, contribution: &Value, status: &str) -> Reply {
    let review = json!({
        "contributionId": contribution["Identifier"],
        "reviewerId": by.id.to_string(),
        "status": status,
        "publishComments": REMARK,
    });
    call(by, "contribution/update", json!({ "review": review }))
}

/// Checks that a call was refused for who made it, or for the state that it found.
#[track_caller]
pub fn turned_down(reply: Reply) {
    let refusal = (reply.status, reply.json()["params"]["err"].take());
    let expected = [(403, json!("ERR_FORBIDDEN")), (400, json!("ERR_CONTRIBUTION_INVALID_STATE"))];
    assert!(expected.contains(&refusal), "{}", reply.text());
}
