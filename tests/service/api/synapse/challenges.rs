use serde_json::{Value, json};

use crate::harness::synapse::*;

fn ids(all: &[i64]) -> Value {
    page(all.iter().map(i64::to_string).collect(), all.len())
}

#[test]
fn a_project_has_one_challenge_which_stays_on_it() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let (project, other, team, next) = (project(&ann), project(&ann), team(&ann, &[]), team(&ann, &[]));
    let of_project = entity_url(&project) + "/challenge";
    ann.get(&of_project).fails(404, "no challenge");
    let body = json!({ "projectId": project["id"], "participantTeamId": team["id"] });
    for (change, status, words) in [
        (json!({ "projectId": null }), 400, "projectId"),
        (json!({ "projectId": folder(&ann, &project)["id"] }), 400, "not a project"),
        (json!({ "projectId": UNKNOWN }), 404, "Entity"),
        (json!({ "participantTeamId": null }), 400, "participantTeamId"),
        (json!({ "participantTeamId": UNKNOWN }), 404, "Team"),
    ] {
        ann.post("challenge", with(&body, change)).fails(status, words);
    }
    let challenge = create(&ann, "challenge", with(&body, json!({ "participantTeamId": number(&team) })));
    assert_object(&challenge, body.clone());
    ann.post("challenge", body).fails(400, "already");
    let url = format!("challenge/{}", id(&challenge));
    assert_eq!([ann.read(&url), ann.read(&of_project)], [challenge.clone(), challenge.clone()]);

    ann.put(&url, with(&challenge, json!({ "projectId": other["id"] }))).fails(400, "projectId");
    ann.put(&url, with(&challenge, json!({ "id": UNKNOWN }))).fails(400, "id");
    let changed = with(&challenge, json!({ "participantTeamId": next["id"] }));
    assert_object(&store(&ann, &url, changed.clone()), changed.clone());
    ann.put(&url, changed).fails(412, "etag");

    let registration = create(&ann, &format!("{url}/challengeTeam"), json!({ "teamId": team["id"] }));
    assert_eq!(ann.delete(&url).expect(200).text(), "");
    ann.get(&url).fails(404, "Challenge");
    ann.delete(&format!("challengeTeam/{}", id(&registration))).fails(404, "ChallengeTeam");
}

#[test]
fn a_users_challenges_are_those_that_the_caller_can_read() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let (joined, projects) = (team(&ann, &[&bob]), [(); 4].map(|()| project(&ann)));
    let all: Vec<_> = projects[..3].iter().map(|project| challenge(&ann, project, &joined)).collect();
    challenge(&ann, &projects[3], &team(&ann, &[]));
    for (project, reader) in [(0, PUBLIC), (1, SIGNED_IN), (3, PUBLIC)] {
        grant(&ann, &projects[project], reader, &["READ"]);
    }
    let url = format!("challenge?participantId={}", bob.id);
    for (caller, seen) in
        [(&repo.anonymous(), 1), (&cat, 2), (&ann, 3), (&repo.role("admin"), 3), (&repo.role("reporter"), 3)]
    {
        assert_eq!(caller.read(&url), page(json!(all[..seen]), seen));
    }
    assert_eq!(cat.read(&format!("{url}&offset=1")), page(json!([all[1]]), 2));
    ann.get("challenge").fails(400, "participantId");
}

