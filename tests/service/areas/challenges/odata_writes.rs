//! Writes through OData meet the same rules and permissions as the routes.

use serde_json::{Value, json};

use super::used;
use crate::harness::contest::*;
use crate::harness::rows::{pick, pick_each};

const ROOTS: [&str; 2] = ["odata", "deliveryodata"];

/// A submission of a person's work, as an OData body.
pub fn entry(contest: &Contest, by: &Person, team: Option<i64>, others: &[&Person]) -> Value {
    let contributors: Value = others.iter().map(|person| json!({ "PrincipalID": person.id })).collect();
    json!({ "EvaluationID": contest.queue, "EntityID": id(by.work()), "TeamID": team, "Contributors": contributors })
}

#[test]
fn a_challenge_and_a_registration_need_what_their_routes_need() {
    for root in ROOTS {
        let contest = Contest::open(json!({}));
        let (ann, bob) = (contest.person("ann"), contest.person("bob"));
        let (as_ann, as_bob) = (ann.odata.on(root), bob.odata.on(root));
        let (project, everyone, team) = (id(&ann.project("Winds")), ann.team("Everyone"), bob.team("Otters"));
        let challenge = json!({ "ID": 500, "ProjectID": project, "ParticipantTeamID": everyone });
        assert!(as_bob.post("Challenges", challenge.clone()).refused(403, "Forbidden").contains("CREATE"));
        as_ann.post("Challenges", challenge.clone()).expect(201);
        assert!(as_ann.post("Challenges", challenge).refused(400, "InvalidValue").contains("already"));
        let made = id(&ann.repo.read(&format!("entity/syn{project}/challenge")));
        assert_ne!(made, 500);

        let registration = json!({ "ID": 500, "ChallengeID": made, "TeamID": team, "Message": "Hello" });
        let register = |client: &crate::harness::Client| client.post("ChallengeTeams", registration.clone());
        assert!(register(&as_bob).refused(403, "Forbidden").contains("not a participant"));
        assert!(register(&as_ann).refused(403, "Forbidden").contains("admin of team"));
        bob.join(everyone);
        as_bob.post("ChallengeTeams", merged(registration.clone(), json!({ "Message": "x".repeat(501) }))).expect(400);
        assert!(register(&as_bob).status < 300);
        assert!(register(&as_bob).refused(400, "InvalidValue").contains("already"));
        let given = ann.odata.rows("ChallengeTeams")[0]["ID"].take();
        assert_ne!(given, 500);
        assert_eq!(ann.repo.read(&format!("challenge/{made}/challengeTeam/{given}"))["message"], "Hello");
    }
}

#[test]
fn a_submission_with_nested_contributors_is_judged_as_a_whole() {
    for root in ROOTS {
        let contest = Contest::with_limit(1);
        let ([ann, bob, cat], dan) = (contest.entrants(["ann", "bob", "cat"]), contest.person("dan"));
        let team = Some(contest.team("Otters", &[&ann, &bob]));
        let post = |by: &Person, body| by.odata.on(root).post("Submissions", body);
        let reason = |by: &Person, body| post(by, body).refused(403, "Forbidden");
        assert!(reason(&dan, entry(&contest, &dan, None, &[])).contains("SUBMIT"));
        assert!(reason(&bob, entry(&contest, &ann, None, &[])).contains("DOWNLOAD"));
        assert!(reason(&ann, entry(&contest, &ann, team, &[&bob, &cat])).contains("cat"));
        post(&ann, entry(&contest, &ann, None, &[&bob])).refused(400, "InvalidValue");
        assert_eq!(stored(&contest), [0; 6]);

        post(&ann, entry(&contest, &ann, team, &[&bob, &bob])).expect(201);
        let made = ann.odata.rows("Submissions")[0]["ID"].take();
        assert_eq!(
            pick_each(&bob.odata.rows(&format!("Submissions({made})/Contributors")), &["PrincipalID"]),
            json!([[ann.id], [bob.id]])
        );
        assert!(reason(&bob, entry(&contest, &bob, team, &[])).contains("quota"));
        assert_eq!(stored(&contest), [1, 2, 1, 0, 0, 0]);
    }
}

#[test]
fn what_the_server_sets_cannot_be_chosen() {
    let contest = Contest::open(json!({}));
    let old_round = contest.round("2030-01-01T00:00:00Z", START, &[]);
    let round = contest.round(START, "2032-01-01T00:00:00Z", &[("TOTAL", 9)]);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let team = Some(contest.team("Otters", &[&ann, &bob]));
    let past = "2030-06-01T00:00:00Z";
    let claims = json!({
        "ID": 500, "UserID": bob.id, "CreatedOn": past, "Status": "SCORED", "Score": 99, "StatusVersion": 7,
        "EvaluationRoundID": old_round, "EntityBundleJSON": "{}",
        "Contributors": [{ "PrincipalID": ann.id, "OptOut": true, "CreatedOn": past }],
    });
    let links = json!({ "User@odata.bind": format!("Users({})", bob.id), "Round@odata.bind": format!("EvaluationRounds({old_round})") });
    for (number, (root, fields)) in (1..).zip([(ROOTS[0], &claims), (ROOTS[1], &claims), (ROOTS[0], &links)]) {
        ann.odata.on(root).post("Submissions", merged(entry(&contest, &ann, team, &[]), fields.clone())).expect(201);
        let submission = ann.odata.read(&format!("Submissions({number})"));
        let fields = ["UserID", "Status", "Score", "StatusVersion", "EvaluationRoundID"];
        assert_eq!(pick(&submission, &fields), json!([ann.id, "RECEIVED", null, 0, round]));
        assert!(submission["CreatedOn"].as_str().unwrap().starts_with("2031-01-15T12:00:00"));
        assert!(submission["EntityBundleJSON"].as_str().unwrap().contains("work.txt"));
        assert_eq!(used(&contest, &ann), number);
    }
    for hidden in ["Counts", "FileHandleID", "ResultID", "RoundStart"] {
        ann.odata
            .post("Submissions", merged(entry(&contest, &ann, team, &[]), json!({ hidden: 0 })))
            .refused(400, "UnknownName");
    }
    ann.odata.put("Submissions(500)", entry(&contest, &ann, team, &[])).expect(404);
    assert_eq!(stored(&contest), [3, 3, 0, 0, 0, 0]);
}

