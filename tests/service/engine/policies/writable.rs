//! More rows for the world, so that each rule about writing has cases on both sides.

use serde_json::json;

use super::model::WORD;
use super::world::{PRIVATE, World};
use crate::harness::contest::id;
use crate::harness::moderation::{SCORED, Task};

/// The id of a group, an assessment, a rubric and a question that nothing refers to.
pub const UNUSED: i64 = 700;

pub struct Writable {
    /// Projects that have no challenge yet.
    pub projects: Vec<i64>,
    /// Teams that are registered for no challenge.
    pub teams: Vec<i64>,
    /// A file that the crew may download, and one that only its owner may.
    pub files: [i64; 2],
    /// A queue to which nobody has submitted, so that anyone can submit alone.
    pub empty_queue: i64,
}

impl World {
    pub(super) fn stage_writable(&self) -> Writable {
        self.stage_unused_rows();
        let finalised = Task { question: 1, result: 802 };
        self.moderate(finalised, self.hidden.program);
        finalised.set(&self.server.admin(), SCORED);

        let [private, shared, contested] =
            ["private", "shared", "contested"].map(|name| self.entity("Project", name, json!({})));
        let list = format!("repo/v1/entity/{shared}/acl");
        self.grant([&list, &list], &[self.crew], &["CREATE", "DOWNLOAD"]);
        let nobody_else = self.make("team", json!({ "name": "contestants" }));
        self.make("challenge", json!({ "projectId": contested, "participantTeamId": nobody_else }));
        let files = [shared, private].map(|project| self.file(project, "entry", WORD));

        let judged_queue = self.queue("judged by the crew", shared, true);
        self.grant_on_queue(judged_queue, &[self.crew], &[PRIVATE, "UPDATE_SUBMISSION"]);
        self.submit(judged_queue, files[0], self.rivals, &[]);
        let empty_queue = self.queue("empty", shared, true);
        self.grant_on_queue(empty_queue, &[self.crew, self.stranger()], &["SUBMIT"]);

        let mut teams = vec![self.entrants];
        for leader in ["participant", "compliance", "scorer"] {
            let team =
                self.server.role(leader).on("rest").post("repo/v1/team", json!({ "name": format!("{leader}s") }));
            teams.push(id(&team.expect(201).json()));
        }
        Writable { projects: vec![private, shared], teams, files, empty_queue }
    }

    fn stage_unused_rows(&self) {
        let admin = self.server.admin();
        for set in ["Groups", "Assessments", "Rubrics", "Questions"] {
            admin.post(set, json!({ "ID": UNUSED })).expect(201);
        }
        admin.post("Dimensions", json!({ "RubricID": UNUSED })).expect(201);
    }
}
