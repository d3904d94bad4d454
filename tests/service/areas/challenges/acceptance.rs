//! The acceptance rule, check by check.

use serde_json::{Value, json};

use super::listed;
use crate::harness::contest::*;
use crate::harness::rows::pick;

#[test]
fn the_server_fills_in_a_submission_and_freezes_its_entity() {
    let contest = Contest::open(json!({}));
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let claimed =
        json!({ "id": "77", "userId": bob.id, "createdOn": "2020-01-01T00:00:00.000Z", "name": null, "teamId": null });
    let submission = ann.submit(contest.queue, ann.work(), claimed, "").expect(201).json();
    assert_eq!(
        pick(&submission, &["id", "userId", "createdOn", "name", "versionNumber", "contributors"]),
        json!(["1", ann.id.to_string(), "2031-01-15T12:00:00.000Z", "work.txt", 1, [
            { "principalId": ann.id.to_string(), "createdOn": "2031-01-15T12:00:00.000Z" }
        ]])
    );
    assert_eq!((submission.get("teamId"), submission.get("evaluationRoundId")), (None, None));

    let path = format!("entity/syn{}", id(ann.work()));
    let newer =
        ann.change(&path, json!({ "name": "newer.txt", "dataFileHandleId": ann.upload("newer.txt", "newer")["id"] }));
    let of_first_version = accepted(ann.submit(contest.queue, &newer, json!({ "versionNumber": 1 }), ""));
    refused(ann.submit(contest.queue, &newer, json!({ "versionNumber": 3 }), ""), 404, &["version 3"]);
    assert!(ann.repo.delete(&path).status < 300);
    let bundle = contest.organiser.repo.read("evaluation/submission/1")["entityBundleJSON"].take();
    let bundle: Value = serde_json::from_str(bundle.as_str().unwrap()).unwrap();
    assert_eq!([&bundle["entity"]["name"], &bundle["fileHandles"][0]["fileName"]], ["work.txt"; 2]);
    for submission in [1, of_first_version] {
        assert_eq!(
            ann.repo.get(&format!("evaluation/submission/{submission}/file")).expect(200).text(),
            "zymurgy by ann"
        );
    }
}

#[test]
fn a_request_with_every_fault_is_refused_for_each_in_turn() {
    let contest = Contest::open(json!({}));
    contest.round("2031-02-01T00:00:00Z", "2031-03-01T00:00:00Z", &[]);
    let (ann, bob, queue) = (contest.person("ann"), contest.person("bob"), contest.queue);
    let (file, stale) = (bob.work(), merged(bob.work().clone(), json!({ "etag": "stale" })));
    let (with_bob, hash) = (|| json!({ "contributors": [{ "principalId": bob.id }] }), "&submissionEligibilityHash=1");

    refused(ann.submit(999, &stale, with_bob(), hash), 404, &["Evaluation 999"]);
    refused(ann.submit(queue, &merged(stale.clone(), json!({ "id": "syn999" })), with_bob(), hash), 404, &["999"]);
    refused(ann.submit(queue, &stale, with_bob(), hash), 403, &["ann", "SUBMIT"]);
    refused(ann.submit(queue, &stale, json!({ "teamId": 999 }), hash), 403, &["ann", "SUBMIT"]);
    contest.organiser.grant_on_queue(queue, ann.id, &["SUBMIT"]);
    let project = json!({ "id": file["parentId"] });
    bob.grant_on_entity(&project, ann.id, &["READ"]);
    refused(ann.submit(queue, &stale, with_bob(), hash), 403, &["ann", "DOWNLOAD"]);
    bob.grant_on_entity(&project, ann.id, &["DOWNLOAD"]);
    refused(ann.submit(queue, &stale, with_bob(), hash), 400, &["etag"]);
    refused(
        ann.repo.post("evaluation/submission", json!({ "evaluationId": queue, "entityId": file["id"] })),
        400,
        &["etag"],
    );
    refused(ann.submit(queue, file, json!({}), hash), 400, &["Hash", "teamId"]);
    refused(ann.submit(queue, file, with_bob(), ""), 400, &["contributor", "teamId"]);
    refused(ann.submit(queue, file, json!({ "evaluationRoundId": "1" }), ""), 400, &["evaluationRoundId"]);
    refused(ann.submit(queue, file, json!({ "teamId": 999 }), ""), 404, &["Team 999"]);
    refused(ann.submit(queue, file, json!({}), ""), 403, &["No round", "Heights"]);
    contest.set_time("2031-02-01T00:00:00Z");
    refused(ann.submit(queue, file, json!({}), ""), 403, &["ann", "not a participant"]);
    assert_eq!(stored(&contest), [0; 6]);

    ann.join(contest.participants);
    let only_herself = json!({ "contributors": [{ "principalId": ann.id }, { "principalId": ann.id.to_string() }] });
    assert_eq!(listed(&ann.submit(queue, file, only_herself, "").expect(201).json()), [ann.id]);
}

