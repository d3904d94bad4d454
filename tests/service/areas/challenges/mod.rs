//! The rules of challenges: who may submit and when, and what follows from a submission.

mod acceptance;
mod contributors;
mod eligibility;
mod leaderboard;
mod model;
mod odata_writes;
mod participant_teams;
mod quotas;
mod races;

use serde_json::Value;

use crate::harness::contest::{Contest, Person};

/// The ids of a submission's contributors, in order.
fn listed(submission: &Value) -> Vec<i64> {
    let contributors = submission["contributors"].as_array().unwrap();
    contributors.iter().map(|entry| entry["principalId"].as_str().unwrap().parse().unwrap()).collect()
}

/// What a person has used of the open round's first limit.
fn used(contest: &Contest, person: &Person) -> i64 {
    person.repo.read(&format!("evaluation/{}/quota", contest.queue))["limits"][0]["used"].as_i64().unwrap()
}
