//! One tenant's credentials open nothing of another's, even where every name and id is the same.

use serde_json::json;

use crate::harness::contest::Person;
use crate::harness::grader::{Answer, Grader};
use crate::harness::two_tenants::{NEIGHBOUR, admins, password_at, two_tenants};
use crate::harness::{Client, Folder, Server, TENANT};

const SESSION: &str = "auth/v1/session";
const DOORS: [(&str, &str); 9] = [
    ("odata", "Groups"),
    ("odata", "$metadata"),
    ("odata", "$batch"),
    ("deliveryodata", "Groups"),
    ("odatav2", "Groups"),
    ("rest", SESSION),
    ("rest", "repo/v1/team"),
    ("rest", "file/v1/fileHandle?fileName=a"),
    ("rest", "api/v2/exercises/1/submit/"),
];

#[test]
fn passwords_tokens_and_sessions_work_at_home_alone() {
    let (folder, tokens) = two_tenants(Folder::empty());
    let server = Server::start(folder, &["serve"]);
    for (admin, [home, abroad]) in admins(&server, &tokens).into_iter().zip([[TENANT, NEIGHBOUR], [NEIGHBOUR, TENANT]])
    {
        let password = admin.basic("admin", &password_at(home));
        let session = password.on("rest").at(home).post(SESSION, json!({})).expect(201).json();
        for client in [admin.bearer(session["token"].as_str().unwrap()), admin].iter().chain([&password]) {
            // Going home first has the server remember the credentials.
            client.get("Groups").expect(200);
            // Each wrong password slows the next, so a password tries one door on each root.
            let is_password = client.authorization == password.authorization;
            for (root, path) in DOORS.into_iter().filter(|(_, path)| !is_password || ["Groups", SESSION].contains(path))
            {
                let method = if path == SESSION && !is_password { "GET" } else { "POST" };
                let knock = |tenant| client.on(root).at(tenant).request(method, path).json(json!({})).send();
                assert_ne!(knock(home).status, 401, "{root} {path}");
                knock(abroad).expect(401);
            }
            if !is_password {
                client.at(abroad).get("Groups").expect(401);
                client.on("rest").at(abroad).delete(SESSION).expect(401);
            }
            client.get("Groups").expect(200);
        }
    }
}

/// The addresses that stand in for credentials: of an upload's part, an exercise, a form and a submission.
fn signed_links(admin: Client, grader: &Grader) -> [String; 4] {
    let admin = Person::of(admin, "admin");
    let upload = json!({
        "fileName": "a.txt", "contentType": "text/plain", "contentMD5Hex": "900150983cd24fb0d6963f7d28e17f72",
        "fileSizeBytes": 3, "partSizeBytes": 5 << 20,
    });
    let upload = admin.files.post("file/multipart", upload).expect(201).json();
    let ask = format!("file/multipart/{}/presigned/url/batch", upload["uploadId"].as_str().unwrap());
    let parts = admin.files.post(&ask, json!({ "partNumbers": [1] })).expect(200).json();
    let part = parts["partPresignedUrls"][0]["uploadPresignedUrl"].as_str().unwrap().to_owned();

    let queue = admin.queue(&admin.project("Tides"), "Heights", json!({}));
    admin
        .repo
        .put(&format!("evaluation/{queue}/grader"), json!({ "serviceUrl": grader.url(), "maxPoints": 10 }))
        .expect(200);
    let exercise = admin.repo.root.replace("repo/v1/", &format!("api/v2/exercises/{queue}/"));
    let sent = |name| grader.last().parameter(name).to_owned();
    admin.repo.request("POST", &format!("{exercise}submit/")).form(&[("answer", "1")]).send().expect(201);
    let result = sent("submission_url");
    admin.repo.get(&format!("{exercise}page/")).expect(200);
    [part, sent("post_url"), sent("submission_url"), result]
}

#[test]
fn signed_links_and_callback_tokens_work_at_home_alone() {
    let (folder, tokens) = two_tenants(Folder::empty());
    let (server, grader) = (Server::start(folder, &["serve"]), Grader::start(|_| Answer::accepted()));
    let [admin, neighbour] = admins(&server, &tokens);
    let [ours, theirs] = [admin, neighbour.clone()].map(|admin| signed_links(admin, &grader));
    let (stranger, before) = (server.anonymous(), neighbour.rows("Submissions"));
    for (ours, theirs) in ours.iter().zip(&theirs) {
        let crossed = ours.replace(&format!("/rest/{TENANT}/"), &format!("/rest/{NEIGHBOUR}/"));
        assert_eq!(crossed.split('?').next(), theirs.split('?').next());
        if ours.contains("secret=") {
            let put = |url| stranger.request("PUT", url).body("text/plain", "abc").send().status;
            assert_eq!([put(&crossed), put(ours)], [403, 200]);
        } else {
            let post = |url| stranger.request("POST", url).form(&[("points", "10"), ("max_points", "10")]).send();
            post(&crossed).expect(401);
            assert!([200, 201].contains(&post(ours).status), "{ours}");
        }
        stranger.bearer(ours.rsplit('=').next().unwrap()).at(NEIGHBOUR).get("Submissions").expect(401);
    }
    assert_eq!(neighbour.rows("Submissions"), before);
}
