use super::*;

#[test]
fn a_package_leaves_out_what_the_caller_may_not_download() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let [shared, shown, governed] = [(); 3].map(|()| project(&ann));
    let [open, restricted, unshared, locked] =
        [(&shared, "open"), (&shared, "restricted"), (&shown, "unshared"), (&governed, "locked")]
            .map(|(parent, name)| named_file(&ann, parent, name, name));
    [&shared, &governed].iter().for_each(|project| grant(&ann, project, bob.id, &["READ", "DOWNLOAD"]));
    grant(&ann, &shown, bob.id, &["READ"]);
    let terms = requirement(&repo.role("compliance"), "Terms", &[&restricted]);
    bind(&ann, &governed, json!({ "required": ["assay"], "properties": { "_accessRequirementIds": {} } }));
    add(&bob, &[&open, &restricted, &unshared, &locked]);

    let entries = unzip(&bob, &package(&bob, json!({ "includeManifest": true })));
    assert_eq!(Vec::from_iter(entries.keys()), ["manifest.csv", "open"]);
    assert_eq!(entries["manifest.csv"].lines().count(), 2);
    create(&bob, "accessApproval", json!({ "requirementId": terms["id"], "accessorId": bob.id }));
    assert_eq!(contents(&bob), json!({ "open": "open", "restricted": "restricted" }));
    repo.role("reporter").post(&format!("{PACKAGE}/async/start"), json!({})).fails(403, "reporter");
}

#[test]
fn a_package_is_judged_again_whenever_it_is_used() {
    let repo = Repo::start();
    let ([ann, bob], compliance) = (repo.people(["ann", "bob"]), repo.role("compliance"));
    let (project, own) = (project(&ann), project(&bob));
    let file = file(&ann, &project, "one");
    grant(&ann, &project, bob.id, &["READ", "DOWNLOAD"]);
    add(&bob, &[&file]);
    let handle = package(&bob, json!({}));
    let fetch = |client: &Client| client.get(&format!("{handle}/content"));
    fetch(&bob).expect(200);
    fetch(&ann).fails(403, "creator");

    let terms = requirement(&compliance, "Terms", &[&project]);
    fetch(&bob).fails(403, id(&file));
    // As a file of his own, it would have been exempt.
    bob.post("entity", file_body(&own, &bob.read(&handle))).fails(403, id(&file));
    create(&bob, "accessApproval", json!({ "requirementId": terms["id"], "accessorId": bob.id }));
    fetch(&bob).expect(200);
    grant(&ann, &project, bob.id, &["READ"]);
    fetch(&bob).fails(403, "DOWNLOAD");
    grant(&ann, &project, bob.id, &["READ", "DOWNLOAD"]);
    compliance.delete(&format!("accessApproval?requirementId={}&accessorId={}", terms["id"], bob.id)).expect(204);
    fetch(&bob).fails(403, id(&file));
    ann.delete(&entity_url(&file)).expect(204);
    fetch(&bob).fails(403, "deleted");
    fetch(&repo.role("admin")).expect(200);
}