#[test]
fn nobody_but_an_admin_slips_a_contributor_in_afterwards() {
    let contest = Contest::with_limit(9);
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    let team = Some(contest.team("Otters", &[&ann, &bob]));
    ann.odata
        .post(&format!("Evaluations({})/Submissions", contest.queue), entry(&contest, &ann, team, &[]))
        .expect(201);
    let late = json!({ "SubmissionID": 1, "PrincipalID": bob.id });
    ann.odata.post("SubmissionContributors", late.clone()).expect(403);
    ann.odata.post("Submissions(1)/Contributors", late.clone()).expect(403);
    let with = |fields| ann.odata.post("Submissions", merged(entry(&contest, &ann, team, &[]), fields));
    with(json!({ "Contributors": [late] })).expect(400);
    let own = format!("SubmissionContributors(SubmissionID=1,PrincipalID={})", ann.id);
    with(json!({ "Contributors@odata.bind": [own] })).expect(400);
    for reply in
        [ann.odata.patch(&own, json!({ "OptOut": true })), ann.odata.delete(&own), ann.odata.delete("Submissions(1)")]
    {
        assert!([403, 405].contains(&reply.status), "{}", reply.text());
    }
    assert_eq!(stored(&contest), [1, 1, 0, 0, 0, 0]);
    contest.admin().odata.post("SubmissionContributors", late).expect(201);
    assert_eq!([used(&contest, &ann), used(&contest, &bob)], [1, 1]);
}

#[test]
fn status_and_score_change_with_the_last_stamp_and_both_permissions() {
    for (root, method) in [("odata", "PATCH"), ("deliveryodata", "MERGE")] {
        let contest = Contest::with_limit(1);
        let ([ann, bob], organiser) = (contest.entrants(["ann", "bob"]), &contest.organiser);
        accepted(contest.alone(&ann));
        let read = || organiser.odata.read("Submissions(1)");
        let stamped = |fields| merged(json!({ "ModifiedDateTime": read()["ModifiedDateTime"] }), fields);
        let send = |by: &Person, body| by.odata.on(root).request(method, "Submissions(1)").json(body).send();
        let (status_before, scored) = (
            organiser.repo.read("evaluation/submission/1/status"),
            stamped(json!({ "Status": "SCORED", "Score": 0.25 })),
        );
        send(&ann, scored.clone()).expect(403);
        send(&bob, scored.clone()).expect(404);
        organiser.grant_on_queue(contest.queue, ann.id, &["UPDATE_SUBMISSION"]);
        organiser.grant_on_queue(contest.queue, bob.id, &["READ_PRIVATE_SUBMISSION"]);
        assert!(send(&ann, scored.clone()).refused(403, "Forbidden").contains("READ_PRIVATE_SUBMISSION"));
        assert!(send(&bob, scored.clone()).refused(403, "Forbidden").contains("UPDATE_SUBMISSION"));
        send(organiser, json!({ "Score": 1 })).refused(428, "PreconditionRequired");
        for wrong in [
            json!({ "Status": "DONE" }),
            json!({ "Status": null }),
            json!({ "Score": "NaN" }),
            json!({ "Score": "INF" }),
        ] {
            send(organiser, stamped(wrong)).expect(400);
        }
        send(organiser, scored.clone()).expect(204);
        assert!(send(organiser, scored).text().contains("StaleStamp"));
        organiser.repo.put("evaluation/submission/1/status", status_before).expect(412);
        assert_eq!(
            pick(&ann.repo.read("evaluation/submission/1/status"), &["status", "statusVersion"]),
            json!(["SCORED", 1])
        );

        let fixed = json!({ "UserID": bob.id, "EvaluationID": 9, "TeamID": contest.participants, "Name": "other" });
        send(organiser, stamped(merged(fixed, json!({ "Status": "INVALID" })))).expect(204);
        let fields = ["Status", "Score", "UserID", "EvaluationID", "TeamID", "Name"];
        assert_eq!(pick(&read(), &fields), json!(["INVALID", 0.25, ann.id, contest.queue, null, "work.txt"]));
        let link = json!({ "Team@odata.bind": format!("Teams({})", contest.participants) });
        organiser.odata.patch("Submissions(1)", stamped(link)).expect(400);
        accepted(contest.alone(&ann));
    }
}
