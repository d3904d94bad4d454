//! A server whose clock a test sets, the people who use its REST routes, and a challenge for them to enter.

use std::sync::OnceLock;

use serde_json::{Value, json};

use super::rows::count;
use super::{Client, Folder, Reply, Server};

/// Where the clock stands until a test moves it. This is a Wednesday.
pub const START: &str = "2031-01-15T12:00:00Z";
const CLOCK: &str = "clock";

/// The arguments of a server that takes its time from [`write_clock`].
pub fn serving<'a>(settings: &[&'a str]) -> Vec<&'a str> {
    [&["serve", "--clock-file", CLOCK], settings].concat()
}

pub fn write_clock(folder: &Folder, time: &str) {
    let next = folder.path().join("next-clock");
    std::fs::write(&next, time.parse::<jiff::Timestamp>().unwrap().to_string()).unwrap();
    std::fs::rename(next, folder.path().join(CLOCK)).unwrap();
}

/// An empty tenant at [`START`]. `settings` are more flags for `serve`.
pub fn clocked_server(settings: &[&str]) -> Server {
    clocked_server_at(START, settings)
}

pub(super) fn clocked_server_at(time: &str, settings: &[&str]) -> Server {
    let folder = Folder::with_tenant();
    write_clock(&folder, time);
    Server::start(folder, &serving(settings))
}

/// A `concreteType`.
pub fn concrete(name: &str) -> String {
    format!("org.sagebionetworks.repo.model.{name}")
}

/// The number in an object's `id`.
#[track_caller]
pub fn id(object: &Value) -> i64 {
    object["id"].as_str().unwrap_or_else(|| panic!("{object} has no id")).trim_start_matches("syn").parse().unwrap()
}

/// The id of the submission in a reply.
#[track_caller]
pub fn accepted(reply: Reply) -> i64 {
    id(&reply.expect(201).json())
}

/// Checks a REST error's status, and that its reason has each of `words`.
#[track_caller]
pub fn refused(reply: Reply, status: u16, words: &[&str]) {
    let body = reply.expect(status).json();
    let reason = body["reason"].as_str().unwrap();
    assert!(words.iter().all(|word| reason.contains(word)), "{reason:?} should have {words:?}");
}

