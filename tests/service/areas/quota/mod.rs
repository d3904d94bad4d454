//! The storage quota, and the ways in which a user gets room back.

use std::io::Write;
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::harness::course::Course;
use crate::harness::media::{assert_only_held_media_is_left, noise, used_storage};
use crate::harness::review_desk::{self, Calls, Desk, Envelope, Offer, lesson, level};
use crate::harness::synapse::*;
use crate::harness::upload::{self, Upload};
use crate::harness::{Client, Reply, TENANT, eventually};

const QUOTA: [&str; 2] = ["--max-user-storage", "1000000"];
const FULL: &str = "storage quota of 1000000 bytes";

fn send(client: &Client, length: usize) -> Reply {
    client.request("POST", &files("fileHandle?fileName=a.bin")).body("image/png", noise(length)).send()
}

fn handle_url(handle: &Value) -> String {
    files(&format!("fileHandle/{}", id(handle)))
}

fn try_package(client: &Client) -> Reply {
    client.post("download/list/package/async/start", json!({}))
}

/// Returns the package's handle.
fn package(client: &Client) -> Value {
    let job = try_package(client).expect(201).json();
    let result = client.read(&format!("download/list/package/async/get/{}", job["token"].as_str().unwrap()));
    json!({ "id": result["resultFileHandleId"] })
}

/// Puts a new file of this length on the owner's download list, and returns its project.
fn list_file(owner: &Client, length: usize) -> Value {
    let project = project(owner);
    let file = create(owner, "entity", file_body(&project, &send(owner, length).expect(201).json()));
    owner.post("download/list/add", json!({ "batchToAdd": [{ "fileEntityId": file["id"] }] })).expect(200);
    project
}

#[test]
fn files_count_to_the_byte_until_their_owner_or_an_admin_deletes_them() {
    let repo = Repo::with(&QUOTA);
    let [ann, bob] = repo.people(["ann", "bob"]);
    let [first, second] = [600_000, 400_000].map(|length| send(&ann, length).expect(201).json());
    send(&ann, 1).fails(413, FULL);
    send(&ann, 100_000).fails(413, FULL);
    send(&bob, 1_000_000).expect(201);
    create(&ann, &files("externalFileHandle"), json!({ "externalURL": "https://example.org/a", "contentSize": 9 }));
    assert_eq!(used_storage(&ann), 1_000_000);
    let listed = ann.read(&files("fileHandle?offset=1"));
    assert_eq!(listed, page(json!([second, first]), 3));

    bob.delete(&handle_url(&first)).fails(403, "Only its creator");
    repo.role("reporter").delete(&handle_url(&first)).fails(403, "only reads");
    ann.delete(&handle_url(&first)).expect(204);
    ann.delete(&handle_url(&first)).fails(404, "FileHandle");
    assert_eq!(used_storage(&ann), 400_000);
    repo.role("admin").delete(&handle_url(&second)).expect(204);
    send(&ann, 1_000_000).expect(201);
    assert_only_held_media_is_left(&repo.0.folder);
}

#[test]
fn a_handle_that_is_in_use_is_not_deleted() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let [earlier, submitted, current] = ["one", "two", "three"].map(|text| handle(&ann, text));
    let file = create(&ann, "entity", file_body(&project, &earlier));
    let revise = |file: &Value, handle: &Value| {
        store(&ann, &entity_url(file), with(file, json!({ "dataFileHandleId": handle["id"] })))
    };
    let file = revise(&file, &submitted);
    let submission = submit(&ann, &queue(&ann, &project), &file);
    revise(&file, &current);
    for (handle, user) in [(&earlier, "an earlier version of the file"), (&current, "the file")] {
        repo.role("admin").delete(&handle_url(handle)).fails(409, &format!("is in use by {user} {}", id(&file)));
    }
    ann.delete(&entity_url(&file)).expect(204);
    ann.delete(&handle_url(&earlier)).expect(204);
    ann.delete(&handle_url(&current)).expect(204);
    ann.delete(&handle_url(&submitted)).fails(409, &format!("is in use by submission {}", id(&submission)));
    assert_eq!(ann.get(&(submission_url(&submission) + "/file")).expect(200).text(), "two");
    assert_eq!(used_storage(&ann), 3);
}

