use serde_json::{Value, json};

use crate::harness::synapse::*;

#[test]
fn a_handle_describes_its_bytes_and_is_its_creators_alone() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let handle = handle(&ann, "abc");
    let expected = json!({
        "concreteType": concrete("file.S3FileHandle"),
        "fileName": "a.txt",
        "contentType": "text/plain",
        "contentMd5": "900150983cd24fb0d6963f7d28e17f72",
        "contentSize": 3,
        "storageLocationId": 1,
        "createdBy": ann.id.to_string(),
        "createdOn": NOW,
    });
    assert_object(&handle, expected);
    let url = files(&format!("fileHandle/{}", id(&handle)));
    assert_eq!(ann.read(&url), handle);
    assert_eq!(ann.get(&format!("{url}/content")).text(), "abc");

    let theirs = project(&bob);
    bob.post("entity", file_body(&theirs, &handle)).fails(403, "creator");
    let file = file(&bob, &theirs, "other");
    bob.put(&entity_url(&file), with(&file, json!({ "dataFileHandleId": handle["id"] }))).fails(403, "creator");
    ann.get(&files(&format!("fileHandle/{UNKNOWN}"))).fails(404, "FileHandle");
    bob.get(&(entity_url(&theirs) + "/file")).fails(404, "not a file");
}

#[test]
fn a_download_cannot_run_as_a_page_and_its_name_stays_a_name() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    for (sent, plain, encoded) in [
        ("page%20(1).html", "page (1).html", "page%20%281%29.html"),
        ("%C3%A9%22;%25.txt", "____.txt", "%C3%A9%22%3B%25.txt"),
        ("a%0D%0AX:%00", "a__X__", "a__X%3A_"),
        ("..%2F..%5Cup", ".._.._up", ".._.._up"),
    ] {
        let upload = ann.request("POST", &files(&format!("fileHandle?fileName={sent}"))).body("text/html", "<p>");
        let url = files(&format!("fileHandle/{}/content", id(&upload.send().expect(201).json())));
        for (method, body) in [("GET", "<p>"), ("HEAD", "")] {
            let reply = ann.request(method, &url).send().expect(200);
            let disposition = format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}");
            let headers = ["content-disposition", "content-type", "content-length", "x-content-type-options"];
            assert_eq!(headers.map(|name| reply.header(name).unwrap()), [&disposition, "text/html", "3", "nosniff"]);
            assert!(reply.header("content-security-policy").unwrap().starts_with("sandbox"));
            assert_eq!(reply.text(), body);
        }
    }
}

#[test]
fn an_upload_in_one_piece_is_bounded_and_comes_back_whole() {
    let repo = Repo::with(&["--max-media-size", "600000"]);
    let [ann] = repo.people(["ann"]);
    let send = |query: &str, kind: &str, bytes: &[u8]| ann.request("POST", &files(query)).body(kind, bytes).send();
    let bytes: Vec<u8> = (0..600_001).map(|place| (place % 251) as u8).collect();
    send("fileHandle?fileName=a", "image/png", &bytes).fails(413, "600000");
    send("fileHandle", "image/png", b"x").fails(400, "fileName");
    send("fileHandle?fileName=a", "png", b"x").fails(400, "contentType");
    for length in [0, 600_000] {
        let handle = send("fileHandle?fileName=a", "application/x-www-form-urlencoded", &bytes[..length]).json();
        assert_eq!(handle["contentType"], "application/octet-stream");
        assert!(ann.get(&files(&format!("fileHandle/{}/content", id(&handle)))).expect(200).bytes == bytes[..length]);
    }
}

#[test]
fn a_link_is_never_fetched_and_its_address_is_for_those_who_may_download() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let elsewhere = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let origin = format!("http://{}", elsewhere.local_addr().unwrap());
    let address = format!("{origin}/secret é.csv");
    let kind = concrete("file.ExternalFileHandle");
    let body = json!({ "concreteType": kind, "fileName": "a.csv", "externalURL": address, "contentType": "text/csv" });
    let link = create(&ann, &files("externalFileHandle"), with(&body, json!({ "contentMd5": null })));
    assert_object(&link, with(&body, json!({ "createdBy": ann.id.to_string(), "createdOn": NOW })));

    let project = project(&ann);
    let file = create(&ann, "entity", file_body(&project, &link));
    let submission = submit(&ann, &queue(&ann, &project), &file);
    assert!(!submission.to_string().contains("secret"));
    let own = files(&format!("fileHandle/{}/content", id(&link)));
    for url in [entity_url(&file) + "/file", submission_url(&submission) + "/file", own] {
        assert_eq!(ann.get(&url).expect(307).header("location").unwrap(), format!("{origin}/secret%20%C3%A9.csv"));
    }
    let reporter = repo.role("reporter");
    for (access, shown) in [(&["READ"][..], Value::Null), (&["READ", "DOWNLOAD"], json!(address))] {
        for (reader, shown) in [(&bob, shown), (&reporter, Value::Null)] {
            grant(&ann, &project, reader.id, access);
            let bundle = reader.post(&(entity_url(&file) + "/bundle2"), json!({})).expect(200).json();
            assert_eq!(bundle["fileHandles"][0]["externalURL"], shown);
        }
    }
    elsewhere.set_nonblocking(true).unwrap();
    assert_eq!(elsewhere.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);

    for (change, words) in [
        (json!({ "externalURL": null }), "externalURL"),
        (json!({ "externalURL": "a.csv" }), "externalURL"),
        (json!({ "externalURL": "javascript:void(0)" }), "externalURL"),
        (json!({ "externalURL": format!("{origin}/\r\nX: 1") }), "externalURL"),
        (json!({ "externalURL": format!("{origin}/{}", "a".repeat(4_096)) }), "4096"),
        (json!({ "contentType": "text/csv\r\nX: 1" }), "contentType"),
        (json!({ "contentMd5": "abc" }), "MD5"),
        (json!({ "contentSize": -1 }), "contentSize"),
    ] {
        ann.post(&files("externalFileHandle"), with(&body, change)).fails(400, words);
    }
    let unnamed = create(&ann, &files("externalFileHandle"), json!({ "externalURL": format!("{origin}/x/y.bin") }));
    assert_eq!(unnamed["fileName"], "y.bin");
}
