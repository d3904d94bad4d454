//! A tenant with rows in every set. One user of each role, a viewer, holds the same grants as the others.

use serde_json::{Value, json};

use super::battery::TELLTALE;
use super::model::WORD;
use crate::harness::contest::id;
use crate::harness::synapse::handle;
use crate::harness::{Client, Server};

pub const ROLES: [&str; 4] = ["participant", "compliance", "scorer", "reporter"];
pub const SIGNED_IN: i64 = 273_948;
pub const PUBLIC: i64 = 273_949;
pub const PRIVATE: &str = "READ_PRIVATE_SUBMISSION";
/// Results that are nobody's. A viewer's own has the viewer's id.
const STRANGERS_RESULTS: [i64; 2] = [900, 901];

/// The ids of what the viewers were let into, noted as it was staged.
#[derive(Default)]
pub struct Facts {
    pub projects: Vec<Value>,
    pub challenges: Vec<Value>,
    pub folders: Vec<Value>,
    pub queues: Vec<Value>,
    pub leaderboards: Vec<Value>,
    pub submissions: Vec<Value>,
    /// A viewer, and the row of a contribution that concerns them.
    pub contributions: Vec<(i64, Value)>,
}

pub struct World {
    pub server: Server,
    pub facts: Facts,
    /// Owns every project, queue and team.
    pub owner: Client,
    /// The owner and the viewers.
    pub crew: i64,
    /// The owner and two who are no viewers.
    pub rivals: i64,
    /// Everyone, as the participants of every challenge.
    pub entrants: i64,
    /// No viewer may read these.
    pub hidden: Hidden,
}

#[derive(Default)]
pub struct Hidden {
    pub project: i64,
    /// It has two versions, and is what the crew submitted.
    pub file: i64,
    pub challenge: i64,
    pub queue: i64,
    /// A queue that has a grader.
    pub exercise: i64,
    /// Only the rival reviews for it.
    pub program: i64,
    /// Of the rivals, in the queues whose leaderboards are hidden too.
    pub submissions: Vec<i64>,
}

impl World {
    pub fn stage() -> Self {
        Self::stage_on(Server::empty())
    }

    /// `server` has an empty tenant.
    pub fn stage_on(server: Server) -> Self {
        let owner = server.user("owner", "participant").on("rest");
        let (facts, hidden, crew, rivals, entrants) = Default::default();
        let mut world = Self { server, owner, facts, hidden, crew, rivals, entrants };
        world.stage_scoring();
        world.crew = world.team("crew", &world.viewers());
        world.rivals = world.team("rivals", &[world.stranger(), world.rival().id]);
        let everyone = [world.viewers(), vec![world.stranger(), world.rival().id]].concat();
        world.entrants = world.team("entrants", &everyone);
        let invitation = format!("repo/v1/team/{}/member/{}", world.crew, world.stranger());
        world.owner.put(&invitation, json!({})).expect(202);
        world.stage_schema();
        world.stage_projects();
        world.stage_queues();
        world.stage_exercises();
        world.stage_reviews();
        for role in ["participant", "compliance", "scorer"] {
            handle(&world.server.role(role), WORD);
        }
        for task in world.server.admin().rows("ScoringTasks") {
            // The first read makes rows, which must not happen while replies are being compared.
            world.server.admin().read(&format!("{}/ScoringResult", crate::harness::demo::task_url(&task)));
        }
        world
    }

    pub(super) fn viewers(&self) -> Vec<i64> {
        ROLES.map(|role| self.server.role(role).id).into()
    }

    pub(super) fn stranger(&self) -> i64 {
        self.server.user("stranger", "participant").id
    }

    /// An admin, and so in need of no grants.
    pub(super) fn rival(&self) -> Client {
        self.server.user("rival", "admin")
    }