#[test]
fn a_file_that_others_submit_counts_against_them_and_its_creator_can_give_it_up() {
    let repo = Repo::with(&QUOTA);
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let (shared, handle) = (project(&ann), send(&ann, 900_000).expect(201).json());
    let file = create(&ann, "entity", file_body(&shared, &handle));
    let [bobs, cats] = [&bob, &cat].map(|user| {
        grant(&ann, &shared, user.id, &["READ", "DOWNLOAD"]);
        queue(user, &project(user))
    });
    let submissions = [(); 2].map(|()| submit(&bob, &bobs, &file));
    let in_the_way = send(&cat, 200_000).expect(201).json();
    cat.post(&submit_url(&file), submission_body(&cats, &file)).fails(413, FULL);
    cat.delete(&handle_url(&in_the_way)).expect(204);
    submit(&cat, &cats, &file);
    let used = || [&ann, &bob, &cat].map(used_storage);
    assert_eq!(used(), [900_000; 3]);

    ann.delete(&entity_url(&file)).expect(204);
    ann.delete(&handle_url(&handle)).expect(204);
    assert_eq!(used(), [0, 900_000, 900_000]);
    assert_eq!(ann.read(&files("fileHandle")), page(json!([]), 0));
    ann.delete(&handle_url(&handle)).fails(404, "has been deleted");
    ann.post("entity", file_body(&shared, &handle)).fails(404, "has been deleted");
    bob.get(&(handle_url(&handle) + "/content")).fails(404, "has been deleted");

    cat.delete(&queue_url(&cats)).expect(204);
    for submission in &submissions {
        assert_eq!(used(), [0, 900_000, 0]);
        assert!(bob.get(&(submission_url(submission) + "/file")).expect(200).bytes == noise(900_000));
        bob.delete(&submission_url(submission)).expect(204);
    }
    assert_eq!((used(), repo.0.admin().rows("FileHandles").len()), ([0; 3], 0));
    assert_only_held_media_is_left(&repo.0.folder);
}

#[test]
fn unfinished_uploads_are_listed_for_their_owner_and_for_an_admin() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let [unfinished, finished] = [5, 3].map(|size| Upload::start(&ann, "", &upload::request(&noise(size), 5)));
    finished.add(1, &noise(3));
    finished.complete().expect(200);
    let listed = json!({
        "uploadId": unfinished.status["uploadId"],
        "fileName": "a.bin",
        "fileSizeBytes": 5,
        "startedBy": ann.id.to_string(),
        "startedOn": "2030-01-15T09:00:00.000Z",
    });
    let (own, anns) = (files("file/multipart"), files(&format!("file/multipart?startedBy={}", ann.id)));
    for (user, url) in [(&ann, &own), (&ann, &anns), (&repo.role("admin"), &anns)] {
        assert_eq!(user.read(url), page(json!([listed]), 1));
    }
    assert_eq!(bob.read(&own), page(json!([]), 0));
    for other in [bob, repo.role("reporter")] {
        other.get(&anns).fails(403, "Only an admin");
    }
}

#[test]
fn an_upload_in_parts_reserves_its_size_until_it_is_complete_abandoned_or_lapsed() {
    let repo = Repo::with(&QUOTA);
    let [ann, bob] = repo.people(["ann", "bob"]);
    let bytes = noise(900_000);
    let request = upload::request(&bytes, 900_000);
    let abandoned = Upload::start(&ann, "", &request);
    abandoned.add(1, &bytes);
    assert_eq!(Upload::start(&ann, "", &request).status["partsState"], "1");
    ann.post(&files("file/multipart"), upload::request(&noise(200_000), 1_000)).fails(413, FULL);
    send(&ann, 100_001).fails(413, FULL);
    let url = abandoned.url("");
    bob.delete(&url).fails(403, "someone else's");
    ann.delete(&url).expect(204);
    assert_eq!(used_storage(&ann), 0);

    Upload::start(&ann, "", &request).add(1, &bytes);
    repo.set_time("2030-01-16T09:00:01Z");
    eventually("the end of the lapsed upload", || used_storage(&ann) == 0);

    let finished = Upload::start(&ann, "", &request);
    finished.add(1, &bytes);
    let done = press(&repo.role("admin"), &finished.url("complete")).expect(200).json();
    assert_eq!(used_storage(&ann), 900_000);
    ann.delete(&handle_url(&json!({ "id": done["resultFileHandleId"] }))).expect(204);
    finished.complete().fails(404, "Upload");
    assert_eq!(used_storage(&ann), 0);
    assert_only_held_media_is_left(&repo.0.folder);
}

