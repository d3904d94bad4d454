//! When a queue is open, and over what time each limit counts.

use serde_json::json;

use crate::harness::contest::*;

/// Ann and the team Otters, whom the same limits bind.
struct Rivals {
    contest: Contest,
    people: [Person; 2],
    team: i64,
}

impl Rivals {
    fn in_contest(contest: Contest) -> Self {
        let people = contest.entrants(["ann", "bob"]);
        Self { team: contest.team("Otters", &[&people[1]]), contest, people }
    }

    fn in_round(start: &str, limits: &[(&str, i64)]) -> Self {
        let contest = Contest::open(json!({}));
        contest.round(start, "2040-01-01T00:00:00Z", limits);
        Self::in_contest(contest)
    }

    /// At `time` each gets in exactly `room` submissions, and is then refused for `reason`.
    #[track_caller]
    fn fill(&self, time: &str, room: usize, reason: &str) {
        let Self { contest, people: [ann, bob], team } = self;
        contest.set_time(time);
        for _ in 0..room {
            accepted(contest.alone(ann));
            accepted(contest.together(bob, *team, &[]));
        }
        refused(contest.alone(ann), 403, &[reason]);
        refused(contest.together(bob, *team, &[]), 403, &[reason]);
    }
}

#[test]
fn a_round_holds_its_start_and_not_its_end() {
    let contest = Contest::open(json!({}));
    let [ann] = contest.entrants(["ann"]);
    let [first, second, third] = [("02-01", "02-10"), ("02-10", "02-20"), ("03-01", "03-10")]
        .map(|(start, end)| contest.round(&format!("2031-{start}T00:00:00Z"), &format!("2031-{end}T00:00:00Z"), &[]));
    for (time, round) in [
        ("01-31T23:59:59.999", None),
        ("02-01T00:00:00", Some(first)),
        ("02-09T23:59:59.999", Some(first)),
        ("02-10T00:00:00", Some(second)),
        ("02-20T00:00:00", None),
        ("03-09T23:59:59.999", Some(third)),
        ("03-10T00:00:00", None),
    ] {
        contest.set_time(&format!("2031-{time}Z"));
        match round {
            Some(round) => assert_eq!(contest.alone(&ann).expect(201).json()["evaluationRoundId"], round.to_string()),
            None => refused(contest.alone(&ann), 403, &["No round"]),
        }
    }
}

#[test]
fn a_quota_stands_for_rounds_back_to_back() {
    let quota = json!({ "submissionLimit": 2, "firstRoundStart": "2031-02-01T10:30:00.000Z", "roundDurationMillis": 3_600_000 });
    let counted = merged(quota.clone(), json!({ "numberOfRounds": 2 }));
    let rivals = Rivals::in_contest(Contest::open(json!({ "quota": counted })));
    rivals.fill("2031-02-01T10:29:59.999Z", 0, "No round");
    rivals.fill("2031-02-01T10:30:00Z", 2, "TOTAL");
    rivals.fill("2031-02-01T11:29:59.999Z", 0, "TOTAL");
    rivals.fill("2031-02-01T11:30:00Z", 2, "TOTAL");
    rivals.fill("2031-02-01T12:29:59.999Z", 0, "TOTAL");
    rivals.fill("2031-02-01T12:30:00Z", 0, "No round");
    rivals.contest.organiser.change(&format!("evaluation/{}", rivals.contest.queue), json!({ "quota": quota }));
    rivals.fill("2031-02-01T12:30:00Z", 2, "TOTAL");
    rivals.fill("2231-02-01T12:30:00Z", 2, "TOTAL");
}

#[test]
fn a_quota_with_no_times_is_one_round_for_good() {
    let rivals = Rivals::in_contest(Contest::with_limit(2));
    rivals.fill(START, 2, "TOTAL");
    rivals.fill("2231-01-01T00:00:00Z", 0, "TOTAL");
}

#[test]
fn the_longest_round_and_the_smallest_limit_hold() {
    let quota = json!({ "submissionLimit": 1, "firstRoundStart": START, "roundDurationMillis": i64::MAX });
    Rivals::in_contest(Contest::open(json!({ "quota": quota }))).fill("2231-01-01T00:00:00Z", 1, "TOTAL");
    Rivals::in_round(START, &[("WEEKLY", 0)]).fill(START, 0, "WEEKLY");
}

#[test]
fn a_day_starts_at_midnight() {
    let rivals = Rivals::in_round(START, &[("DAILY", 2)]);
    rivals.fill(START, 2, "DAILY");
    rivals.fill("2031-01-15T23:59:59.999Z", 0, "DAILY");
    rivals.fill("2031-01-16T00:00:00Z", 2, "DAILY");
    rivals.fill("2031-01-17T23:59:59.999Z", 2, "DAILY");
    rivals.fill("2031-01-18T00:00:00Z", 2, "DAILY");
}

