//! What a team is told before it submits, and the hash that proves it is still so.

use serde_json::{Value, json};

use crate::harness::contest::*;

fn hash(contest: &Contest, member: &Person, team: i64) -> i32 {
    let hash = contest.eligibility(member, team).expect(200).json()["eligibilityStateHash"].as_i64().unwrap();
    assert_ne!(hash, 0);
    hash.try_into().unwrap()
}

#[test]
fn every_member_is_listed_by_id_and_judged_apart_from_the_team() {
    let contest = Contest::with_limit(2);
    let ([ann, bob, cat], dan) = (contest.entrants(["ann", "bob", "cat"]), contest.person("dan"));
    let team = cat.team("Otters");
    [&dan, &bob, &ann].iter().for_each(|person| person.join(team));
    for person in [&ann, &ann, &bob] {
        accepted(contest.alone(person));
    }
    let member = |person: &Person, [eligible, registered, filled, conflict]: [bool; 4]| {
        json!({
            "principalId": person.id,
            "isEligible": eligible,
            "isRegistered": registered,
            "isQuotaFilled": filled,
            "hasConflictingSubmission": conflict,
        })
    };
    let expected = json!({
        "teamId": team.to_string(),
        "evaluationId": contest.queue.to_string(),
        "teamEligibility": { "isEligible": false, "isRegistered": false, "isQuotaFilled": false },
        "membersEligibility": [
            member(&ann, [false, true, true, true]),
            member(&bob, [false, true, false, true]),
            member(&cat, [true, true, false, false]),
            member(&dan, [false, false, false, false]),
        ],
        "eligibilityStateHash": hash(&contest, &ann, team),
    });
    assert_eq!(contest.eligibility(&cat, team).expect(200).json(), expected);
}

#[test]
fn only_a_member_with_submit_may_ask_and_only_in_a_round() {
    let contest = Contest::open(json!({}));
    let ([ann, bob], cat) = (contest.entrants(["ann", "bob"]), contest.person("cat"));
    let team = contest.team("Otters", &[&ann, &cat]);
    refused(contest.eligibility(&bob, team), 403, &["bob", "not a member"]);
    refused(contest.eligibility(&cat, team), 403, &["cat", "SUBMIT"]);
    refused(contest.eligibility(&ann, 999), 404, &["Team 999"]);
    contest.eligibility(&contest.admin(), team).expect(200);
    contest.round("2031-02-01T00:00:00Z", "2031-03-01T00:00:00Z", &[]);
    refused(contest.eligibility(&ann, team), 400, &["No round"]);
}

#[test]
fn the_hash_follows_flags_and_members_but_not_counts_times_or_restarts() {
    let contest = Contest::with_limit(3);
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let team = contest.team("Otters", &[&ann, &bob]);
    let seen = hash(&contest, &ann, team);
    assert_eq!(hash(&contest, &ann, contest.team("Twins", &[&ann, &bob])), seen);
    let submit = |hash: &str| {
        ann.submit(contest.queue, ann.work(), for_team(team, &[]), &format!("&submissionEligibilityHash={hash}"))
    };
    accepted(submit(&seen.to_string()));
    for wrong in ["0", "abc", "1.5", "99999999999999999999", &(i64::from(seen) + (1 << 32)).to_string()] {
        refused(submit(wrong), 403, &["again", "retry"]);
    }
    cat.join(team);
    refused(submit(&seen.to_string()), 403, &["again", "retry"]);
    cat.leave(team);
    let own = accepted(contest.alone(&bob));
    refused(submit(&seen.to_string()), 403, &["again", "retry"]);
    contest.set_status(own, "INVALID");
    contest.set_time("2031-06-01T00:00:00Z");
    accepted(submit(&seen.to_string()));

    let contest = contest.crash_and_restart(&[]);
    let ann = contest.person("ann");
    assert_eq!(hash(&contest, &ann, team), seen);
    // The submission that fills the quota is judged by the state before it.
    let file = ann.file(&ann.project("Last"), "last.txt", "last");
    accepted(ann.submit(contest.queue, &file, for_team(team, &[]), &format!("&submissionEligibilityHash={seen}")));
    assert_ne!(hash(&contest, &ann, team), seen);
}

#[test]
fn submission_teams_are_the_registered_ones_and_for_a_queue_the_eligible_ones() {
    let contest = Contest::open(json!({}));
    contest.round(START, "2031-02-01T00:00:00Z", &[("TOTAL", 2)]);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let [full, own, other] = ["Full", "Own", "Other"].map(|name| contest.team(name, &[&ann, &bob]));
    ann.team("Unregistered");
    contest.team("Without Ann", &[&bob]);
    let path = format!("challenge/{}/submissionTeams", contest.challenge);
    let page = |teams: &[i64], total: usize| json!({ "results": teams.iter().map(i64::to_string).collect::<Value>(), "totalNumberOfResults": total });
    let in_queue = format!("{path}?evaluationId={}", contest.queue);
    for _ in 0..2 {
        accepted(contest.together(&bob, full, &[]));
    }
    assert_eq!(ann.repo.read(&in_queue), page(&[own, other], 2));
    assert_eq!(ann.repo.read(&format!("{in_queue}&limit=1&offset=1")), page(&[other], 2));
    accepted(contest.together(&ann, own, &[]));
    assert_eq!(ann.repo.read(&in_queue), page(&[own], 1));
    contest.set_time("2031-02-01T00:00:00Z");
    assert_eq!(ann.repo.read(&in_queue), page(&[], 0));

    assert_eq!(ann.repo.read(&path), page(&[full, own, other], 3));
    let of_ann = format!("{path}?principalId={}", ann.id);
    assert_eq!(contest.admin().repo.read(&of_ann), page(&[full, own, other], 3));
    refused(bob.repo.get(&of_ann), 403, &["admin"]);
    refused(ann.repo.get(&format!("{path}?evaluationId=999")), 404, &["999"]);
}
