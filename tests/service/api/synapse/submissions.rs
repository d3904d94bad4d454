use serde_json::{Value, json};

use crate::harness::synapse::*;

const STATUSES: [&str; 9] =
    ["OPEN", "CLOSED", "REJECTED", "VALIDATED", "EVALUATION_IN_PROGRESS", "SCORED", "INVALID", "ACCEPTED", "RECEIVED"];

#[test]
fn a_submission_is_frozen_and_outlives_its_entity() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (queue, home, handle) = (queue(&ann, &project(&ann)), project(&bob), handle(&bob, "one"));
    grant(&ann, &queue, bob.id, &["SUBMIT"]);
    let file = create(&bob, "entity", file_body(&home, &handle));
    let unused =
        json!({ "name": null, "teamId": null, "contributors": null, "evaluationRoundId": null, "userId": ann.id });
    let submission = create(&bob, &submit_url(&file), with(&submission_body(&queue, &file), unused));
    let added = json!({
        "id": id(&submission),
        "name": file["name"],
        "userId": bob.id.to_string(),
        "createdOn": NOW,
        "contributors": [{ "principalId": bob.id.to_string(), "createdOn": NOW }],
        "entityBundleJSON": submission["entityBundleJSON"],
    });
    assert_eq!(submission, with(&submission_body(&queue, &file), added));
    let bundle: Value = serde_json::from_str(submission["entityBundleJSON"].as_str().unwrap()).unwrap();
    let annotations = bob.read(&(entity_url(&file) + "/annotations2"));
    assert_eq!(bundle, json!({ "entity": file, "annotations": annotations, "fileHandles": [handle] }));

    let newer = store(
        &bob,
        &entity_url(&file),
        with(&file, json!({ "dataFileHandleId": crate::harness::synapse::handle(&bob, "two")["id"] })),
    );
    let earlier = json!({
        "evaluationId": number(&queue),
        "entityId": number(&file),
        "versionNumber": "1",
        "name": "Again",
        "submitterAlias": "B",
    });
    let again = create(&bob, &submit_url(&newer), earlier);
    assert_eq!(again, with(&again, json!({ "versionNumber": 1, "name": "Again", "submitterAlias": "B" })));
    let latest = submit(&bob, &queue, &newer);
    bob.delete(&entity_url(&home)).expect(204);
    for (submitted, text) in [(&submission, "one"), (&again, "one"), (&latest, "two")] {
        assert_eq!(ann.read(&submission_url(submitted)), *submitted);
        for reader in [&ann, &bob] {
            assert_eq!(reader.get(&(submission_url(submitted) + "/file")).expect(200).text(), text);
        }
    }
    ann.delete(&submission_url(&submission)).expect(204);
    ann.get(&(submission_url(&submission) + "/status")).fails(404, "Submission");
    assert_eq!(ann.get(&(submission_url(&again) + "/file")).text(), "one");
}

#[test]
fn a_malformed_submission_names_its_fault() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let (queue, file) = (queue(&ann, &project), file(&ann, &project, "one"));
    let body = submission_body(&queue, &file);
    for (change, status, words) in [
        (json!({ "evaluationId": null }), 400, "evaluationId"),
        (json!({ "entityId": null }), 400, "entityId"),
        (json!({ "evaluationRoundId": "1" }), 400, "evaluationRoundId"),
        (json!({ "contributors": [{}] }), 400, "principalId"),
        (json!({ "versionNumber": 2 }), 404, "version 2"),
        (json!({ "teamId": UNKNOWN }), 404, "Team"),
    ] {
        ann.post(&submit_url(&file), with(&body, change)).fails(status, words);
    }
    ann.post("evaluation/submission", body.clone()).fails(400, "etag");
    ann.post(&submit_url(&project), body).fails(400, "etag");
    assert_eq!(ann.read(&(queue_url(&queue) + "/submission/all")), page(json!([]), 0));
    ann.get(&(submission_url(&submit(&ann, &queue, &project)) + "/file")).fails(404, "not a file");
}