#[test]
fn a_week_starts_on_monday_even_across_a_new_year() {
    let rivals = Rivals::in_round(START, &[("WEEKLY", 1)]);
    rivals.fill(START, 1, "WEEKLY");
    rivals.fill("2031-01-19T23:59:59.999Z", 0, "WEEKLY");
    rivals.fill("2031-01-20T00:00:00Z", 1, "WEEKLY");
    rivals.fill("2031-12-29T00:00:00Z", 1, "WEEKLY");
    rivals.fill("2032-01-04T23:59:59.999Z", 0, "WEEKLY");
    rivals.fill("2032-01-05T00:00:00Z", 1, "WEEKLY");
}

#[test]
fn a_month_starts_on_the_first_however_long_it_is() {
    let rivals = Rivals::in_round(START, &[("MONTHLY", 1)]);
    for (month, last) in
        [("2031-02", 28), ("2031-03", 31), ("2031-04", 30), ("2031-12", 31), ("2032-01", 31), ("2032-02", 29)]
    {
        rivals.fill(&format!("{month}-01T00:00:00Z"), 1, "MONTHLY");
        rivals.fill(&format!("{month}-{last}T23:59:59.999Z"), 0, "MONTHLY");
    }
}

#[test]
fn any_one_limit_fills_the_quota() {
    let rivals = Rivals::in_round(START, &[("DAILY", 2), ("WEEKLY", 3), ("MONTHLY", 4), ("TOTAL", 5)]);
    rivals.fill(START, 2, "DAILY");
    rivals.fill("2031-01-16T00:00:00Z", 1, "WEEKLY");
    rivals.fill("2031-01-20T00:00:00Z", 1, "MONTHLY");
    rivals.fill("2031-02-01T00:00:00Z", 1, "TOTAL");
}

#[test]
fn no_limit_reaches_back_before_its_round() {
    for kind in ["TOTAL", "DAILY", "WEEKLY", "MONTHLY"] {
        let rivals = Rivals::in_round("2031-01-15T13:00:00Z", &[(kind, 1)]);
        rivals.contest.round(START, "2031-01-15T13:00:00Z", &[(kind, 1)]);
        rivals.fill("2031-01-15T12:59:59.999Z", 1, kind);
        rivals.fill("2031-01-15T13:00:00Z", 1, kind);
    }
}

#[test]
fn a_round_that_starts_in_the_past_takes_in_what_was_submitted_since() {
    let contest = Contest::open(json!({}));
    let [ann] = contest.entrants(["ann"]);
    accepted(contest.alone(&ann));
    contest.set_time("2031-01-16T00:00:00Z");
    accepted(contest.alone(&ann));
    contest.set_time("2031-01-17T00:00:00Z");
    contest.round("2031-01-16T00:00:00Z", "2031-02-01T00:00:00Z", &[("TOTAL", 2)]);
    accepted(contest.alone(&ann));
    refused(contest.alone(&ann), 403, &["quota of 2"]);
}

#[test]
fn the_quota_route_says_what_is_used_and_when_it_comes_back() {
    let contest = Contest::open(json!({}));
    let [ann, bob, cat] = contest.entrants(["ann", "bob", "cat"]);
    let team = contest.team("Otters", &[&ann, &bob]);
    contest.round(START, "2031-01-25T06:00:00Z", &[("TOTAL", 9), ("DAILY", 2), ("WEEKLY", 4), ("MONTHLY", 3)]);
    accepted(contest.together(&ann, team, &[&bob]));
    contest.set_time("2031-01-16T08:00:00Z");
    accepted(contest.together(&ann, team, &[]));
    let (own, of_team) =
        (format!("evaluation/{}/quota", contest.queue), format!("evaluation/{}/quota?teamId={team}", contest.queue));
    let limits = |path: &str| {
        let limits = bob.repo.read(path)["limits"].take();
        crate::harness::rows::pick_each(limits.as_array().unwrap(), &["limitType", "used", "left", "resetsOn"])
    };
    let [end, midnight, monday] = ["25T06", "17T00", "20T00"].map(|time| format!("2031-01-{time}:00:00.000Z"));
    assert_eq!(
        limits(&own),
        json!([["TOTAL", 1, 8, end], ["DAILY", 0, 2, midnight], ["WEEKLY", 1, 3, monday], ["MONTHLY", 1, 2, end]])
    );
    assert_eq!(
        limits(&of_team),
        json!([["TOTAL", 2, 7, end], ["DAILY", 1, 1, midnight], ["WEEKLY", 2, 2, monday], ["MONTHLY", 2, 1, end]])
    );
    refused(cat.repo.get(&of_team), 403, &["cat", "not a member"]);
    refused(contest.person("dan").repo.get(&own), 403, &["SUBMIT"]);
    contest.set_time(&end);
    refused(bob.repo.get(&own), 400, &["No round"]);
}
