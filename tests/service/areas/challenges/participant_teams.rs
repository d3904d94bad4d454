//! A team that only gathers a challenge's participants cannot enter.

use serde_json::json;

use crate::harness::contest::{Contest, for_team, id, refused, stored};
use crate::harness::grader::{Answer, Grader};

const BARRED: &[&str] = &["Tides participants", "cannot enter"];

#[test]
fn it_is_refused_by_every_route_even_where_no_challenge_governs() {
    let contest = Contest::open(json!({}));
    let (organiser, team) = (&contest.organiser, contest.participants);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let queue = organiser.queue(&organiser.project("Practice"), "Drills", json!({}));
    organiser.grant_on_queue(queue, team, &["READ", "SUBMIT"]);
    let before = stored(&contest);

    refused(ann.submit(queue, ann.work(), for_team(team, &[&bob]), ""), 403, BARRED);
    let by_odata = json!({ "EvaluationID": queue, "EntityID": id(ann.work()), "TeamID": team });
    assert!(ann.odata.post("Submissions", by_odata).refused(403, "Forbidden").contains("cannot enter"));
    let report = ann.repo.read(&format!("evaluation/{queue}/team/{team}/submissionEligibility"));
    assert_eq!(report["teamEligibility"]["isEligible"], false);

    let grader = Grader::start(|_| Answer::points(1, 1));
    let settings = json!({ "serviceUrl": grader.url(), "maxPoints": 10 });
    contest.admin().repo.put(&format!("evaluation/{queue}/grader"), settings).expect(200);
    for (method, route) in [("GET", "page"), ("POST", "submit")] {
        refused(ann.api().request(method, &format!("exercises/{queue}/{route}/?teamId={team}")).send(), 403, BARRED);
    }
    assert_eq!(stored(&contest), before);

    let challenge = format!("challenge/{}", contest.challenge);
    refused(organiser.repo.post(&format!("{challenge}/challengeTeam"), json!({ "teamId": team })), 403, BARRED);
    assert_eq!(organiser.repo.read(&format!("{challenge}/registratableTeam"))["results"], json!([]));
}

#[test]
fn a_rival_cannot_bar_a_team_by_naming_it_in_a_challenge_of_their_own() {
    let contest = Contest::open(json!({}));
    let [ann, rival] = contest.entrants(["ann", "rival"]);
    let team = contest.team("Waves", &[&ann, &rival]);
    rival.create("challenge", json!({ "projectId": rival.project("Trap")["id"], "participantTeamId": team }));
    contest.together(&ann, team, &[]).expect(201);

    ann.create("challenge", json!({ "projectId": ann.project("Spin-off")["id"], "participantTeamId": team }));
    refused(contest.together(&ann, team, &[]), 403, &["Waves", "cannot enter"]);
}
