use serde_json::{Value, json};

use crate::harness::synapse::*;

fn authored(user: i64, fields: Value) -> Value {
    let user = user.to_string();
    with(&fields, json!({ "createdOn": NOW, "modifiedOn": NOW, "createdBy": user, "modifiedBy": user }))
}

#[test]
fn an_entity_is_its_body_and_what_the_server_adds() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let body = json!({ "concreteType": concrete("Project"), "name": "Study" });
    let noise = json!({ "id": "syn77", "createdBy": "5", "parentId": null, "description": null, "colour": [1] });
    let project = create(&ann, "entity", with(&body, noise));
    assert_object(&project, authored(ann.id, body));
    assert_eq!(project["id"], "syn1");

    let body = with(&folder_body(&project, "Data"), json!({ "description": "Raw" }));
    let folder = create(&ann, "entity", with(&body, json!({ "parentId": number(&project) })));
    assert_object(&folder, authored(ann.id, body));

    let handle = handle(&ann, "one");
    let body = file_body(&folder, &handle);
    let file = create(&ann, "entity", with(&body, json!({ "dataFileHandleId": number(&handle) })));
    assert_object(&file, authored(ann.id, with(&body, json!({ "versionNumber": 1, "versionLabel": "1" }))));

    for (entity, kind, handles) in
        [(&project, "project", vec![]), (&folder, "folder", vec![]), (&file, "file", vec![handle])]
    {
        assert_eq!(ann.read(&entity_url(entity)), *entity);
        assert_eq!(ann.read(&format!("entity/{}", number(entity))), *entity);
        let bundle = ann.post(&(entity_url(entity) + "/bundle2"), json!({ "includeEntity": true })).expect(200).json();
        let expected = json!({
            "entity": entity,
            "entityType": kind,
            "annotations": { "id": entity["id"], "etag": entity["etag"], "annotations": {} },
            "fileHandles": handles,
            "restrictionInformation": { "restrictionLevel": "OPEN", "hasUnmetAccessRequirement": false },
        });
        assert_eq!(bundle, expected);
    }
}

#[test]
fn an_entity_must_fit_in_the_tree() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let file = file(&ann, &project, "one");
    for (change, status, words) in [
        (json!({ "concreteType": null }), 400, "concreteType"),
        (json!({ "concreteType": concrete("Table") }), 400, "concreteType"),
        (json!({ "concreteType": concrete("Project") }), 400, "parentId"),
        (json!({ "concreteType": concrete("FileEntity") }), 400, "dataFileHandleId"),
        (json!({ "concreteType": concrete("FileEntity"), "dataFileHandleId": UNKNOWN }), 404, "FileHandle"),
        (json!({ "dataFileHandleId": file["dataFileHandleId"] }), 400, "dataFileHandleId"),
        (json!({ "name": null }), 400, "name"),
        (json!({ "name": " " }), 400, "blank"),
        (json!({ "name": "é".repeat(257) }), 400, "256"),
        (json!({ "name": file["name"] }), 409, "already"),
        (json!({ "parentId": null }), 400, "parentId"),
        (json!({ "parentId": "home" }), 400, "parentId"),
        (json!({ "parentId": UNKNOWN }), 404, "Entity"),
        (json!({ "parentId": file["id"] }), 400, "A file cannot hold"),
    ] {
        ann.post("entity", with(&folder_body(&project, "new"), change)).fails(status, words);
    }
    ann.post("entity", project.clone()).fails(409, "already");

    let deepest = (1..50).fold(project.clone(), |parent, _| folder(&ann, &parent));
    ann.post("entity", folder_body(&deepest, "more")).fails(400, "50 levels");
    let tall = folder(&ann, &project);
    folder(&ann, &tall);
    ann.put(&entity_url(&tall), with(&tall, json!({ "parentId": deepest["parentId"] }))).fails(400, "50 levels");
    ann.delete(&entity_url(&project)).expect(204);
    ann.get(&entity_url(&deepest)).fails(404, "Entity");
}

#[test]
fn a_child_is_found_by_its_exact_name() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    let ask = |parent: &Value, name: &Value| json!({ "parentId": parent["id"], "entityName": name });
    for name in ["plain", "Plain", "O'Neil \"x\" --", "a/b\\c", "<b>&amp;", "名前 🎓", "nul\0byte", "%_@me", " a\r\nb "]
    {
        let folder = create(&ann, "entity", folder_body(&project, name));
        assert_eq!(ann.read(&entity_url(&folder))["name"], name);
        assert_eq!(ann.post("entity/child", ask(&project, &json!(name))).json(), json!({ "id": folder["id"] }));
    }
    ann.post("entity/child", ask(&project, &json!("PLAIN"))).fails(404, "PLAIN");
    ann.post("entity/child", ask(&project, &Value::Null)).fails(400, "entityName");
    assert_eq!(ann.post("entity/child", ask(&Value::Null, &project["name"])).json()["id"], project["id"]);
    bob.post("entity/child", ask(&Value::Null, &project["name"])).fails(403, "READ");
    bob.post("entity/child", ask(&project, &json!("absent"))).fails(403, "READ");
}

