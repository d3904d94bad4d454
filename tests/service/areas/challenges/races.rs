//! Checking and storing are one step, by whichever way a submission comes.

use serde_json::json;

use super::odata_writes::entry;
use crate::harness::contest::*;

const RACERS: usize = 20;

#[derive(Clone, Copy)]
enum Way {
    Rest,
    V4,
    V3,
    Batch,
}

const WAYS: [Way; 4] = [Way::Rest, Way::V4, Way::V3, Way::Batch];

/// Whether it was accepted. The only other outcome is a 403.
fn submit(contest: &Contest, way: Way, by: &Person, team: Option<i64>, others: &[&Person]) -> bool {
    let body = entry(contest, by, team, others);
    let status = match (way, team) {
        (Way::Rest, None) => contest.alone(by).status.into(),
        (Way::Rest, Some(team)) => contest.together(by, team, others).status.into(),
        (Way::V4, _) => by.odata.post("Submissions", body).status.into(),
        (Way::V3, _) => by.odata.on("deliveryodata").post("Submissions", body).status.into(),
        (Way::Batch, _) => {
            let request =
                json!({ "id": "1", "atomicityGroup": "g", "method": "post", "url": "Submissions", "body": body });
            by.odata.post("$batch", json!({ "requests": [request] })).expect(200).json()["responses"][0]["status"]
                .take()
        }
    };
    assert!(status == 201 || status == 403, "{status}");
    status == 201
}

fn winners(outcomes: Vec<bool>) -> Vec<usize> {
    (0..RACERS).filter(|racer| outcomes[*racer]).collect()
}

#[test]
fn twenty_at_once_against_a_quota_of_three_store_three() {
    let contest = Contest::with_limit(3);
    for (way, person) in WAYS.into_iter().zip(contest.entrants(["ann", "bob", "cat", "dan"])) {
        person.work();
        assert_eq!(winners(contest.server.race(RACERS, |_| submit(&contest, way, &person, None, &[]))).len(), 3);
    }
    assert_eq!(stored(&contest), [12, 12, 0, 0, 0, 0]);
}

#[test]
fn members_who_race_share_their_teams_three() {
    let contest = Contest::with_limit(3);
    let people = contest.entrants(["ann", "bob", "cat", "dan", "eve"]);
    let team = contest.team("Otters", &people.each_ref());
    people.iter().for_each(|person| _ = person.work());
    let with_next =
        |racer: usize| submit(&contest, WAYS[racer % 4], &people[racer % 5], Some(team), &[&people[(racer + 1) % 5]]);
    assert_eq!(winners(contest.server.race(RACERS, with_next)).len(), 3);
    assert_eq!(stored(&contest), [3, 6, 3, 0, 0, 0]);
}

#[test]
fn of_three_sides_that_race_for_a_person_one_gets_all_three() {
    let contest = Contest::with_limit(3);
    let people = contest.entrants(["ann", "bob", "cat"]);
    let [ann, bob, cat] = &people;
    let teams = [None, Some(contest.team("Otters", &[bob, ann])), Some(contest.team("Seals", &[cat, ann]))];
    people.iter().for_each(|person| _ = person.work());
    let outcomes = contest
        .server
        .race(RACERS, |racer| submit(&contest, WAYS[racer % 4], &people[racer % 3], teams[racer % 3], &[ann]));
    let sides: Vec<_> = winners(outcomes).iter().map(|racer| racer % 3).collect();
    assert_eq!(sides, [sides[0]; 3]);
    assert_eq!(stored(&contest)[0], 3);
}

#[test]
fn a_batch_cannot_carry_more_than_the_quota() {
    let contest = Contest::with_limit(3);
    let [ann] = contest.entrants(["ann"]);
    let send = |group: Option<&str>| {
        let request = |number: usize| {
            let request = json!({ "id": number.to_string(), "method": "post", "url": "Submissions", "body": entry(&contest, &ann, None, &[]) });
            group.map_or(request.clone(), |group| merged(request, json!({ "atomicityGroup": group })))
        };
        let batch = json!({ "requests": (0..4).map(request).collect::<Vec<_>>() });
        let responses = ann.odata.post("$batch", batch).expect(200).json()["responses"].take();
        responses.as_array().unwrap().iter().map(|response| response["status"].as_i64().unwrap()).collect::<Vec<_>>()
    };
    assert!(send(Some("all")).contains(&403));
    assert_eq!(stored(&contest), [0; 6]);
    assert_eq!(send(None), [201, 201, 201, 403]);
}
