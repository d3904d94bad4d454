use serde_json::json;

use crate::harness::synapse::*;
use crate::harness::upload::{Upload, digest, request};

#[test]
fn parts_may_come_in_any_order_and_of_any_number() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let destination = ann.read(&files(&(entity_url(&project(&ann)) + "/uploadDestination")));
    let kind = concrete("file.S3UploadDestination");
    assert_eq!(destination, json!({ "concreteType": kind, "storageLocationId": 1, "uploadType": "S3" }));
    for (size, each, parts) in [(0, 8_388_608, "0"), (5, 8_388_608, "0"), (8, 4, "00"), (700_000, 300_000, "000")] {
        let bytes: Vec<u8> = (0..size).map(|place| (place % 251) as u8).collect();
        let upload = Upload::start(&ann, "?forceRestart=False", &request(&bytes, each));
        assert_eq!(
            upload.status,
            json!({ "uploadId": upload.status["uploadId"], "state": "UPLOADING", "partsState": parts })
        );
        for part in (0..parts.len()).rev() {
            upload.add(part + 1, &bytes[part * each..size.min((part + 1) * each)]);
        }
        assert!(upload.bytes() == bytes);
        let done = upload.complete().json();
        assert_eq!(upload.complete().json(), done);
        let handle = ann.read(&files(&format!("fileHandle/{}", done["resultFileHandleId"].as_str().unwrap())));
        let expected = json!({
            "fileName": "a.bin",
            "contentType": "image/png",
            "contentMd5": digest(&bytes),
            "contentSize": size,
        });
        assert_eq!(handle, with(&handle, expected));
    }
}

#[test]
fn an_upload_resumes_unless_it_is_restarted_or_has_lapsed() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let request = request(b"abcde", 2);
    let first = Upload::start(&ann, "", &request);
    first.add(2, b"cd");
    first.send(&first.address(3), b"e").expect(200);
    first.complete().fails(400, "1 of the 3");
    assert_eq!(Upload::start(&bob, "", &request).status["partsState"], "000");
    let resumed = Upload::start(&ann, "", &request);
    assert_eq!(resumed.status, with(&first.status, json!({ "partsState": "010" })));
    resumed.add(1, b"ab");
    resumed.add(3, b"e");
    assert_eq!(resumed.bytes(), b"abcde");

    let abandoned = Upload::start(&ann, "", &request);
    abandoned.add(1, b"ab");
    let restarted = Upload::start(&ann, "?forceRestart=true", &request);
    assert_eq!(restarted.status["partsState"], "000");
    abandoned.complete().fails(404, "Upload");

    restarted.add(1, b"ab");
    let address = restarted.address(2);
    repo.set_time("2030-01-16T09:00:01Z");
    restarted.send(&address, b"cd").fails(403, "Start the upload again");
    assert_eq!(Upload::start(&ann, "", &request).status["partsState"], "000");
}

#[test]
fn wrong_bytes_are_refused_and_can_be_sent_again() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let upload = Upload::start(&ann, "", &request(b"abc", 2));
    upload.confirm(1, b"ab").fails(400, "not arrived");
    upload.send(&upload.address(1), b"a").fails(400, "must have 2 bytes");
    upload.send(&upload.address(2), b"cd").fails(413, "1 bytes");
    upload.send(&upload.address(1), b"ax").expect(200);
    upload.confirm(1, b"ab").fails(400, "digest");
    press(&ann, &upload.url("add/1")).fails(400, "partMD5Hex");
    upload.confirm(1, b"ax").expect(200);
    upload.add(2, b"c");
    upload.complete().fails(400, "contentMD5Hex");
    ann.get(&files("fileHandle/1")).fails(404, "FileHandle");
    upload.add(1, b"ab");
    assert_eq!(upload.bytes(), b"abc");
    for part in [0, 3] {
        ann.post(&upload.url("presigned/url/batch"), json!({ "partNumbers": [part] })).fails(400, "parts 1 to 2");
    }

    for (change, status, words) in [
        (json!({ "fileSizeBytes": -1 }), 400, "fileSizeBytes"),
        (json!({ "fileSizeBytes": i64::MAX }), 413, "at most"),
        (json!({ "fileSizeBytes": 20_001 }), 400, "10000 parts"),
        (json!({ "partSizeBytes": 0 }), 400, "partSizeBytes"),
        (json!({ "contentMD5Hex": "abc" }), 400, "MD5"),
        (json!({ "contentMD5Hex": null }), 400, "contentMD5Hex"),
        (json!({ "fileName": null }), 400, "fileName"),
    ] {
        ann.post(&files("file/multipart"), with(&request(b"abc", 2), change)).fails(status, words);
    }
    ann.post(&files("file/multipart?forceRestart=maybe"), request(b"new", 2)).fails(400, "forceRestart");
}

#[test]
fn an_address_opens_one_upload_until_it_is_complete() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let [own, other] = [&ann, &bob].map(|client| Upload::start(client, "", &request(b"abc", 3)));
    let (address, others) = (own.address(1), other.address(1));
    let bare = address.split_once('?').unwrap().0;
    for wrong in [bare.to_owned(), format!("{address}x"), format!("{bare}?{}", others.split_once('?').unwrap().1)] {
        own.send(&wrong, b"abc").fails(403, "not valid");
    }
    own.add(1, b"abc");
    press(&repo.role("admin"), &own.url("complete")).expect(200);
    assert_eq!(own.bytes(), b"abc");
    own.send(&address, b"xyz").fails(403, "no longer");
}

#[test]
fn an_address_lasts_only_as_long_as_the_credential_that_asked_for_it() {
    const SESSION: &str = "/rest/12345/auth/v1/session";
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let [ended, other] = [(); 2].map(|()| ann.bearer(create(&ann, SESSION, json!({}))["token"].as_str().unwrap()));
    let upload = Upload::start(&ann, "", &request(b"abc", 3));
    let addresses = [&ended, &other, &ann].map(|client| Upload::start(client, "", &request(b"abc", 3)).address(1));
    let statuses = || addresses.each_ref().map(|address| upload.send(address, b"abc").status);
    assert_eq!(statuses(), [200; 3]);
    let (path, query) = addresses[0].split_once('?').unwrap();
    upload.send(&format!("{path}?{}", query.split_once('&').unwrap().1), b"abc").fails(401, "from before an upgrade");

    ended.delete(SESSION).expect(204);
    assert_eq!(statuses(), [401, 200, 200]);
    repo.0.folder.run(&["user", "disable", "ann"]).ok();
    assert_eq!(statuses(), [401; 3]);
    repo.0.folder.run(&["user", "enable", "ann"]).ok();
    assert_eq!(statuses(), [401, 200, 200]);
    repo.0.folder.run_with_input(&["user", "password", "ann", "--password-stdin"], "another password").ok();
    assert_eq!(statuses(), [401; 3]);

    let resumed = Upload::start(&ann.basic("ann", "another password"), "", &request(b"abc", 3));
    resumed.add(1, b"abc");
    assert_eq!(resumed.bytes(), b"abc");
}