#[test]
fn a_team_is_checked_before_its_people_and_one_of_them_refuses_it_all() {
    let contest = Contest::with_limit(2);
    let ([ann, bob, cat], dan) = (contest.entrants(["ann", "bob", "cat"]), contest.person("dan"));
    let team = ann.team("Otters");
    let with_hash = ann.submit(contest.queue, ann.work(), for_team(team, &[&dan]), "&submissionEligibilityHash=2");
    refused(with_hash, 403, &["again", "retry"]);
    refused(contest.together(&ann, team, &[&dan]), 403, &["Otters", "not registered"]);
    contest.register(&ann, team);
    refused(contest.together(&ann, team, &[&dan]), 403, &["dan", "not a member", "Otters"]);
    refused(contest.together(&bob, team, &[&ann]), 403, &["bob", "not a member"]);
    let nobody = json!({ "teamId": team, "contributors": [{ "principalId": 4040 }] });
    refused(ann.submit(contest.queue, ann.work(), nobody, ""), 403, &["4040", "not a member"]);
    [&bob, &cat, &dan].iter().for_each(|person| person.join(team));
    refused(contest.together(&ann, team, &[&bob, &dan]), 403, &["dan", "not a participant"]);
    assert_eq!(stored(&contest), [0; 6]);

    accepted(contest.alone(&cat));
    refused(contest.together(&ann, team, &[&bob, &cat]), 403, &["cat", "conflict"]);
    accepted(contest.alone(&cat));
    refused(contest.together(&ann, team, &[&bob, &cat]), 403, &["cat", "quota of 2", "conflict"]);
    assert_eq!(stored(&contest), [2, 2, 0, 0, 0, 0]);

    // Cat and Dan are members still, and hold nobody back while they are left off.
    let submission = contest.together(&ann, team, &[&bob, &bob]).expect(201).json();
    assert_eq!((listed(&submission), &submission["teamId"]), (vec![ann.id, bob.id], &json!(team.to_string())));
    accepted(contest.together(&ann, team, &[]));
    refused(contest.together(&bob, team, &[]), 403, &["Otters", "quota of 2"]);
    assert_eq!(stored(&contest), [4, 5, 1, 0, 0, 0]);
}

#[test]
fn a_person_takes_one_side_in_a_round_and_may_change_in_the_next() {
    let contest = Contest::open(json!({}));
    contest.round(START, "2031-02-01T00:00:00Z", &[]);
    contest.round("2031-02-01T00:00:00Z", "2031-03-01T00:00:00Z", &[]);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let [older, own, newer] = ["Older", "Own", "Newer"].map(|name| contest.team(name, &[&ann, &bob]));
    accepted(contest.together(&ann, own, &[&bob]));
    bob.leave(own);
    refused(contest.alone(&bob), 403, &["bob", "team submission"]);
    for other in [older, newer] {
        refused(contest.together(&bob, other, &[]), 403, &["bob", "conflict"]);
    }
    contest.set_time("2031-02-01T00:00:00Z");
    accepted(contest.alone(&bob));
    accepted(contest.together(&ann, newer, &[]));
}