#[test]
fn a_put_renames_and_needs_the_current_etag() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    let (file, sibling) = (file(&ann, &project, "one"), folder(&ann, &project));
    let url = entity_url(&file);
    for (change, status, words) in [
        (json!({ "etag": null }), 400, "etag"),
        (json!({ "etag": sibling["etag"] }), 412, "etag"),
        (json!({ "id": sibling["id"] }), 400, "id"),
        (json!({ "concreteType": concrete("Folder") }), 400, "concreteType"),
        (json!({ "dataFileHandleId": null }), 400, "dataFileHandleId"),
        (json!({ "name": sibling["name"] }), 409, "already"),
    ] {
        ann.put(&url, with(&file, change)).fails(status, words);
    }
    grant(&ann, &project, bob.id, &["UPDATE"]);
    let later = "2030-01-15T10:00:00.250Z";
    repo.set_time(later);
    let renamed = store(&bob, &url, with(&file, json!({ "name": "new", "versionLabel": null, "versionNumber": 9 })));
    assert_object(
        &renamed,
        with(&file, json!({ "name": "new", "modifiedOn": later, "modifiedBy": bob.id.to_string() })),
    );
    ann.put(&url, file).fails(412, "etag");
}

#[test]
fn a_new_handle_makes_a_new_version() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let first = file(&ann, &project(&ann), "one");
    let url = entity_url(&first);
    let second = store(&ann, &url, with(&first, json!({ "dataFileHandleId": handle(&ann, "two")["id"] })));
    let change = json!({ "dataFileHandleId": handle(&ann, "three")["id"], "versionLabel": "final" });
    let third = store(&ann, &url, with(&second, change));
    for (number, stored, label, text) in
        [(1, &first, "1", "one"), (2, &second, "2", "two"), (3, &third, "final", "three")]
    {
        let version = format!("{url}/version/{number}");
        assert_eq!((&stored["versionNumber"], &stored["versionLabel"]), (&json!(number), &json!(label)));
        assert_eq!(ann.read(&version), with(stored, json!({ "etag": third["etag"] })));
        assert_eq!(ann.get(&format!("{version}/file")).text(), text);
        let bundle = ann.post(&format!("{version}/bundle2"), json!({})).json();
        assert_eq!(bundle["fileHandles"][0]["id"], stored["dataFileHandleId"]);
    }
    assert_eq!(ann.get(&format!("{url}/file")).text(), "three");
    ann.get(&format!("{url}/version/4")).fails(404, "version 4");
    ann.delete(&url).expect(204);
    ann.get(&format!("{url}/version/1/file")).fails(404, "Entity");
}

#[test]
fn what_moves_takes_the_access_list_of_its_new_project() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (from, to) = (project(&ann), project(&bob));
    let outer = folder(&ann, &from);
    let inner = folder(&ann, &outer);
    let bytes = entity_url(&file(&ann, &inner, "one")) + "/file";
    let move_to = |parent: &Value| ann.put(&entity_url(&outer), with(&outer, json!({ "parentId": parent["id"] })));
    move_to(&outer).fails(400, "into itself");
    move_to(&inner).fails(400, "into itself");
    move_to(&to).fails(403, "CREATE");
    grant(&bob, &to, ann.id, &["CREATE"]);
    let namesake = create(&bob, "entity", folder_body(&to, outer["name"].as_str().unwrap()));
    move_to(&to).fails(409, "already");
    bob.get(&bytes).fails(403, "DOWNLOAD");

    move_to(&namesake).expect(200);
    ann.get(&bytes).fails(403, "DOWNLOAD");
    ann.delete(&entity_url(&from)).expect(204);
    assert_eq!(bob.get(&bytes).expect(200).text(), "one");
    assert_eq!(bob.read(&(entity_url(&inner) + "/acl"))["id"], to["id"]);
}

#[test]
fn a_move_does_not_open_a_file_to_whoever_moves_it() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (from, to) = (project(&ann), project(&bob));
    let file = file(&ann, &from, "secret");
    let url = entity_url(&file);
    grant(&ann, &from, bob.id, &["READ", "UPDATE", "CREATE"]);
    let file = store(&bob, &url, with(&file, json!({ "parentId": folder(&bob, &from)["id"] })));
    let carried = with(&file, json!({ "parentId": to["id"] }));
    bob.put(&url, carried.clone()).fails(403, "DOWNLOAD");
    grant(&bob, &to, bob.id, &["READ", "CREATE", "CHANGE_PERMISSIONS"]);
    bob.put(&url, carried.clone()).fails(403, "DOWNLOAD");
    grant(&ann, &from, bob.id, &["UPDATE", "DOWNLOAD"]);
    store(&bob, &url, carried);
}

#[test]
fn a_project_takes_its_challenge_with_it_but_never_a_queue() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let (project, participants, team) = (project(&ann), team(&ann, &[]), team(&ann, &[]));
    let (challenge, queue) = (challenge(&ann, &project, &participants), queue(&ann, &project));
    create(&ann, &format!("challenge/{}/challengeTeam", id(&challenge)), json!({ "teamId": team["id"] }));
    ann.delete(&entity_url(&project)).fails(409, "Evaluations");
    assert_eq!(ann.read(&entity_url(&project)), project);
    ann.delete(&queue_url(&queue)).expect(204);
    ann.delete(&entity_url(&project)).expect(204);
    ann.get(&format!("challenge/{}", id(&challenge))).fails(404, "Challenge");
    assert_ne!(create(&ann, "entity", project.clone())["id"], project["id"]);
}