    fn stage_scoring(&self) {
        let mut results = "ID,AssessmentID,ParticipantName,GroupName,UserID\n".to_owned();
        let mut answers = "QuestionID,ResultID,Text\n".to_owned();
        let own = self.viewers().into_iter().map(|viewer| (viewer, viewer.to_string()));
        for (result, user) in own.chain(STRANGERS_RESULTS.map(|result| (result, String::new()))) {
            results += &format!("{result},1,{WORD},{WORD},{user}\n");
            answers += &format!("1,{result},A {WORD} waits.\n");
        }
        let sheets = [
            ("Groups.csv", "ID,Name,ParentGroupID\n1,birds,\n2,heron,1\n"),
            ("Assessments.csv", "ID,Name\n1,heron\n"),
            ("Rubrics.csv", "ID,Name,MaxScore\n1,heron,100\n2,heron,100\n"),
            ("Dimensions.csv", "ID,RubricID,Order,Name,MaxScore\n1,1,1,heron,100\n2,2,1,heron,100\n"),
            ("Questions.csv", "ID,Description,RubricID,MaxScore\n1,heron,1,100\n2,heron,2,100\n"),
            ("Results.csv", &results),
            ("Answers.csv", &answers),
        ];
        self.server.folder.import(&sheets).ok();
        self.rescore(STRANGERS_RESULTS[0], 5);
    }

    fn rescore(&self, result: i64, score: i64) {
        let answer = format!("Answers(QuestionID=1,ResultID={result},BlockNumber=1,Occurrence=1)");
        self.server.admin().patch(&answer, json!({ "ActualScore": score })).expect(204);
    }

    /// Each way of naming a viewer in an access list, and two lists that fall short of READ.
    fn stage_projects(&mut self) {
        let lists = [
            ("direct", self.viewers(), "READ", true),
            ("by team", vec![self.crew], "READ", true),
            ("signed in", vec![SIGNED_IN], "READ", true),
            ("public", vec![PUBLIC], "READ", true),
            ("download only", self.viewers(), "DOWNLOAD", false),
            ("of others", vec![self.rivals, self.stranger()], "READ", false),
        ];
        for (name, principals, access, is_seen) in lists {
            let (project, challenge) = self.challenge(name);
            let list = format!("repo/v1/entity/{project}/acl");
            self.grant([&list, &list], &principals, &[access]);
            let file = self.file(project, "first", WORD);
            self.revise(&format!("entity/{file}"), json!({ "dataFileHandleId": self.upload(WORD) }));
            let folder = self.governed_folder(project, "described", 1);
            if is_seen {
                self.facts.folders.push(folder.into());
                self.facts.projects.push(project.into());
                self.facts.challenges.push(challenge.into());
            } else {
                self.hidden = Hidden { project, file, challenge, ..Hidden::default() };
            }
        }
    }

    /// Queues alternate between a seen project and a hidden one, whose lists do not bear on them.
    fn stage_queues(&mut self) {
        // What the crew holds, whether the leaderboard is on, and whether viewers see the queue, its
        // leaderboard and the rivals' submissions.
        let queues: [(&[&str], bool, [bool; 3]); 6] = [
            (&["READ"], true, [true, true, false]),
            (&["READ"], false, [true, false, false]),
            (&["READ", PRIVATE], false, [true, true, true]),
            (&[PRIVATE], true, [false, false, true]),
            (&["SUBMIT", "UPDATE_SUBMISSION"], true, [false; 3]),
            (&[], true, [false; 3]),
        ];
        for (place, (access, is_on, [sees_queue, sees_leaderboard, sees_rivals])) in queues.into_iter().enumerate() {
            let project = [self.facts.projects[0].as_i64().unwrap(), self.hidden.project][place % 2];
            let queue = self.queue(&place.to_string(), project, is_on);
            self.grant_on_queue(queue, &[self.crew], access);
            let ours = self.submit(queue, self.hidden.file, self.crew, &self.viewers());
            let file = self.file(project, &format!("entry {place}"), WORD);
            let theirs = self.submit(queue, file, self.rivals, &[]);
            [(ours, 1), (theirs, 2)].into_iter().for_each(|(submission, score)| self.score(submission, score));
            self.facts.submissions.push(ours.into());
            self.facts.submissions.extend(sees_rivals.then_some(theirs.into()));
            self.facts.queues.extend(sees_queue.then_some(queue.into()));
            self.facts.leaderboards.extend(sees_leaderboard.then_some(queue.into()));
            self.hidden.submissions.extend((!sees_rivals && !sees_leaderboard).then_some(theirs));
            self.hidden.queue = queue;
        }
        let marked = self.marked_queue();
        self.facts.submissions.push(self.submit(marked, self.hidden.file, self.crew, &self.viewers()).into());
        self.submit(marked, self.hidden.file, self.rivals, &[]);
    }