#[test]
fn queues_count_apart_and_a_withdrawn_team_keeps_its_count() {
    let contest = Contest::with_limit(1);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let team = ann.team("Otters");
    bob.join(team);
    let registration = contest.register(&ann, team);
    accepted(contest.together(&ann, team, &[]));
    let other = contest.organiser.queue(&contest.project, "Times", json!({ "quota": { "submissionLimit": 1 } }));
    refused(ann.submit(other, ann.work(), json!({}), ""), 403, &["SUBMIT"]);
    contest.organiser.grant_on_queue(other, contest.participants, &["SUBMIT"]);
    accepted(ann.submit(other, ann.work(), json!({}), ""));

    ann.repo.delete(&format!("challengeTeam/{registration}")).expect(200);
    refused(contest.together(&bob, team, &[]), 403, &["not registered"]);
    refused(contest.alone(&ann), 403, &["ann", "quota of 1"]);
    contest.register(&ann, team);
    refused(contest.together(&bob, team, &[]), 403, &["Otters", "quota of 1"]);
}

#[test]
fn an_admin_is_bound_by_the_rule_too() {
    let contest = Contest::with_limit(1);
    let ([ann], admin) = (contest.entrants(["ann"]), contest.admin());
    refused(contest.alone(&admin), 403, &["admin", "not a participant"]);
    admin.join(contest.participants);
    refused(contest.together(&admin, contest.team("Otters", &[&ann]), &[&ann]), 403, &["admin", "not a member"]);
    accepted(admin.submit(contest.queue, ann.work(), json!({}), ""));
    refused(contest.alone(&admin), 403, &["admin", "quota"]);
}

#[test]
fn without_a_challenge_only_participation_and_registration_are_skipped() {
    let contest = Contest::with_limit(2);
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let (team, dan) = (ann.team("Otters"), contest.person("dan"));
    contest.organiser.repo.delete(&format!("challenge/{}", contest.challenge)).expect(200);
    [&bob, &dan].iter().for_each(|person| person.join(team));
    accepted(contest.alone(&bob));
    refused(contest.together(&ann, team, &[&bob]), 403, &["bob", "conflict"]);
    refused(contest.together(&ann, team, &[&cat]), 403, &["cat", "not a member"]);
    let report = contest.eligibility(&ann, team).expect(200).json();
    assert_eq!(report["teamEligibility"], json!({ "isEligible": true, "isQuotaFilled": false }));
    let free =
        json!({ "principalId": dan.id, "isEligible": true, "isQuotaFilled": false, "hasConflictingSubmission": false });
    assert_eq!(report["membersEligibility"][2], free);
    for _ in 0..2 {
        accepted(contest.together(&ann, team, &[&dan]));
    }
    refused(contest.together(&ann, team, &[]), 403, &["Otters", "quota"]);
}

#[test]
fn only_an_invalid_rejected_or_deleted_submission_stops_counting() {
    let contest = Contest::with_limit(1);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let team = contest.team("Otters", &[&ann, &bob]);
    let first = accepted(contest.together(&ann, team, &[&bob]));
    for status in ["OPEN", "CLOSED", "VALIDATED", "EVALUATION_IN_PROGRESS", "SCORED", "ACCEPTED", "RECEIVED"] {
        contest.set_status(first, status);
        refused(contest.alone(&bob), 403, &["bob", "quota", "team submission"]);
    }
    let delete = |submission| contest.organiser.repo.delete(&format!("evaluation/submission/{submission}")).expect(204);
    for status in ["INVALID", "REJECTED"] {
        contest.set_status(first, status);
        delete(accepted(contest.alone(&bob)));
        delete(accepted(contest.together(&ann, team, &[&bob])));
        contest.set_status(first, "OPEN");
        refused(contest.alone(&bob), 403, &["quota"]);
    }
    delete(first);
    accepted(contest.alone(&bob));
    accepted(contest.together(&ann, team, &[]));
}
