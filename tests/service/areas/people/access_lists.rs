use serde_json::json;

use crate::harness::synapse::*;

#[test]
fn a_creator_holds_everything_and_a_project_shares_its_list() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let list = ann.read(&(entity_url(&project) + "/acl"));
    assert_object(&list, json!({ "resourceAccess": [{ "principalId": ann.id, "accessType": OF_PROJECTS }] }));
    assert_eq!(list["id"], project["id"]);
    let inherited = entity_url(&folder(&ann, &project)) + "/acl";
    assert_eq!(ann.read(&inherited), list);
    ann.put(&inherited, list).fails(400, id(&project));

    let queue = queue(&ann, &project);
    let list = ann.read(&(queue_url(&queue) + "/acl"));
    assert_object(&list, json!({ "resourceAccess": [{ "principalId": ann.id, "accessType": OF_QUEUES }] }));
    assert_eq!(list["id"], queue["id"]);
}

#[test]
fn a_list_is_replaced_whole_and_only_by_a_sound_one() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let project = project(&ann);
    let (of_project, of_queue) = (entity_url(&project) + "/acl", queue_url(&queue(&ann, &project)) + "/acl");
    for (read, write) in [(&of_project, of_project.as_str()), (&of_queue, "evaluation/acl")] {
        let list = ann.read(read);
        let only = |entry| json!({ "resourceAccess": [entry] });
        for (change, status, words) in [
            (json!({ "etag": "old" }), 412, "etag"),
            (json!({ "etag": null }), 400, "etag"),
            (json!({ "resourceAccess": null }), 400, "resourceAccess"),
            (json!({ "resourceAccess": vec![json!({ "principalId": bob.id }); 1_001] }), 400, "1000"),
            (only(json!({ "accessType": ["READ"] })), 400, "principalId"),
            (only(json!({ "principalId": UNKNOWN, "accessType": ["READ"] })), 400, "principalId"),
            (only(json!({ "principalId": bob.id, "accessType": ["REED"] })), 400, "'READ'"),
        ] {
            ann.put(write, with(&list, change)).fails(status, words);
        }
        let twice = json!([
            { "principalId": bob.id.to_string(), "accessType": ["READ", "READ"] },
            { "principalId": bob.id, "accessType": ["CHANGE_PERMISSIONS"] },
        ]);
        let handed_over = store(&ann, write, with(&list, json!({ "resourceAccess": twice })));
        assert_object(
            &handed_over,
            only(json!({ "principalId": bob.id, "accessType": ["CHANGE_PERMISSIONS", "READ"] })),
        );
        assert_eq!(bob.read(read), handed_over);
        ann.get(read).fails(403, "ann lacks READ");
        bob.put(write, list).fails(412, "etag");
    }
    bob.put(&of_project, with(&bob.read(&of_project), json!({ "id": UNKNOWN }))).fails(400, "not the access list");
    bob.put("evaluation/acl", json!({ "id": UNKNOWN })).fails(404, "Evaluation");
    bob.put("evaluation/acl", json!({})).fails(400, "id");
}

#[test]
fn the_two_groups_may_be_given_little() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let queue = queue(&ann, &project);
    for (target, all) in [(&project, &OF_PROJECTS[..]), (&queue, &OF_QUEUES[..])] {
        for (group, access) in
            [PUBLIC, SIGNED_IN].into_iter().flat_map(|group| all.iter().map(move |one| (group, *one)))
        {
            let is_allowed = access == "READ" || (group, access) == (SIGNED_IN, "DOWNLOAD");
            try_grant(&ann, target, group, &[access]).expect(if is_allowed { 200 } else { 400 });
        }
    }
}

#[test]
fn a_grant_reaches_a_team_or_a_group_for_as_long_as_one_is_in_it() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (project, team) = (project(&ann), create(&ann, "team", json!({ "name": "Readers" })));
    let (url, membership) = (entity_url(&folder(&ann, &project)), member_url(&team, &bob));
    let statuses = || [bob.get(&url).status, repo.anonymous().get(&url).status];
    grant(&ann, &project, number(&team), &["READ"]);
    press(&bob, &membership).expect(202);
    assert_eq!(statuses(), [403, 401]);
    press(&ann, &membership).expect(204);
    assert_eq!(statuses(), [200, 401]);
    bob.delete(&membership).expect(204);
    assert_eq!(statuses(), [403, 401]);
    grant(&ann, &project, SIGNED_IN, &["READ"]);
    assert_eq!(statuses(), [200, 401]);
    grant(&ann, &project, SIGNED_IN, &[]);
    grant(&ann, &project, PUBLIC, &["READ"]);
    assert_eq!(statuses(), [200, 200]);
    repo.anonymous().bearer("wrong").get(&url).fails(401, "");
}
