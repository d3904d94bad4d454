//! One of everything, and a sound call of each route with what it takes to make that call.

use serde_json::{Value, json};

use super::synapse::*;
use super::upload::{self, Upload};
use super::{Client, Reply};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Needs {
    Nothing,
    SigningIn,
    OnProject(&'static str),
    OnQueue(&'static [&'static str]),
    /// Being the creator, the team's admin or the user in question, for which no grant makes up.
    Standing,
    AdminRole,
}

#[derive(Clone)]
pub struct Call {
    pub method: &'static str,
    pub url: String,
    pub body: Value,
    pub needs: Needs,
}

impl Call {
    pub fn by(&self, client: &Client) -> Reply {
        let request = client.request(self.method, &self.url);
        if self.body.is_null() { request.send() } else { request.json(self.body.clone()).send() }
    }

    pub fn writes(&self) -> bool {
        let only_asks = ["bundle2", "child", "List", "list", "batch"].iter().any(|end| self.url.ends_with(end));
        self.method != "GET" && !only_asks
    }
}

pub struct Scene {
    pub project: Value,
    pub queue: Value,
    /// All succeed if they are made in this order.
    pub calls: Vec<Call>,
}

impl Scene {
    /// `owner` makes everything, and `mate` is in their team.
    pub fn new(owner: &Client, mate: &Client) -> Self {
        use Needs::*;
        let participants = team(owner, &[mate]);
        let (project, team, spare) = (project(owner), team(owner, &[mate]), team(owner, &[]));
        let (challenge, queue) = (challenge(owner, &project, &participants), queue(owner, &project));
        let (handle, folder) = (handle(owner, "one"), folder(owner, &project));
        let [file, annotated] = [(); 2].map(|()| create(owner, "entity", file_body(&project, &handle)));
        let (p, f, q, t) = (entity_url(&project), entity_url(&file), queue_url(&queue), id(&team));
        let (c, h) = (format!("challenge/{}", id(&challenge)), files(&format!("fileHandle/{}", id(&handle))));
        let registration = create(owner, &format!("{c}/challengeTeam"), json!({ "teamId": t, "message": "Hi" }));
        let year = |year: i32| {
            let limits = json!([{ "limitType": "DAILY", "maximumSubmissions": 1_000 }]);
            json!({
                "roundStart": format!("{year}-01-01T00:00:00Z"),
                "roundEnd": format!("{year}-12-01T00:00:00Z"),
                "limits": limits,
            })
        };
        let [_, round] = [2030, 2031].map(|start| create(owner, &format!("{q}/round"), year(start)));
        let contributors = json!({ "teamId": t, "contributors": [{ "principalId": mate.id }], "name": "Ours" });
        let s = submission_url(&create(owner, &submit_url(&file), with(&submission_body(&queue, &file), contributors)));
        let upload = Upload::start(owner, "", &upload::request(id(&file).as_bytes(), 99));
        upload.add(1, id(&file).as_bytes());

        let (r, ct) = (format!("{q}/round/{}", id(&round)), format!("{c}/challengeTeam/{}", id(&registration)));
        let (member, judging) = (member_url(&team, mate), OnQueue(&["UPDATE_SUBMISSION", "READ_PRIVATE_SUBMISSION"]));
        let (reading, private) = (OnQueue(&["READ"]), OnQueue(&["READ_PRIVATE_SUBMISSION"]));
        let mut calls = Vec::new();
        let mut add = |needs, method, url: &str, body| calls.push(Call { method, url: url.to_owned(), body, needs });
        for (needs, start, ends) in [
            (Nothing, "challenge?participantId=", &[&*mate.id.to_string()][..]),
            (Nothing, &p, &["/evaluation"]),
            (SigningIn, "", &["userProfile", &format!("userProfile/{}", mate.id), "membership/pending"]),
            (SigningIn, "", &["teams?fragment=n&limit=2&offset=1", &format!("user/{}/team", mate.id)]),
            (SigningIn, "", &[&format!("team/{t}"), &format!("teamMembers/{t}"), &format!("{c}/submissionTeams")]),
            (SigningIn, &q, &["/submission?asContributor=true", "/submission/bundle"]),
            (OnProject("READ"), &f, &["", "/acl", "/annotations2", "/version/1", "/version/1/annotations2"]),
            (OnProject("READ"), &c, &["", "/participant?affiliated=true", "/challengeTeam", "/registratableTeam"]),
            (OnProject("READ"), "", &[&ct, &format!("{p}/challenge"), &files(&format!("{p}/uploadDestination"))]),
            (OnProject("DOWNLOAD"), &f, &["/file", "/version/1/file"]),
            (reading, &q, &["", "/acl", "/submission/status/all?status=RECEIVED"]),
            (reading, "", &[&r, &format!("{s}/status")]),
            (private, &q, &["/submission/all", "/submission/bundle/all"]),
            (private, &s, &["", "/file"]),
            (OnQueue(&["SUBMIT"]), &q, &["/quota"]),
            (Standing, &h, &["", "/content"]),
            (Standing, "", &[&format!("team/{t}/pending"), &format!("{q}/team/{t}/submissionEligibility")]),
        ] {
            ends.iter().for_each(|end| add(needs, "GET", &format!("{start}{end}"), Value::Null));
        }
        add(Nothing, "POST", "teamList", json!({ "list": [t] }));
        add(Nothing, "POST", &format!("team/{t}/memberList"), json!({ "list": [mate.id] }));
        add(Nothing, "POST", &format!("user/{}/memberList", mate.id), json!({ "set": [t] }));
        add(OnProject("READ"), "POST", &format!("{f}/bundle2"), json!({}));
        add(OnProject("READ"), "POST", &format!("{f}/version/1/bundle2"), json!({}));
        add(
            OnProject("READ"),
            "POST",
            "entity/child",
            json!({ "parentId": project["id"], "entityName": file["name"] }),
        );
        add(reading, "POST", &format!("{q}/round/list"), json!({ "nextPageToken": "0" }));
        add(Standing, "POST", &upload.url("presigned/url/batch"), json!({ "partNumbers": [1] }));

        let name = format!("Of {p}");
        let link = json!({
            "externalURL": format!("{}a", owner.root),
            "fileName": "a",
            "contentType": "a/b",
            "contentSize": 1,
        });
        let annotations = json!({ "annotations": { "k": { "type": "LONG", "value": ["1"] } } });
        let quota =
            json!({ "submissionLimit": 1, "firstRoundStart": NOW, "roundDurationMillis": 5, "numberOfRounds": 2 });
        let new_queue =
            json!({ "name": name, "contentSource": project["id"], "quota": quota, "optOutDisallowed": ["OPEN"] });
        let status = with(&owner.read(&format!("{s}/status")), json!({ "submissionAnnotations": annotations }));
        add(SigningIn, "POST", "entity", json!({ "concreteType": concrete("Project"), "name": name }));
        add(SigningIn, "POST", "team", json!({ "name": name, "description": "Us", "canPublicJoin": true }));
        add(SigningIn, "POST", &files("externalFileHandle"), link);
        add(SigningIn, "POST", &files("fileHandle?fileName=a"), json!({ "any": "bytes" }));
        add(SigningIn, "POST", &files("file/multipart?forceRestart=false"), upload::request(b"abc", 2));
        add(SigningIn, "GET", &files("file/multipart"), Value::Null);
        add(
            Standing,
            "PUT",
            &upload.url(&format!("add/1?partMD5Hex={}", upload::digest(id(&file).as_bytes()))),
            Value::Null,
        );
        add(Standing, "PUT", &upload.url("complete"), Value::Null);
        add(Standing, "POST", "entity", file_body(&project, &handle));
        let listed = json!([{ "fileEntityId": file["id"], "versionNumber": 1 }]);
        let view = json!({ "viewScope": { "scope": [project["id"]] }, "includeDerivedColumns": true });
        let package = json!({ "zipFileName": "all.zip", "includeManifest": true });
        add(OnProject("READ"), "POST", "column/view/scope/async/start", view);
        add(OnProject("READ"), "POST", "download/list/add", json!({ "batchToAdd": listed }));
        add(SigningIn, "POST", "download/list/package/async/start", package);
        add(SigningIn, "POST", "download/list/remove", json!({ "batchToRemove": listed }));
        add(OnProject("CREATE"), "POST", "entity", folder_body(&project, "New"));
        add(OnProject("CREATE"), "POST", "evaluation", new_queue);
        add(OnProject("UPDATE"), "PUT", &entity_url(&folder), folder.clone());
        add(OnProject("UPDATE"), "PUT", &(entity_url(&annotated) + "/annotations2"), with(&annotated, annotations));
        add(OnProject("UPDATE"), "PUT", &c, challenge.clone());
        add(OnQueue(&["UPDATE"]), "PUT", &q, queue.clone());
        add(OnQueue(&["UPDATE"]), "POST", &format!("{q}/round"), year(2032));
        add(OnQueue(&["UPDATE"]), "PUT", &r, round);
        add(judging, "PUT", &format!("{s}/status"), status);
        let grader = json!({
            "serviceUrl": owner.root,
            "maxPoints": 10,
            "courseId": 7,
            "fileField": "work",
            "restrictCallbackAddress": false,
            "instructions": "Send it.",
            "fileNames": ["a.py"],
            "attachmentFileHandleId": handle["id"],
        });
        for (method, body) in [("PUT", grader), ("GET", Value::Null), ("DELETE", Value::Null)] {
            add(AdminRole, method, &format!("{q}/grader"), body);
        }
        add(Standing, "PUT", "team", team.clone());
        add(Standing, "PUT", &member_url(&spare, mate), Value::Null);
        add(Standing, "PUT", &format!("{member}/permission?isAdmin=false"), Value::Null);
        add(Standing, "PUT", &ct, registration.clone());
        add(Standing, "POST", &format!("{c}/challengeTeam"), json!({ "teamId": spare["id"], "message": "Hi" }));
        add(
            Standing,
            "POST",
            &format!("{q}/challengeTeam"),
            json!({ "teamId": super::synapse::team(owner, &[])["id"] }),
        );
        add(Standing, "DELETE", &format!("challengeTeam/{}", id(&registration)), Value::Null);
        add(Standing, "DELETE", &member, Value::Null);
        add(OnQueue(&["UPDATE"]), "DELETE", &r, Value::Null);
        add(OnQueue(&["DELETE_SUBMISSION"]), "DELETE", &s, Value::Null);
        add(OnProject("DELETE"), "DELETE", &entity_url(&folder), Value::Null);
        add(OnProject("DELETE"), "DELETE", &c, Value::Null);
        add(OnProject("CREATE"), "POST", "challenge", challenge);
        add(OnQueue(&["DELETE"]), "DELETE", &q, Value::Null);
        Self { project, queue, calls }
    }
}
