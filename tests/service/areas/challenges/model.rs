//! Random histories, in which the server must agree with a plain restatement of the rules.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use jiff::civil::{DateTime, date};
use jiff::{Span, ToSpan};
use serde_json::{Value, json};

use crate::harness::contest::*;

const PEOPLE: [&str; 5] = ["ann", "bob", "cat", "dan", "eve"];
const TEAMS: usize = 2;
const STEPS: usize = 300;
const STATUSES: [&str; 6] = ["INVALID", "REJECTED", "SCORED", "VALIDATED", "OPEN", "INVALID"];

struct Round {
    start: DateTime,
    end: DateTime,
    limits: Vec<(&'static str, i64)>,
}

struct Submission {
    id: i64,
    time: DateTime,
    team: Option<usize>,
    submitter: usize,
    /// Each person, and whether they have opted out.
    contributors: BTreeMap<usize, bool>,
    status: &'static str,
}

impl Submission {
    fn charges(&self, person: usize) -> bool {
        self.contributors.get(&person) == Some(&false)
    }
}

/// People and teams are known by their places.
struct Model {
    now: DateTime,
    rounds: Vec<Round>,
    participants: BTreeSet<usize>,
    members: [BTreeSet<usize>; TEAMS],
    registrations: [Option<i64>; TEAMS],
    submissions: Vec<Submission>,
}

impl Model {
    fn round(&self) -> Option<&Round> {
        self.rounds.iter().find(|round| round.start <= self.now && self.now < round.end)
    }

    fn counting(&self) -> impl Iterator<Item = &Submission> {
        let start = self.round().unwrap().start;
        self.submissions.iter().filter(move |one| one.time >= start && !["INVALID", "REJECTED"].contains(&one.status))
    }

    fn is_filled(&self, is_own: impl Fn(&Submission) -> bool) -> bool {
        let period = |kind, time: DateTime| match kind {
            "DAILY" => time.day_of_year(),
            "WEEKLY" => time.date().iso_week_date().week().into(),
            "MONTHLY" => time.month().into(),
            _ => 0,
        };
        self.round().unwrap().limits.iter().any(|&(kind, most)| {
            self.counting().filter(|one| is_own(one) && period(kind, one.time) == period(kind, self.now)).count() as i64
                >= most
        })
    }

    fn team(&self, team: usize) -> Value {
        let (registered, filled) = (self.registrations[team].is_some(), self.is_filled(|one| one.team == Some(team)));
        json!({ "isEligible": registered && !filled, "isRegistered": registered, "isQuotaFilled": filled })
    }

    fn person(&self, person: usize, team: Option<usize>) -> Value {
        let (registered, filled) = (self.participants.contains(&person), self.is_filled(|one| one.charges(person)));
        let conflict = self.counting().any(|one| one.charges(person) && one.team != team);
        json!({
            "isEligible": registered && !filled && !conflict,
            "isRegistered": registered,
            "isQuotaFilled": filled,
            "hasConflictingSubmission": conflict,
        })
    }

    fn accepts(&self, team: Option<usize>, people: &BTreeSet<usize>) -> bool {
        self.round().is_some()
            && team.is_none_or(|team| self.team(team)["isEligible"] == true && people.is_subset(&self.members[team]))
            && people.iter().all(|person| self.person(*person, team)["isEligible"] == true)
    }
}

struct Run {
    rng: Rng,
    model: Model,
    contest: Contest,
    admin: Person,
    people: [Person; PEOPLE.len()],
    teams: [i64; TEAMS],
    /// The kinds of outcome that were met.
    seen: BTreeSet<(&'static str, u16)>,
}

impl Run {
    fn new(seed: u64) -> Self {
        let (mut rng, contest) = (Rng::with_seed(seed), Contest::open(json!({ "optOutDisallowed": ["VALIDATED"] })));
        let (admin, people, now) = (contest.admin(), contest.entrants(PEOPLE), date(2031, 1, 15).at(12, 0, 0, 0));
        let (mut rounds, mut start) = (Vec::new(), now);
        for _ in 0..12 {
            let limits = [("TOTAL", 3..7), ("DAILY", 1..3), ("WEEKLY", 2..4), ("MONTHLY", 2..5)];
            let limits: Vec<_> =
                limits.into_iter().filter_map(|(kind, most)| rng.bool().then(|| (kind, rng.i64(most)))).collect();
            let end = start + (12 * rng.i64(4..20)).hours();
            contest.round(&format!("{start}Z"), &format!("{end}Z"), &limits);
            rounds.push(Round { start, end, limits });
            start = end + Span::new().hours(12 * rng.i64(0..2));
        }
        // With SUBMIT of their own, those who stop taking part are refused by the rule and not by the list.
        people.iter().for_each(|person| contest.organiser.grant_on_queue(contest.queue, person.id, &["SUBMIT"]));
        let teams = ["Otters", "Seals"].map(|name| admin.team(name));
        for team in teams {
            admin.leave(team);
            people.iter().for_each(|person| person.join(team));
        }
        let everyone = BTreeSet::from_iter(0..PEOPLE.len());
        let (members, registrations) =
            (teams.map(|_| everyone.clone()), teams.map(|team| Some(contest.register(&admin, team))));
        let model = Model { now, rounds, participants: everyone, members, registrations, submissions: Vec::new() };
        Self { rng, model, contest, admin, people, teams, seen: BTreeSet::new() }
    }

