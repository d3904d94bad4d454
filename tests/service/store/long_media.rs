//! Media that is written and removed in many transactions.

use serde_json::json;

use crate::harness::contest::Contest;
use crate::harness::course::Course;
use crate::harness::media::{add_media, assert_only_held_media_is_left, loose_blobs, noise};
use crate::harness::rows::count;
use crate::harness::synapse::*;
use crate::harness::upload::{self, Upload, digest};
use crate::harness::{Folder, Server, eventually};

/// Two whole batches and a part of a chunk.
const LONG: usize = (8 << 20) + 1_000;

/// How many blobs have ever been left to the outbox, which only those written or removed in steps are.
fn staged(folder: &Folder) -> usize {
    let last_id = match folder.database_url() {
        Some(_) => r#"SELECT coalesce(pg_sequence_last_value('"Outbox_ids"'), 0)"#,
        None => "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'Outbox'",
    };
    folder.sql(last_id)[0].parse().unwrap()
}

#[test]
fn an_entitys_long_media_is_stored_whole_and_swept_when_replaced_refused_or_deleted() {
    let server = Server::empty();
    let admin = server.admin();
    let (first, second) = (noise(LONG), noise(4 << 20));
    let url = add_media(&admin, &first);
    assert_eq!(staged(&server.folder), 1);
    let replace = |etag| admin.request("PUT", &url).header("If-Match", etag).body("image/png", second.clone()).send();
    replace("\"0\"").expect(412);
    assert_only_held_media_is_left(&server.folder);
    assert!(admin.get(&url).expect(200).bytes == first);
    replace("*").expect(204);
    assert_only_held_media_is_left(&server.folder);
    assert!(admin.get(&url).expect(200).bytes == second);
    admin.delete(url.trim_end_matches("/$value")).expect(204);
    assert_only_held_media_is_left(&server.folder);
    assert_eq!(server.folder.sql(r#"SELECT count(*) FROM "BlobChunks""#), ["0"]);
}

#[test]
fn long_media_in_a_change_set_is_staged_and_is_kept_only_with_the_whole_set() {
    let server = Server::empty();
    let admin = server.admin();
    let texts = ["first ", "second "].map(|word| word.repeat(200_000));
    let change_set = |last_url: &str| {
        let part = |id: &str, method: &str, url: &str, text: &str| {
            let headers = json!({ "content-type": "text/plain" });
            json!({ "id": id, "atomicityGroup": "all", "method": method, "url": url, "headers": headers, "body": text })
        };
        let mut requests = [part("1", "post", "Questions", &texts[0]), part("2", "put", last_url, &texts[1])];
        requests[1]["dependsOn"] = json!(["1"]);
        admin.post("$batch", json!({ "requests": requests })).expect(200);
    };
    change_set("Questions(987)/$value");
    assert_eq!((staged(&server.folder), count(&admin, "Questions")), (2, 0));
    change_set("$1/$value");
    // Both texts, and the first again when the second replaces it.
    assert_eq!(staged(&server.folder), 5);
    let question = &admin.rows("Questions")[0]["ID"];
    assert!(admin.get(&format!("Questions({question})/$value")).text() == texts[1]);
    assert_only_held_media_is_left(&server.folder);
}

#[test]
fn a_long_file_is_staged_by_every_route() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let bytes = noise(LONG);
    let request = ann.request("POST", &files("fileHandle?fileName=a.bin"));
    let handle = request.body("image/png", bytes.clone()).send().expect(201).json();
    assert_eq!([&handle["contentMd5"], &handle["contentSize"]], [&json!(digest(&bytes)), &json!(LONG)]);
    assert!(ann.get(&files(&format!("fileHandle/{}/content", id(&handle)))).expect(200).bytes == bytes);
    assert_eq!(staged(&repo.0.folder), 1);

    let file = create(&ann, "entity", file_body(&project(&ann), &handle));
    ann.post("download/list/add", json!({ "batchToAdd": [{ "fileEntityId": file["id"] }] })).expect(200);
    create(&ann, "download/list/package/async/start", json!({}));
    assert_eq!(staged(&repo.0.folder), 2);

    let upload = Upload::start(&ann, "", &upload::request(&bytes, 5_000_000));
    (1..).zip(bytes.chunks(5_000_000)).for_each(|(number, part)| upload.add(number, part));
    assert_eq!(staged(&repo.0.folder), 4);
    assert!(upload.bytes() == bytes);
    // The whole file, and the two parts that it replaces.
    assert_eq!(staged(&repo.0.folder), 7);
    assert_only_held_media_is_left(&repo.0.folder);
}

#[test]
fn a_forms_files_are_staged_once_they_are_long_together() {
    let course = Course::open(&[]);
    let texts = ["a", "b", "c", ""].map(|letter| letter.repeat(600_000));
    let sent: Vec<_> =
        ["f1", "f2", "f3", "f4"].iter().zip(&texts).map(|(name, text)| (*name, *name, &**text)).collect();
    let request = course.ann.api().request("POST", &format!("exercises/{}/submit/", course.contest.queue));
    // The memory that a long field holds must not keep its own form's files waiting.
    request.multipart(&[("essay", &"e".repeat(15 << 20))], &sent).send().expect(201);
    assert!(course.grader.last().files.iter().map(|file| &file.text).eq(&texts));
    assert!(staged(&course.contest.server.folder) >= 3, "two files and the call to the grader");
}

#[test]
fn a_phrase_is_found_anywhere_in_a_long_text_and_in_its_backup() {
    let server = Server::demo();
    let admin = server.admin();
    // Every word takes eight bytes, so the first piece of the index ends between w065535 and w065536.
    let text: String = (0..200_000).map(|number| format!("W{number:06} ")).collect();
    let answer = admin.rows("Answers?$top=1").remove(0);
    let key = format!("QuestionID={},ResultID={}", answer["QuestionID"], answer["ResultID"]);
    let url = format!("Answers({key},BlockNumber=1,Occurrence=1)");
    let replace = |text: &str| {
        admin.request("PUT", &format!("{url}/$value")).body("text/plain; charset=utf-8", text).send().expect(204)
    };
    replace(&text);
    assert!(admin.read(&url)["AnswerTruncated"].as_str().unwrap().starts_with("W000000 W000001"));
    server.folder.run(&["backup", "copy.db"]).ok();
    server.folder.run(&["restore", "copy.db", "--tenant", "copy"]).ok();
    let searches = ["w000000", "w199999", "\"w065534 w065535 w065536 w065537\"", "w000001 AND w199998"];
    for reader in [admin.clone(), admin.at("copy")] {
        assert_eq!(searches.map(|search| count(&reader, &format!("Answers?$search={search}"))), [1; 4]);
        assert_eq!(count(&reader, "Answers?$search=\"w000001 w199998\""), 0);
    }
    replace("Short");
    assert_eq!(count(&admin, "Answers?$search=w199999"), 0);
    assert_only_held_media_is_left(&server.folder);
}

#[test]
fn what_a_kill_leaves_of_long_media_is_swept_away() {
    let mut contest = Contest::open(json!({}));
    let bytes = noise(40 << 20);
    // The upload can finish between the look and the kill.
    while loose_blobs(&contest.server.folder).is_empty() {
        let upload = contest.server.admin().request("POST", "Questions").body("image/png", bytes.clone());
        let sender = std::thread::spawn(|| upload.try_send().is_ok());
        eventually("the first batch", || sender.is_finished() || !loose_blobs(&contest.server.folder).is_empty());
        contest = contest.crash_and_restart(&[]);
        sender.join().unwrap();
    }
    contest.set_time("2040-01-01T00:00:00Z");
    assert_only_held_media_is_left(&contest.server.folder);
    let admin = contest.server.admin();
    for question in admin.rows("Questions") {
        assert!(admin.get(&format!("Questions({})/$value", question["ID"])).expect(200).bytes == bytes);
    }
}
