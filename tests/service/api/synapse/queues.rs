use serde_json::json;

use crate::harness::synapse::*;

#[test]
fn a_queue_gives_back_what_it_was_given() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let least = json!({ "name": "Final", "contentSource": project["id"] });
    let added =
        json!({ "ownerId": ann.id.to_string(), "createdOn": NOW, "higherIsBetter": true, "leaderboardVisible": true });
    let queue =
        create(&ann, "evaluation", with(&least, json!({ "ownerId": "9", "quota": null, "optOutDisallowed": [] })));
    let plain = with(&least, added);
    assert_object(&queue, plain.clone());

    let flags = json!({ "higherIsBetter": false, "leaderboardVisible": false });
    let details = json!({
        "description": "Last",
        "submissionInstructionsMessage": "Send a CSV",
        "submissionReceiptMessage": "Thanks",
        "optOutDisallowed": ["VALIDATED", "ACCEPTED"],
        "quota": {
            "submissionLimit": 3,
            "firstRoundStart": NOW,
            "roundDurationMillis": 86_400_000,
            "numberOfRounds": 2,
        },
    });
    let full = with(&with(&queue, details), flags.clone());
    let mut loose =
        with(&full, json!({ "id": number(&queue), "optOutDisallowed": ["VALIDATED", "ACCEPTED", "VALIDATED"] }));
    loose["quota"]["submissionLimit"] = "3".into();
    loose["quota"]["firstRoundStart"] = "2030-01-15T11:00:00+02:00".into();
    let url = queue_url(&queue);
    let stored = store(&ann, &url, loose);
    assert_object(&stored, full);
    assert_eq!(ann.read(&url), stored);
    ann.put(&url, queue).fails(412, "etag");
    assert_object(&store(&ann, &url, with(&least, json!({ "etag": stored["etag"] }))), with(&plain, flags));
}

#[test]
fn a_queue_is_checked_when_it_is_made_and_when_it_is_changed() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (project, taken) = (project(&ann), queue(&bob, &project(&bob)));
    let queue = queue(&ann, &project);
    let (url, new) = (queue_url(&queue), with(&queue, json!({ "name": "New" })));
    for (change, status, words) in [
        (json!({ "name": null }), 400, "name"),
        (json!({ "name": taken["name"] }), 409, "already"),
        (json!({ "optOutDisallowed": ["DONE"] }), 400, "DONE"),
        (json!({ "higherIsBetter": "up" }), 400, "higherIsBetter"),
        (json!({ "questionId": 1, "assessmentId": 1 }), 403, "admin"),
        (json!({ "quota": 3 }), 400, "quota"),
        (json!({ "quota": { "submissionLimit": -1 } }), 400, "submissionLimit"),
        (json!({ "quota": { "firstRoundStart": NOW } }), 400, "roundDurationMillis"),
        (json!({ "quota": { "roundDurationMillis": 5 } }), 400, "firstRoundStart"),
        (json!({ "quota": { "firstRoundStart": "soon", "roundDurationMillis": 5 } }), 400, "firstRoundStart"),
        (json!({ "quota": { "firstRoundStart": NOW, "roundDurationMillis": 0 } }), 400, "roundDurationMillis"),
        (
            json!({ "quota": { "firstRoundStart": NOW, "roundDurationMillis": 5, "numberOfRounds": -1 } }),
            400,
            "numberOfRounds",
        ),
    ] {
        ann.post("evaluation", with(&new, change.clone())).fails(status, words);
        ann.put(&url, with(&new, change)).fails(status, words);
    }
    ann.put(&url, with(&new, json!({ "contentSource": taken["contentSource"] }))).fails(400, "contentSource");
    ann.put(&url, with(&new, json!({ "id": taken["id"] }))).fails(400, "id");
    ann.post("evaluation", json!({ "name": "New" })).fails(400, "contentSource");
    ann.post("evaluation", json!({ "name": "New", "contentSource": UNKNOWN })).fails(404, "Entity");
    ann.post("evaluation", json!({ "name": "New", "contentSource": folder(&ann, &project)["id"] }))
        .fails(400, "not a project");
}

#[test]
fn a_quota_without_start_and_duration_is_one_round_for_all_time() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let quota = json!({ "submissionLimit": 1, "numberOfRounds": 1 });
    let queue = create(&ann, "evaluation", json!({ "name": "Once", "contentSource": project["id"], "quota": quota }));
    assert_eq!(queue["quota"], quota);
    submit(&ann, &queue, &project);
    repo.set_time("2040-01-01T00:00:00Z");
    ann.post(&submit_url(&project), submission_body(&queue, &project)).fails(403, "quota");
}

#[test]
fn a_queue_has_an_access_list_of_its_own() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    grant(&ann, &project, bob.id, &["READ", "CREATE"]);
    let (hers, his, open) = (queue(&ann, &project), queue(&bob, &project), queue(&ann, &project));
    grant(&ann, &open, PUBLIC, &["READ"]);
    ann.get(&queue_url(&his)).fails(403, "READ");
    let url = entity_url(&project) + "/evaluation";
    assert_eq!(bob.read(&url), page(json!([his, open]), 2));
    assert_eq!(repo.anonymous().read(&url), page(json!([open]), 1));
    assert_eq!(repo.role("admin").read(&url), page(json!([hers, his, open]), 3));
}