    /// Viewers see the rivals' forms at the first exercise only, and the crew's at both.
    fn stage_exercises(&mut self) {
        for (access, sees_rivals) in [(PRIVATE, true), ("UPDATE_SUBMISSION", false)] {
            let exercise = self.queue(&format!("exercise with {access}"), self.hidden.project, true);
            self.grant_on_queue(exercise, &[self.crew], &[access]);
            self.set_grader(exercise, 10);
            let [ours, theirs] = [self.crew, self.rivals].map(|team| self.submit_form(exercise, team));
            self.facts.submissions.push(ours.into());
            self.facts.submissions.extend(sees_rivals.then_some(theirs.into()));
            self.hidden.exercise = exercise;
        }
    }

    /// The address is the server's own, and refuses a POST. So a grading fails at once, and then rests.
    fn set_grader(&self, queue: i64, most: i64) {
        let grader =
            json!({ "serviceUrl": format!("http://{}/health?{WORD}", self.server.address), "maxPoints": most });
        self.server.admin().on("rest").put(&format!("repo/v1/evaluation/{queue}/grader"), grader).expect(200);
    }

    fn submit_form(&self, exercise: i64, team: i64) -> i64 {
        let url = format!("api/v2/exercises/{exercise}/submit/?teamId={team}");
        let request = self.submitter(team).on("rest").request("POST", &url);
        let reply = request.body("application/x-www-form-urlencoded", format!("bird={WORD}&count=2")).send();
        reply.expect(201).json()["id"].as_i64().unwrap()
    }

    /// Adds, changes and deletes rows that only an admin, a reporter and their owner see.
    pub fn change_hidden_challenges(&self) {
        let Hidden { project, file, challenge, queue, exercise, submissions, .. } = &self.hidden;
        let seen_project = self.facts.projects[0].as_i64().unwrap();
        for queue in [self.queue("late", seen_project, true), self.facts.queues[1].as_i64().unwrap(), *queue] {
            self.score(self.submit(queue, *file, self.rivals, &[self.stranger()]), TELLTALE);
        }
        self.set_grader(*exercise, TELLTALE);
        self.submit_form(*exercise, self.rivals);
        self.challenge("late");
        self.file(*project, "late", WORD);
        self.annotated_folder(*project, "annotated late", TELLTALE);
        self.score(submissions[0], TELLTALE);
        self.owner.delete(&format!("repo/v1/evaluation/submission/{}", submissions[1])).expect(204);
        self.revise(&format!("evaluation/{queue}"), json!({ "name": "renamed", "higherIsBetter": false }));
        let rounds = self.owner.post(&format!("repo/v1/evaluation/{queue}/round/list"), json!({})).json();
        let limits = json!({ "limits": [{ "limitType": "TOTAL", "maximumSubmissions": TELLTALE }] });
        self.revise(&format!("evaluation/{queue}/round/{}", id(&rounds["page"][0])), limits);
        self.revise(&format!("entity/{project}"), json!({ "name": "renamed" }));
        self.owner.delete(&format!("repo/v1/entity/{file}")).expect(204);
        self.owner.delete(&format!("repo/v1/challenge/{challenge}")).expect(200);
    }

    /// Likewise for the rows that scorers see too.
    pub fn change_hidden_scoring(&self) {
        let admin = self.server.admin();
        self.rescore(STRANGERS_RESULTS[0], TELLTALE);
        admin.delete(&format!("Results({})", STRANGERS_RESULTS[1])).expect(204);
        admin.post("Results", json!({ "AssessmentID": 1, "TimeTaken": TELLTALE })).expect(201);
        admin.patch("Questions(1)", json!({ "Description": "renamed" })).expect(204);
        let task = format!("ScoringTasks(QuestionID=1,ResultID={})", self.viewers()[0]);
        admin.patch(&task, json!({ "Status": 1 })).expect(204);
    }

    pub(super) fn make(&self, path: &str, body: Value) -> i64 {
        id(&self.owner.post(&format!("repo/v1/{path}"), body).expect(201).json())
    }