/// `object` with the fields of `more`, which win.
pub fn merged(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

pub struct Person {
    pub id: i64,
    pub name: String,
    pub odata: Client,
    /// Below `/repo/v1/`.
    pub repo: Client,
    /// Below `/file/v1/`.
    pub files: Client,
    work: OnceLock<Value>,
}

impl Person {
    pub fn new(server: &Server, name: &str, role: &str) -> Self {
        Self::of(server.user(name, role), name)
    }

    /// `odata` is on the v4 root of any tenant.
    pub fn of(odata: Client, name: &str) -> Self {
        let below = |path: &str| {
            let mut client = odata.clone();
            client.root = client.root.replace("/odata/", "/rest/") + path;
            client
        };
        let (repo, files) = (below("repo/v1/"), below("file/v1/"));
        Self { id: odata.id, name: name.to_owned(), odata, repo, files, work: OnceLock::new() }
    }

    #[track_caller]
    pub fn create(&self, path: &str, body: Value) -> Value {
        self.repo.post(path, body).expect(201).json()
    }

    /// Reads an object, and puts it back with these fields.
    #[track_caller]
    pub fn change(&self, path: &str, fields: Value) -> Value {
        self.repo.put(path, merged(self.repo.read(path), fields)).expect(200).json()
    }

    /// A PUT with no body.
    pub fn put(&self, path: &str) -> Reply {
        self.repo.request("PUT", path).send()
    }

    pub fn project(&self, name: &str) -> Value {
        self.create("entity", json!({ "concreteType": "org.sagebionetworks.repo.model.Project", "name": name }))
    }

    /// Returns the file handle.
    pub fn upload(&self, name: &str, text: &str) -> Value {
        self.files
            .request("POST", &format!("fileHandle?fileName={name}"))
            .body("text/plain", text)
            .send()
            .expect(201)
            .json()
    }

    pub fn file(&self, parent: &Value, name: &str, text: &str) -> Value {
        self.attach(parent, name, &self.upload(name, text))
    }

    /// A file that is an external link.
    pub fn link(&self, parent: &Value, name: &str, url: &str) -> Value {
        let kind = "org.sagebionetworks.repo.model.file.ExternalFileHandle";
        let handle = json!({ "concreteType": kind, "fileName": name, "externalURL": url, "contentType": "text/plain" });
        self.attach(parent, name, &self.files.post("externalFileHandle", handle).expect(201).json())
    }

    fn attach(&self, parent: &Value, name: &str, handle: &Value) -> Value {
        let file = json!({ "concreteType": "org.sagebionetworks.repo.model.FileEntity", "name": name });
        self.create("entity", merged(file, json!({ "parentId": parent["id"], "dataFileHandleId": handle["id"] })))
    }

    /// A file in a project of their own, made on first use. It holds "zymurgy by" and their name.
    pub fn work(&self) -> &Value {
        self.work.get_or_init(|| {
            self.file(&self.project(&format!("Work {}", self.id)), "work.txt", &format!("zymurgy by {}", self.name))
        })
    }

    /// Anyone may join it.
    pub fn team(&self, name: &str) -> i64 {
        id(&self.create("team", json!({ "name": name, "canPublicJoin": true })))
    }

    pub fn join(&self, team: i64) {
        self.put(&format!("team/{team}/member/{}", self.id)).expect(204);
    }

    pub fn leave(&self, team: i64) {
        self.repo.delete(&format!("team/{team}/member/{}", self.id)).expect(204);
    }

    pub fn queue(&self, project: &Value, name: &str, fields: Value) -> i64 {
        id(&self.create("evaluation", merged(json!({ "name": name, "contentSource": project["id"] }), fields)))
    }

    pub fn grant_on_queue(&self, queue: i64, principal: i64, access: &[&str]) {
        self.grant(&format!("evaluation/{queue}/acl"), "evaluation/acl", principal, access);
    }

    pub fn grant_on_entity(&self, entity: &Value, principal: i64, access: &[&str]) {
        let path = format!("entity/syn{}/acl", id(entity));
        self.grant(&path, &path, principal, access);
    }

    fn grant(&self, read: &str, write: &str, principal: i64, access: &[&str]) {
        let mut list = self.repo.read(read);
        list["resourceAccess"].as_array_mut().unwrap().push(json!({ "principalId": principal, "accessType": access }));
        self.repo.put(write, list).expect(200);
    }

    /// `query` is empty or starts with `&`.
    pub fn submit(&self, queue: i64, entity: &Value, fields: Value, query: &str) -> Reply {
        let body = json!({ "evaluationId": queue, "entityId": entity["id"], "versionNumber": entity["versionNumber"] });
        let etag = entity["etag"].as_str().unwrap();
        self.repo.post(&format!("evaluation/submission?etag={etag}{query}"), merged(body, fields))
    }

    pub fn opt_out(&self, submission: i64) -> Reply {
        self.put(&format!("evaluation/submission/{submission}/optOut?userId={}", self.id))
    }
}

/// The fields that make a submission a team's.
pub fn for_team(team: i64, others: &[&Person]) -> Value {
    let contributors: Value = others.iter().map(|person| json!({ "principalId": person.id })).collect();
    json!({ "teamId": team, "contributors": contributors })
}

/// The project "Tides", its challenge, and the queue "Heights". Participants may read both, and submit.
pub struct Contest {
    pub server: Server,
    /// A participant by role, who owns the project and the queue.
    pub organiser: Person,
    pub project: Value,
    /// The participant team.
    pub participants: i64,
    pub challenge: i64,
    pub queue: i64,
}

impl Contest {
    /// `queue` has more fields for the queue.
    pub fn open(queue: Value) -> Self {
        Self::on(clocked_server(&[]), queue)
    }

    pub fn with_limit(most: i64) -> Self {
        Self::open(json!({ "quota": { "submissionLimit": most } }))
    }

    pub fn on(server: Server, queue: Value) -> Self {
        let organiser = Person::new(&server, "organiser", "participant");
        let (project, participants) = (organiser.project("Tides"), organiser.team("Tides participants"));
        let challenge = json!({ "projectId": project["id"], "participantTeamId": participants });
        let challenge = id(&organiser.create("challenge", challenge));
        organiser.grant_on_entity(&project, participants, &["READ"]);
        let queue = organiser.queue(&project, "Heights", queue);
        organiser.grant_on_queue(queue, participants, &["READ", "SUBMIT"]);
        Self { server, organiser, project, participants, challenge, queue }
    }

    /// Every [`Person`] from before has to be asked for again.
    pub fn crash_and_restart(self, settings: &[&str]) -> Self {
        let server = self.server.crash_and_restart(&serving(settings));
        Self { organiser: Person::new(&server, "organiser", "participant"), server, ..self }
    }

    pub fn set_time(&self, time: &str) {
        write_clock(&self.server.folder, time);
    }

    pub fn admin(&self) -> Person {
        Person::new(&self.server, "admin", "admin")
    }

    /// A user who has not joined the challenge.
    pub fn person(&self, name: &str) -> Person {
        Person::new(&self.server, name, "participant")
    }

    pub fn entrants<const N: usize>(&self, names: [&str; N]) -> [Person; N] {
        let people = names.map(|name| self.person(name));
        people.iter().for_each(|person| person.join(self.participants));
        people
    }

    /// A registered team, whose admin is its first member.
    pub fn team(&self, name: &str, members: &[&Person]) -> i64 {
        let team = members[0].team(name);
        members[1..].iter().for_each(|member| member.join(team));
        self.register(members[0], team);
        team
    }

    /// Returns the registration's id.
    pub fn register(&self, by: &Person, team: i64) -> i64 {
        id(&by.create(&format!("challenge/{}/challengeTeam", self.challenge), json!({ "teamId": team })))
    }

    pub fn round(&self, start: &str, end: &str, limits: &[(&str, i64)]) -> i64 {
        let limits: Value =
            limits.iter().map(|(kind, most)| json!({ "limitType": kind, "maximumSubmissions": most })).collect();
        let round = json!({ "roundStart": start, "roundEnd": end, "limits": limits });
        id(&self.organiser.create(&format!("evaluation/{}/round", self.queue), round))
    }

    pub fn alone(&self, submitter: &Person) -> Reply {
        submitter.submit(self.queue, submitter.work(), json!({}), "")
    }

    pub fn together(&self, submitter: &Person, team: i64, others: &[&Person]) -> Reply {
        submitter.submit(self.queue, submitter.work(), for_team(team, others), "")
    }

    pub fn eligibility(&self, member: &Person, team: i64) -> Reply {
        member.repo.get(&format!("evaluation/{}/team/{team}/submissionEligibility", self.queue))
    }

    pub fn set_status(&self, submission: i64, status: &str) {
        self.organiser.change(&format!("evaluation/submission/{submission}/status"), json!({ "status": status }));
    }

    /// Makes a submission SCORED, which takes OData.
    pub fn score(&self, submission: i64, score: f64) {
        let (url, organiser) = (format!("Submissions({submission})"), &self.organiser.odata);
        let stamp = &organiser.read(&url)["ModifiedDateTime"];
        organiser.patch(&url, json!({ "Status": "SCORED", "Score": score, "ModifiedDateTime": stamp })).expect(204);
    }
}

/// How many rows there are of each kind that a submission can make.
pub fn stored(contest: &Contest) -> [usize; 6] {
    let admin = contest.admin().odata;
    ["Submissions", "SubmissionContributors", "Notifications", "Results", "Answers", "ScoringTasks"]
        .map(|set| count(&admin, set))
}