#[test]
fn a_body_counts_while_it_is_arriving() {
    let repo = Repo::with(&QUOTA);
    let [ann] = repo.people(["ann"]);
    let mut stalled = TcpStream::connect(&repo.0.address).unwrap();
    let head = format!(
        "POST /rest/{TENANT}/file/v1/fileHandle?fileName=a HTTP/1.1\r\nHost: a\r\nAuthorization: {}\r\n\
         Content-Length: 900000\r\n\r\n",
        ann.authorization.as_ref().unwrap()
    );
    stalled.write_all(&[head.as_bytes(), &noise(800_000)].concat()).unwrap();
    // Whichever of two bodies passes the quota is refused, so the stalled one must be in first.
    let spool = format!("/proc/{}/fd", repo.0.process_id());
    eventually("the stalled body's arrival", || {
        let open_files = std::fs::read_dir(&spool).unwrap().filter_map(|file| file.unwrap().path().metadata().ok());
        open_files.into_iter().any(|file| file.len() == 800_000)
    });
    let refusal = send(&ann, 400_000);
    assert!(refusal.header("Retry-After").is_some());
    refusal.fails(503, "still arriving");
    send(&ann, 1_000_001).fails(413, FULL);
    drop(stalled);
    eventually("room after the stalled body has ended", || send(&ann, 400_000).status == 201);
}

#[test]
fn a_package_counts_and_expires_unless_it_has_been_put_to_use() {
    let repo = Repo::with(&[&QUOTA[..], &["--package-lifetime-hours", "2"]].concat());
    let [ann] = repo.people(["ann"]);
    let project = list_file(&ann, 300_000);
    let [expiring, used] = [(); 2].map(|()| package(&ann));
    try_package(&ann).fails(413, FULL);
    create(&ann, "entity", file_body(&project, &used));
    let expiries = || repo.0.admin().rows("FileHandles").iter().map(|row| row["ExpiresOn"].clone()).collect::<Value>();
    assert_eq!(expiries(), json!([null, "2030-01-15T11:00:00Z", "2030-01-15T11:00:00Z"]));

    repo.set_time("2030-01-15T11:00:00Z");
    eventually("the expiry", || expiries() == json!([null, null]));
    ann.get(&handle_url(&expiring)).fails(404, "FileHandle");
    let kept = ann.get(&(handle_url(&used) + "/content")).expect(200).bytes;
    assert_eq!(used_storage(&ann), 300_000 + kept.len());
    ann.delete(&handle_url(&package(&ann))).expect(204);
    assert_only_held_media_is_left(&repo.0.folder);
}

#[test]
fn an_exercises_files_and_fields_count_and_a_short_answer_always_fits() {
    let course = Course::open(&QUOTA);
    let hand_in = |field: usize, file: usize| {
        let request = course.ann.api().request("POST", &format!("exercises/{}/submit/", course.contest.queue));
        request.multipart(&[("essay", &"e".repeat(field))], &[("file1", "a.txt", &"f".repeat(file))]).send()
    };
    hand_in(409_600, 590_400).expect(201);
    assert_eq!(used_storage(&course.ann.odata), 1_000_000);
    for (field, file) in [(0, 1), (5_000, 0), (0, 100_000)] {
        assert!(hand_in(field, file).expect(413).text().contains(FULL));
    }
    hand_in(100, 0).expect(201);
    assert_eq!(course.submissions(), 2);
    let handle = &course.ann.repo.read(&files("fileHandle"))["results"][0];
    course.ann.repo.delete(&handle_url(handle)).fails(409, "is in use by the form of submission");
}

#[test]
fn long_annotations_count_until_they_are_shortened_or_deleted() {
    let repo = Repo::with(&QUOTA);
    let [ann] = repo.people(["ann"]);
    let annotate = |entity: &Value, values: usize| {
        let url = entity_url(entity) + "/annotations2";
        let long = json!({ "long": { "type": "STRING", "value": vec!["x".repeat(8_192); values] } });
        ann.put(&url, with(&ann.read(&url), json!({ "annotations": long })))
    };
    let [first, second] = [(); 2].map(|()| project(&ann));
    annotate(&first, 100).expect(200);
    annotate(&second, 30).fails(413, FULL);
    annotate(&first, 10).expect(200);
    annotate(&second, 30).expect(200);
    assert_eq!(used_storage(&ann), 40 * 8_192);
    ann.delete(&entity_url(&second)).expect(204);
    assert_eq!(used_storage(&ann), 10 * 8_192);
}

#[test]
fn a_contributions_text_counts_against_its_author_and_not_its_reviewer() {
    let desk = Desk::open();
    let [reviewer] = desk.people(["reviewer"]);
    let program = desk.program(&[level("any", &[&reviewer])]);
    let long = review_desk::with(lesson(&desk.author, &program), "content", "body", "x".repeat(40_960));
    let offer = Offer::from(desk.author.contribution("create", long));
    desk.author.submit(&offer).result();
    reviewer.decide(&offer, "Approved").result();
    // The content and its one revision each hold the text.
    assert_eq!([&desk.author, &reviewer].map(used_storage), [2 * 40_960, 0]);
}
