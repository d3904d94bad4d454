use super::*;

#[test]
fn a_package_has_each_listed_version_once_and_no_links() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    let long = "Longer than one chunk. ".repeat(20_000);
    let [a, b, gone] =
        [("a.txt", "one"), ("b", &long), ("gone", "")].map(|(name, text)| named_file(&ann, &project, name, text));
    let address = create(&ann, &files("externalFileHandle"), json!({ "externalURL": ann.root }));
    add(&ann, &[&a, &b, &gone, &create(&ann, "entity", file_body(&project, &address))]);
    ann.delete(&entity_url(&gone)).expect(204);
    revise(&ann, &a, "two");
    assert_eq!(contents(&ann), json!({ "a.txt": "two", "b": long }));
    assert_eq!(contents(&bob), json!({}));

    let at = |version: i64| json!({ "fileEntityId": a["id"], "versionNumber": version });
    assert_eq!(try_add(&ann, json!([at(1), at(2), at(1)])).json(), json!({ "numberOfFilesAdded": 2 }));
    let removed = ann.post("download/list/remove", json!({ "batchToRemove": [{ "fileEntityId": b["id"] }, at(3)] }));
    assert_eq!(removed.json(), json!({ "numberOfFilesRemoved": 1 }));
    assert_eq!(contents(&ann), json!({ "a.txt": "two", format!("a ({}.1).txt", id(&a)): "one" }));
    ann.delete("download/list").expect(204);
    assert_eq!(contents(&ann), json!({}));
}

#[test]
fn a_batch_with_a_bad_item_adds_nothing() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (project, theirs) = (project(&ann), file(&bob, &project(&bob), "theirs"));
    let good = json!({ "fileEntityId": file(&ann, &project, "mine")["id"] });
    for (bad, status, words) in [
        (json!({ "fileEntityId": theirs["id"] }), 403, "READ"),
        (json!({ "fileEntityId": project["id"] }), 400, "not a file"),
        (json!({ "fileEntityId": UNKNOWN }), 404, "987654"),
        (with(&good, json!({ "versionNumber": 0 })), 404, "no version 0"),
        (json!({}), 400, "fileEntityId"),
    ] {
        try_add(&ann, json!([good, bad])).fails(status, words);
    }
    try_add(&ann, json!([])).fails(400, "batchToAdd");
    try_add(&ann, json!(vec![good; 1_001])).fails(400, "1000");
    assert_eq!(contents(&ann), json!({}));
}

#[test]
fn entries_have_safe_and_distinct_names() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let (project, long) = (project(&ann), "é".repeat(250) + ".txt");
    let mut expected = BTreeMap::new();
    for (name, entry) in [
        ("../up.txt", ".._up.txt"),
        ("C:\\a", "C__a"),
        ("..", "_"),
        ("nul.txt", "_nul.txt"),
        (".profile", ".profile"),
        ("Data.csv", "Data.csv"),
        ("data.CSV", "data (ID.1).CSV"),
        ("manifest.csv", "manifest (ID.1).csv"),
        (&long, &("é".repeat(90) + ".txt")),
    ] {
        let file = named_file(&ann, &project, name, name);
        add(&ann, &[&file]);
        expected.insert(entry.replace("ID", id(&file)), name.to_owned());
    }
    let mut entries = unzip(&ann, &package(&ann, json!({ "includeManifest": true })));
    assert!(entries.remove("manifest.csv").unwrap().starts_with("ID,name,"));
    assert_eq!(entries, expected);
}

#[test]
fn a_package_is_a_named_zip_within_the_media_limit() {
    let repo = Repo::with(&["--max-media-size", "1000"]);
    let [ann] = repo.people(["ann"]);
    let (project, start) = (project(&ann), format!("{PACKAGE}/async/start"));
    add(&ann, &[&file(&ann, &project, &"a".repeat(900))]);
    for (given, name) in [(json!(null), "package.zip"), (json!("mine"), "mine.zip"), (json!("a.ZIP"), "a.ZIP")] {
        let handle = ann.read(&package(&ann, json!({ "zipFileName": given })));
        assert_eq!((&handle["fileName"], &handle["contentType"]), (&json!(name), &json!("application/zip")));
    }
    ann.post(&start, json!({ "zipFileName": "a\nb" })).fails(400, "zipFileName");
    ann.post(&start, json!({ "includeManifest": true })).fails(413, "1000");
    add(&ann, &[&file(&ann, &project, &"b".repeat(101))]);
    ann.post(&start, json!({})).fails(413, "1000");
}