#[test]
fn any_status_may_follow_any_and_its_annotations_are_private() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (queue, file) = (queue(&ann, &project(&ann)), file(&bob, &project(&bob), "one"));
    grant(&ann, &queue, bob.id, &["READ", "SUBMIT"]);
    let submission = submit(&bob, &queue, &file);
    let url = submission_url(&submission) + "/status";
    let first = bob.read(&url);
    let expected = json!({
        "status": "RECEIVED",
        "modifiedOn": NOW,
        "entityId": file["id"],
        "versionNumber": 1,
        "statusVersion": 0,
        "canCancel": false,
        "cancelRequested": false,
    });
    assert_object(&first, expected);
    assert_eq!(first["id"], submission["id"]);
    for (change, words) in [
        (json!({ "status": "DONE" }), "DONE"),
        (json!({ "status": null }), "status"),
        (json!({ "etag": null }), "etag"),
        (json!({ "id": UNKNOWN }), "id"),
        (json!({ "entityId": UNKNOWN }), "entityId"),
        (json!({ "versionNumber": 2 }), "versionNumber"),
        (json!({ "submissionAnnotations": { "annotations": { "a b": {} } } }), "a b"),
    ] {
        ann.put(&url, with(&first, change)).fails(400, words);
    }
    let mut status = first.clone();
    for (done, name) in STATUSES.iter().enumerate() {
        status = store(&ann, &url, with(&status, json!({ "status": name, "statusVersion": 50 })));
        assert_eq!((&status["status"], &status["statusVersion"]), (&json!(name), &json!(done + 1)));
    }
    ann.put(&url, first).fails(412, "etag");

    let later = "2030-01-16T00:00:00.000Z";
    repo.set_time(later);
    let score = |value: Value| json!({ "score": { "type": "DOUBLE", "value": [value] } });
    let flagged = with(&status, json!({ "canCancel": true, "cancelRequested": true }));
    let private =
        store(&ann, &url, with(&flagged, json!({ "submissionAnnotations": { "annotations": score(json!(0.5)) } })));
    let public = with(&flagged, json!({ "etag": private["etag"], "statusVersion": 10, "modifiedOn": later }));
    let annotations = json!({ "id": private["id"], "etag": private["etag"], "annotations": score(json!("0.5")) });
    assert_eq!(private, with(&public, json!({ "submissionAnnotations": annotations })));
    let listed = queue_url(&queue) + "/submission";
    for (reader, seen, bundles) in [(&ann, &private, "bundle/all"), (&bob, &public, "bundle")] {
        assert_eq!(reader.read(&url), *seen);
        assert_eq!(reader.read(&format!("{listed}/status/all")), page(json!([seen]), 1));
        let bundle = json!({ "submission": submission, "submissionStatus": seen });
        assert_eq!(reader.read(&format!("{listed}/{bundles}")), page(json!([bundle]), 1));
    }
}

#[test]
fn listings_keep_to_their_queue_their_status_and_their_caller() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    let (queue, other) = (queue(&ann, &project), queue(&ann, &project));
    grant(&ann, &project, bob.id, &["DOWNLOAD"]);
    grant(&ann, &queue, bob.id, &["SUBMIT"]);
    submit(&ann, &other, &project);
    let all = [&bob, &ann, &bob].map(|submitter| submit(submitter, &queue, &project));
    let status = submission_url(&all[2]) + "/status";
    store(&ann, &status, with(&ann.read(&status), json!({ "status": "SCORED" })));
    repo.role("admin")
        .request("POST", &format!("{}/contributor/{}", submission_url(&all[1]), bob.id))
        .send()
        .expect(201);

    let found = |caller: &crate::harness::Client, below: &str| {
        let page = caller.read(&format!("{}/submission{below}", queue_url(&queue)));
        let rows = page["results"].as_array().unwrap().iter().map(|row| row.get("submission").unwrap_or(row));
        let places = rows.map(|row| all.iter().position(|made| made["id"] == row["id"]).unwrap());
        (places.collect::<Vec<_>>(), page["totalNumberOfResults"].as_u64().unwrap())
    };
    for list in ["/all", "/bundle/all", "/status/all"] {
        assert_eq!(found(&ann, list), (vec![0, 1, 2], 3));
        assert_eq!(found(&ann, &format!("{list}?status=SCORED")), (vec![2], 1));
        assert_eq!(found(&ann, &format!("{list}?status=RECEIVED&limit=1&offset=1")), (vec![1], 2));
        assert_eq!(found(&ann, &format!("{list}?offset=3")), (vec![], 3));
        ann.get(&format!("{}/submission{list}?status=DONE", queue_url(&queue))).fails(400, "DONE");
    }
    for list in ["", "/bundle"] {
        assert_eq!(found(&ann, list), (vec![1], 1));
        assert_eq!(found(&bob, list), (vec![0, 2], 2));
    }
    assert_eq!(found(&bob, "?asContributor=true"), (vec![0, 1, 2], 3));
}