    pub(super) fn revise(&self, path: &str, changes: Value) {
        let (admin, url) = (self.server.admin().on("rest"), format!("repo/v1/{path}"));
        let mut body = admin.read(&url);
        changes.as_object().unwrap().iter().for_each(|(name, value)| body[name] = value.clone());
        admin.put(&url, body).expect(200);
    }

    pub(super) fn team(&self, name: &str, members: &[i64]) -> i64 {
        let team = self.make("team", json!({ "name": name }));
        for member in members {
            self.server.admin().on("rest").put(&format!("repo/v1/team/{team}/member/{member}"), json!({})).expect(204);
        }
        team
    }

    pub(super) fn entity(&self, kind: &str, name: &str, mut body: Value) -> i64 {
        body["concreteType"] = format!("org.sagebionetworks.repo.model.{kind}").into();
        body["name"] = format!("{WORD} {name}").into();
        self.make("entity", body)
    }

    /// Returns a new project and its challenge, for which both teams are registered.
    fn challenge(&self, name: &str) -> (i64, i64) {
        let project = self.entity("Project", name, json!({}));
        let challenge = self.make("challenge", json!({ "projectId": project, "participantTeamId": self.entrants }));
        for team in [self.crew, self.rivals] {
            self.make(&format!("challenge/{challenge}/challengeTeam"), json!({ "teamId": team, "message": WORD }));
        }
        (project, challenge)
    }

    fn upload(&self, text: &str) -> i64 {
        let request = self.owner.request("POST", &format!("file/v1/fileHandle?fileName={WORD}.txt"));
        id(&request.body("text/plain", text).send().expect(201).json())
    }

    pub fn file(&self, project: i64, name: &str, text: &str) -> i64 {
        self.entity("FileEntity", name, json!({ "parentId": project, "dataFileHandleId": self.upload(text) }))
    }

    pub(super) fn queue(&self, name: &str, project: i64, is_on: bool) -> i64 {
        let queue = json!({ "name": format!("{WORD} {name}"), "contentSource": project, "leaderboardVisible": is_on });
        let queue = self.make("evaluation", queue);
        let round = json!({ "roundStart": "2001-01-01T00:00:00.000Z", "roundEnd": "2999-01-01T00:00:00.000Z" });
        self.make(&format!("evaluation/{queue}/round"), round);
        queue
    }

    /// A new queue whose submissions become scoring tasks. No viewer is in its list.
    pub fn marked_queue(&self) -> i64 {
        let name = format!("marked {}", self.server.admin().rows("Evaluations").len());
        let queue = self.queue(&name, self.hidden.project, true);
        self.revise(&format!("evaluation/{queue}"), json!({ "questionId": 1, "assessmentId": 1 }));
        queue
    }

    pub(super) fn grant(&self, [read, write]: [&str; 2], principals: &[i64], access: &[&str]) {
        let mut list = self.owner.read(read);
        let entries = principals.iter().map(|principal| json!({ "principalId": principal, "accessType": access }));
        list["resourceAccess"].as_array_mut().unwrap().extend(entries);
        self.owner.put(write, list).expect(200);
    }

    pub fn grant_on_queue(&self, queue: i64, principals: &[i64], access: &[&str]) {
        self.grant([&format!("repo/v1/evaluation/{queue}/acl"), "repo/v1/evaluation/acl"], principals, access);
    }

    /// The owner submits for the crew, and the rival for the rivals.
    fn submitter(&self, team: i64) -> Client {
        if team == self.crew { self.owner.on("odata") } else { self.rival() }
    }

    pub fn submit(&self, queue: i64, file: i64, team: i64, others: &[i64]) -> i64 {
        let contributors: Vec<_> = others.iter().map(|user| json!({ "PrincipalID": user })).collect();
        let body = json!({ "EvaluationID": queue, "EntityID": file, "TeamID": team, "Contributors": contributors });
        self.submitter(team).post("Submissions", body).expect(201).json()["ID"].as_i64().unwrap()
    }

    fn score(&self, submission: i64, score: i64) {
        let (admin, url) = (self.server.admin(), format!("Submissions({submission})"));
        let stamp = admin.read(&url)["ModifiedDateTime"].take();
        admin.patch(&url, json!({ "Status": "SCORED", "Score": score, "ModifiedDateTime": stamp })).expect(204);
    }
}