    fn step(&mut self) {
        let (person, team) = (self.rng.usize(..PEOPLE.len()), self.rng.usize(..TEAMS));
        // One of the latest, since older ones no longer bear on anything.
        let recent = self.model.submissions.len().checked_sub(self.rng.usize(1..4));
        match (self.rng.u8(..100), recent) {
            (0..8, _) => self.join_or_leave(person, Some(team)),
            (8..12, _) => self.join_or_leave(person, None),
            (12..16, _) => self.register_or_withdraw(team),
            (16..30, _) => {
                self.model.now += (12 * self.rng.i64(1..5)).hours();
                self.contest.set_time(&format!("{}Z", self.model.now));
            }
            (30..42, Some(recent)) => self.opt_out(person, recent),
            (42..50, Some(recent)) => {
                let submission = &mut self.model.submissions[recent];
                submission.status = self.rng.choice(STATUSES).unwrap();
                self.contest.set_status(submission.id, submission.status);
            }
            (50..52, Some(recent)) => {
                let path = format!("evaluation/submission/{}", self.model.submissions.remove(recent).id);
                self.admin.repo.delete(&path).expect(204);
            }
            (52..55, Some(recent)) => self.add_contributor(person, recent),
            (55..68, _) => self.submit(person, None),
            _ => self.submit(person, Some(team)),
        }
        self.compare_eligibility(team);
    }

    /// Joining is likelier, so that most people stay able to submit.
    fn join_or_leave(&mut self, person: usize, team: Option<usize>) {
        let (id, members) = match team {
            Some(team) => (self.teams[team], &mut self.model.members[team]),
            None => (self.contest.participants, &mut self.model.participants),
        };
        match (0..PEOPLE.len()).find(|absent| !members.contains(absent)).filter(|_| self.rng.u8(..4) > 0) {
            Some(absent) => {
                self.people[absent].join(id);
                members.insert(absent);
            }
            None => {
                self.people[person].leave(id);
                members.remove(&person);
            }
        }
    }

    fn register_or_withdraw(&mut self, team: usize) {
        match self.model.registrations[team] {
            None => self.model.registrations[team] = Some(self.contest.register(&self.admin, self.teams[team])),
            Some(registration) if self.rng.u8(..3) == 0 => {
                self.admin.repo.delete(&format!("challengeTeam/{registration}")).expect(200);
                self.model.registrations[team] = None;
            }
            Some(_) => {}
        }
    }

    fn submit(&mut self, submitter: usize, team: Option<usize>) {
        let mut named: BTreeSet<usize> =
            (0..PEOPLE.len()).filter(|_| team.is_some() && self.rng.u8(..4) == 0).collect();
        let (by, others) =
            (&self.people[submitter], named.iter().map(|other| &self.people[*other]).collect::<Vec<_>>());
        let reply = match team {
            Some(team) => self.contest.together(by, self.teams[team], &others),
            None => self.contest.alone(by),
        };
        named.insert(submitter);
        self.seen.insert((if team.is_some() { "together" } else { "alone" }, reply.status));
        if !self.model.accepts(team, &named) {
            return refused(reply, 403, &[]);
        }
        let (id, time, contributors) =
            (accepted(reply), self.model.now, named.into_iter().map(|person| (person, false)).collect());
        self.model.submissions.push(Submission { id, time, team, submitter, contributors, status: "RECEIVED" });
    }

    fn opt_out(&mut self, anyone: usize, submission: usize) {
        let submission = &mut self.model.submissions[submission];
        let others = submission.contributors.keys().copied().filter(|person| *person != submission.submitter);
        let person = self.rng.choice(others.collect::<Vec<_>>()).unwrap_or(anyone);
        let expected = match submission.contributors.get_mut(&person).filter(|_| person != submission.submitter) {
            None => 400,
            Some(false) if ["SCORED", "VALIDATED"].contains(&submission.status) => 403,
            Some(has_opted_out) => {
                *has_opted_out = true;
                204
            }
        };
        self.people[person].opt_out(submission.id).expect(expected);
        self.seen.insert(("opt out", expected));
    }

    fn add_contributor(&mut self, person: usize, submission: usize) {
        let submission = &mut self.model.submissions[submission];
        let path = format!("evaluation/submission/{}/contributor/{}", submission.id, self.people[person].id);
        self.admin.repo.post(&path, json!({})).expect(if submission.contributors.contains_key(&person) {
            400
        } else {
            201
        });
        submission.contributors.entry(person).or_insert(false);
    }

    fn compare_eligibility(&self, team: usize) {
        let reply = self.contest.eligibility(&self.admin, self.teams[team]);
        if self.model.round().is_none() {
            return refused(reply, 400, &["No round"]);
        }
        let member = |person: &usize| {
            merged(self.model.person(*person, Some(team)), json!({ "principalId": self.people[*person].id }))
        };
        let report = reply.expect(200).json();
        assert_eq!(report["teamEligibility"], self.model.team(team));
        assert_eq!(report["membersEligibility"], self.model.members[team].iter().map(member).collect::<Value>());
    }
}

#[test]
fn the_server_agrees_with_a_plain_model_of_the_rules() {
    let mut seen = BTreeSet::new();
    for seed in 1..=3 {
        println!("seed {seed}");
        let mut run = Run::new(seed);
        (0..STEPS).for_each(|_| run.step());
        assert_eq!(crate::harness::contest::stored(&run.contest)[0], run.model.submissions.len());
        seen.append(&mut run.seen);
    }
    let outcomes = [
        ("alone", 201),
        ("alone", 403),
        ("together", 201),
        ("together", 403),
        ("opt out", 204),
        ("opt out", 400),
        ("opt out", 403),
    ];
    assert_eq!(seen, outcomes.into(), "the histories should meet every outcome");
}