#[test]
fn a_participant_registers_a_team_that_they_lead_once() {
    let repo = Repo::start();
    let [ann, bob, cat] = repo.people(["ann", "bob", "cat"]);
    let (project, participants) = (project(&ann), team(&ann, &[&cat]));
    let (owls, queue) = (team(&bob, &[&cat]), queue(&ann, &project));
    let (by_queue, body) = (queue_url(&queue) + "/challengeTeam", json!({ "teamId": owls["id"] }));
    bob.post(&by_queue, body.clone()).fails(404, "no challenge");
    let challenge = challenge(&ann, &project, &participants);
    let list = format!("challenge/{}/challengeTeam", id(&challenge));
    for url in [&list, &by_queue] {
        bob.post(url, body.clone()).fails(403, "bob is not a participant");
        cat.post(url, body.clone()).fails(403, "admin of team");
    }
    press(&bob, &member_url(&participants, &bob)).expect(204);
    bob.post(&list, with(&body, json!({ "message": "é".repeat(501) }))).fails(400, "500");
    bob.post(&list, with(&body, json!({ "challengeId": UNKNOWN }))).fails(400, "challengeId");
    bob.post(&list, json!({ "teamId": UNKNOWN })).fails(404, "Team");
    bob.post(&list, json!({})).fails(400, "teamId");

    let bare = with(&body, json!({ "challengeId": challenge["id"] }));
    let full = with(&bare, json!({ "message": "é".repeat(500) }));
    let registration = create(&bob, &by_queue, full.clone());
    assert_object(&registration, full);
    bob.post(&list, body.clone()).fails(400, "already");
    let url = format!("{list}/{}", id(&registration));
    assert_eq!([ann.read(&url), ann.read(&list)], [registration.clone(), page(json!([registration]), 1)]);
    let elsewhere = crate::harness::synapse::challenge(&ann, &crate::harness::synapse::project(&ann), &participants);
    ann.get(&format!("challenge/{}/challengeTeam/{}", id(&elsewhere), id(&registration))).fails(404, "ChallengeTeam");

    for field in ["id", "teamId", "challengeId"] {
        bob.put(&url, with(&registration, json!({ field: UNKNOWN }))).fails(400, field);
    }
    cat.put(&url, registration.clone()).fails(403, "admin of team");
    let silent = store(&bob, &url, with(&registration, json!({ "message": null })));
    assert_object(&silent, bare);
    bob.put(&url, registration).fails(412, "etag");

    bob.delete(&member_url(&participants, &bob)).expect(204);
    bob.put(&url, silent.clone()).fails(403, "not a participant");
    let removal = format!("challengeTeam/{}", id(&silent));
    ann.delete(&removal).fails(403, "admin of team");
    assert_eq!(bob.delete(&removal).expect(200).text(), "");
    assert_eq!(ann.read(&list), page(json!([]), 0));
}

#[test]
fn people_and_teams_are_listed_by_their_registration_in_this_challenge() {
    let repo = Repo::start();
    let [ann, bob, cat, dan] = repo.people(["ann", "bob", "cat", "dan"]);
    let (here, participants) = (project(&ann), team(&ann, &[&cat, &bob]));
    grant(&ann, &here, SIGNED_IN, &["READ"]);
    let [url, elsewhere] =
        [&here, &project(&ann)].map(|project| format!("challenge/{}", id(&challenge(&ann, project, &participants))));
    let teams = [team(&bob, &[&dan]), team(&bob, &[]), team(&bob, &[&cat])].map(|team| number(&team));
    for (challenge, team) in [(&url, teams[1]), (&url, teams[0]), (&elsewhere, teams[2])] {
        create(&bob, &format!("{challenge}/challengeTeam"), json!({ "teamId": team }));
    }
    for (caller, below, expected) in [
        (&dan, "participant", &[ann.id, bob.id, cat.id][..]),
        (&dan, "participant?affiliated=true", &[bob.id]),
        (&dan, "participant?affiliated=false", &[ann.id, cat.id]),
        (&bob, "registratableTeam", &teams[2..]),
        (&cat, "registratableTeam", &[]),
        (&bob, "submissionTeams", &teams[..2]),
        (&repo.role("admin"), &format!("submissionTeams?principalId={}", dan.id), &teams[..1]),
    ] {
        assert_eq!(caller.read(&format!("{url}/{below}")), ids(expected), "{below}");
    }
    let registered = dan.read(&format!("{url}/challengeTeam?limit=1"));
    assert_eq!(
        (&registered["results"][0]["teamId"], &registered["totalNumberOfResults"]),
        (&json!(teams[1].to_string()), &json!(2))
    );
    dan.get(&format!("{url}/participant?affiliated=some")).fails(400, "affiliated");
    ann.get(&format!("{url}/submissionTeams?principalId={}", bob.id)).fails(403, "admin");
}
