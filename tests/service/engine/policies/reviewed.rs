//! The world's programs, contributions and moderated tasks.

use serde_json::{Value, json};

use super::battery::TELLTALE;
use super::model::WORD;
use super::world::World;
use crate::harness::Client;
use crate::harness::moderation::{SAVED, Task, call, judge};

/// The viewers review this one. Its question and rubric are used by no other.
pub const REVIEWED: Task = Task { question: 2, result: 800 };
/// The rival reviews this one.
const UNREVIEWED: Task = Task { question: 1, result: 801 };

fn config(reviewers: &[i64]) -> Value {
    let reviewers: Vec<_> = reviewers.iter().map(i64::to_string).collect();
    json!({ "reviewLevels": [{ "name": WORD, "reviewers": reviewers }] })
}

impl World {
    /// Each way for a viewer to be concerned in a contribution, and some in which none is.
    pub(super) fn stage_reviews(&mut self) {
        let viewers = ["participant", "compliance", "scorer"].map(|role| self.server.role(role));
        let (ids, rival) = (viewers.each_ref().map(|viewer| viewer.id), [self.rival().id]);
        let [ours, once_ours, theirs] = [&ids[..], &ids, &rival].map(|reviewers| self.program(reviewers));
        self.hidden.program = theirs;

        self.contribute(&self.owner, ours);
        let edited = self.submit_content(&self.owner, ours);
        let content = self.server.admin().read(&format!("Contents({})", edited["ContentID"]));
        let edit = json!({
            "contribution": { "identifier": edited["Identifier"] },
            "content": { "versionKey": content["VersionKey"].to_string(), "creator": WORD },
        });
        call(&self.owner, "contribution/update", edit).expect(200);

        let reused = json!({ "programId": theirs.to_string(), "userId": self.owner.id.to_string(), "contentId": content["Identifier"] });
        call(&self.owner, "contribution/create", json!({ "contribution": reused })).expect(200);

        let in_a_round = self.submit_content(&self.owner, once_ours);
        let change = json!({ "program_id": once_ours.to_string(), "config": config(&rival) });
        call(&self.server.admin(), "update", change).expect(200);
        self.submit_content(&self.owner, once_ours);
        self.submit_content(&self.owner, theirs);

        self.moderate(UNREVIEWED, theirs);
        let shared = [edited, in_a_round, self.moderate(REVIEWED, ours)];
        for viewer in &viewers {
            let own = self.submit_content(viewer, theirs);
            self.facts.contributions.extend(shared.iter().chain([&own]).map(|seen| (viewer.id, seen.clone())));
        }
    }

    /// Adds to and judges what only the rival reviews.
    pub fn change_hidden_reviews(&self) {
        for verdict in ["Approved", "Rejected"] {
            judge(&self.rival(), &self.submit_content(&self.owner, self.hidden.program), verdict).expect(200);
        }
    }

    /// Scorers see the task that this changes.
    pub fn change_hidden_moderation(&self) {
        let admin = self.server.admin();
        UNREVIEWED.score(&admin, TELLTALE);
        judge(&self.rival(), &admin.rows(&format!("{}/Contributions", UNREVIEWED.url()))[0], "Approved").expect(200);
    }

    fn program(&self, reviewers: &[i64]) -> i64 {
        let made = call(&self.server.admin(), "create", json!({ "name": WORD, "config": config(reviewers) }));
        made.expect(200).json()["result"]["program_id"].as_str().unwrap().parse().unwrap()
    }

    fn newest_contribution(&self) -> Value {
        self.server.admin().read("Contributions?$orderby=ID desc&$top=1")["value"][0].take()
    }

    fn contribute(&self, by: &Client, program: i64) -> Value {
        let request = json!({
            "contribution": { "programId": program.to_string(), "userId": by.id.to_string() },
            "content": { "name": WORD, "mimeType": "text/plain", "primaryCategory": WORD, "body": WORD },
        });
        call(by, "contribution/create", request).expect(200);
        self.newest_contribution()
    }

    fn submit_content(&self, by: &Client, program: i64) -> Value {
        let made = self.contribute(by, program);
        call(by, "contribution/review", json!({ "contribution": { "identifier": made["Identifier"] } })).expect(200);
        made
    }

    /// Makes the task, in an assessment of its own, and saves it.
    pub(super) fn moderate(&self, task: Task, program: i64) -> Value {
        let admin = self.server.admin();
        admin.post("Assessments", json!({ "ID": task.result, "ModerationProgramID": program })).expect(201);
        let answers = json!([{ "QuestionID": task.question, "Text": WORD }]);
        admin
            .post("Results", json!({ "ID": task.result, "AssessmentID": task.result, "Answers": answers }))
            .expect(201);
        task.score(&admin, 5);
        task.set(&admin, SAVED);
        self.newest_contribution()
    }
}
