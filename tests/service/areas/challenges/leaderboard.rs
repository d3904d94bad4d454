//! Each entrant's best score in each round.

use serde_json::{Value, json};

use crate::harness::contest::*;
use crate::harness::rows::{count, pick, pick_each};
use crate::harness::{Client, Server};

const IN_ORDER: &str = "Leaderboard?$orderby=EvaluationID,RoundStart,Rank,Name";

/// Each entry as its rank, name and score.
fn board(client: &Client) -> Vec<String> {
    let line = |entry: &Value| {
        format!("{} {} {}", entry["Rank"], entry["Name"].as_str().unwrap(), entry["Score"].as_f64().unwrap())
    };
    client.rows(IN_ORDER).iter().map(line).collect()
}

#[test]
fn the_best_scored_submission_of_each_entrant_is_ranked_and_ties_share() {
    let contest = Contest::open(json!({}));
    let [ann, bob, cat, dan, eve] = contest.entrants(["ann", "bob", "cat", "dan", "eve"]);
    let team = contest.team("Otters", &[&ann, &bob]);
    contest.score(accepted(contest.together(&ann, team, &[&bob])), 2.0);
    let best = accepted(contest.together(&bob, team, &[]));
    contest.score(best, 7.5);
    for (person, score) in [(&cat, 7.5), (&cat, 7.5), (&cat, -1.0), (&dan, 3.0)] {
        contest.score(accepted(contest.alone(person)), score);
    }
    contest.set_status(accepted(contest.alone(&eve)), "SCORED");
    assert_eq!(board(&eve.odata), ["1 Otters 7.5", "1 cat 7.5", "3 dan 3"]);
    let only_dan = eve.odata.rows("Leaderboard?$filter=Name eq 'dan'");
    assert_eq!(pick_each(&only_dan, &["Rank", "EvaluationID"]), json!([[3, contest.queue]]));

    contest.set_status(best, "ACCEPTED");
    assert_eq!(board(&eve.odata), ["1 cat 7.5", "2 dan 3", "3 Otters 2"]);
    contest.organiser.change(&format!("evaluation/{}", contest.queue), json!({ "higherIsBetter": false }));
    assert_eq!(board(&eve.odata), ["1 cat -1", "2 Otters 2", "3 dan 3"]);
    contest.organiser.repo.delete("evaluation/submission/1").expect(204);
    assert_eq!(board(&eve.odata), ["1 cat -1", "2 dan 3"]);
    contest.organiser.repo.delete(&format!("evaluation/{}", contest.queue)).expect(204);
    assert_eq!(count(&contest.admin().odata, "Leaderboard"), 0);
}

#[test]
fn each_round_and_each_queue_has_ranks_of_its_own() {
    let daily = json!({ "quota": { "firstRoundStart": START, "roundDurationMillis": 86_400_000 } });
    let contest = Contest::open(json!({}));
    let other = contest.organiser.queue(&contest.project, "Times", daily);
    contest.organiser.grant_on_queue(other, contest.participants, &["READ", "SUBMIT"]);
    let first = contest.round(START, "2031-01-16T12:00:00Z", &[]);
    contest.round("2031-01-16T12:00:00Z", "2031-02-01T00:00:00Z", &[]);
    let people = contest.entrants(["ann", "bob"]);
    for (time, scores) in [("2031-01-16T11:59:59.999Z", [1.0, 2.0]), ("2031-01-16T12:00:00Z", [4.0, 3.0])] {
        contest.set_time(time);
        for (person, score) in people.iter().zip(scores) {
            contest.score(accepted(contest.alone(person)), score);
            contest.score(accepted(person.submit(other, person.work(), json!({}), "")), score * 10.0);
        }
    }
    let ann = &people[0].odata;
    assert_eq!(
        board(ann),
        ["1 bob 2", "2 ann 1", "1 ann 4", "2 bob 3", "1 bob 20", "2 ann 10", "1 ann 40", "2 bob 30"]
    );
    assert_eq!(
        count(ann, &format!("Evaluations({})/Leaderboard?$filter=EvaluationRoundID eq {first}", contest.queue)),
        2
    );

    let (mut paged, mut next) = (Vec::new(), Some(IN_ORDER.to_owned()));
    while let Some(url) = next {
        let page = ann.request("GET", &url).header("Prefer", "odata.maxpagesize=3").send().expect(200).json();
        paged.push(page["value"].as_array().unwrap().clone());
        next = page["@odata.nextLink"].as_str().map(str::to_owned);
    }
    assert_eq!((paged.len(), paged.concat()), (3, ann.rows(IN_ORDER)));
    assert_eq!(board(&ann.on("deliveryodata")), board(ann));
}

#[test]
fn a_hidden_leaderboard_is_for_those_who_see_private_submissions() {
    let contest = Contest::open(json!({}));
    let [ann, bob] = contest.entrants(["ann", "bob"]);
    contest.score(accepted(contest.alone(&ann)), 1.0);
    assert_eq!([&bob, &contest.person("cat")].map(|person| count(&person.odata, "Leaderboard")), [1, 0]);
    assert_eq!(bob.odata.rows("Leaderboard?$expand=Submission")[0]["Submission"], Value::Null);
    contest.organiser.change(&format!("evaluation/{}", contest.queue), json!({ "leaderboardVisible": false }));
    assert_eq!([&ann, &bob, &contest.organiser].map(|person| count(&person.odata, "Leaderboard")), [0, 0, 1]);
    assert_eq!(count(&bob.odata, "Evaluations?$filter=Leaderboard/any()"), 0);
    contest.organiser.grant_on_queue(contest.queue, bob.id, &["READ_PRIVATE_SUBMISSION"]);
    assert_eq!(board(&bob.odata), ["1 ann 1"]);
}

#[test]
fn the_demo_has_a_challenge_that_a_newcomer_can_watch_and_enter() {
    let server = Server::demo();
    let newcomer = Person::new(&server, "newcomer", "participant");
    assert_eq!(
        board(&newcomer.odata),
        ["1 Gauge Readers 4.2", "2 High Water 6", "3 Slow Current 8.2", "3 entrant-6 8.2"]
    );
    let challenge = newcomer.odata.rows("Challenges?$expand=Project,Teams,Evaluations").remove(0);
    assert_eq!(pick(&challenge["Project"], &["Name"]), json!(["River Level Forecast"]));
    assert_eq!(challenge["Teams"].as_array().unwrap().len(), 3);
    newcomer.join(challenge["ParticipantTeamID"].as_i64().unwrap());
    accepted(newcomer.submit(challenge["Evaluations"][0]["ID"].as_i64().unwrap(), newcomer.work(), json!({}), ""));
}
