//! Who should read what. Nothing here asks the server about permissions.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::model::Model;
use super::world::{Facts, World};
use Reads::{All, Closed, Nothing, Only};

#[derive(Clone, Copy)]
enum Reads {
    All,
    /// Given the world's facts, the reader's id and a row.
    Only(fn(&Facts, i64, &Value) -> bool),
    /// The set can be reached, and is empty.
    Nothing,
    /// 403.
    Closed,
}

/// The columns of [`STATED`]. An admin reads everything.
const ROLES: [&str; 4] = ["participant", "compliance", "scorer", "reporter"];

const OWN: Reads = Only(|_, me, row| row["UserID"] == me);
const OWN_ANSWERS: Reads = Only(|_, me, row| row["ResultID"] == me);
const OWN_APPROVALS: Reads = Only(|_, me, row| row["AccessorID"] == me);
const NOT_OF_SUBMISSIONS: Reads = Only(|_, _, row| row["EntitySet"] != "Submissions");

const fn granted(reads: fn(&Facts, i64, &Value) -> bool) -> [Reads; 4] {
    [Only(reads), Only(reads), Only(reads), All]
}

const STATED: &[(&[&str], [Reads; 4])] = &[
    (&["Users", "Teams", "TeamMembers"], [All; 4]),
    (&["SchemaOrganizations", "SchemaVersions", "AccessRequirements"], [All; 4]),
    (&["RequirementSubjects"], [Closed, All, Closed, All]),
    (&["AccessApprovals"], [OWN_APPROVALS, All, OWN_APPROVALS, All]),
    (
        &["Annotations", "SchemaBindings", "EntityAccessRequirements"],
        granted(|facts, _, row| facts.folders.contains(&row["EntityID"])),
    ),
    (&["Notifications"], [OWN; 4]),
    (&["Results"], [OWN, OWN, All, All]),
    (&["Answers"], [OWN_ANSWERS, OWN_ANSWERS, All, All]),
    (&["ScoringTasks", "ScoringResults", "DimensionScores"], [Nothing, Nothing, All, All]),
    (&["Questions", "Rubrics", "Dimensions"], [Nothing, Nothing, All, All]),
    (&["Groups", "Assessments", "AnswerAuditLogs"], [Closed, Closed, All, All]),
    (&["AuditEvents"], [Closed, Closed, NOT_OF_SUBMISSIONS, All]),
    (&["Grants", "MembershipRequests", "FileHandles", "EntityVersions", "Graders"], [Closed, Closed, Closed, All]),
    (&["Entities", "Challenges"], granted(|facts, _, row| facts.projects.contains(&row["ProjectID"]))),
    (&["ChallengeTeams"], granted(|facts, _, row| facts.challenges.contains(&row["ChallengeID"]))),
    (&["Evaluations"], granted(|facts, _, row| facts.queues.contains(&row["ID"]))),
    (&["EvaluationRounds"], granted(|facts, _, row| facts.queues.contains(&row["EvaluationID"]))),
    (&["Leaderboard"], granted(|facts, _, row| facts.leaderboards.contains(&row["EvaluationID"]))),
    (&["Submissions"], granted(|facts, _, row| facts.submissions.contains(&row["ID"]))),
    (
        &["SubmissionContributors", "Gradings", "FormFields"],
        granted(|facts, _, row| facts.submissions.contains(&row["SubmissionID"])),
    ),
];

/// The keys that a user should see in each set. A closed set is absent.
pub type Sight = BTreeMap<String, BTreeSet<String>>;

/// Fails for a set that has no stated policy, or lacks the rows that would put its policy to the test.
pub fn sight(model: &Model, world: &World, role: &str) -> Sight {
    for name in STATED.iter().flat_map(|(names, _)| *names) {
        assert!(model.0.contains_key(*name), "{name} is stated, and is not in $metadata");
    }
    let (me, mut sight) = (world.server.role(role).id, Sight::new());
    for (name, set) in &model.0 {
        let stated = STATED.iter().find(|(names, _)| names.contains(&name.as_str()));
        let (_, by_role) = stated.unwrap_or_else(|| panic!("state who reads {name}"));
        assert!(!set.rows.is_empty(), "give the world some {name}");
        let seen = match ROLES.iter().position(|known| *known == role).map_or(All, |column| by_role[column]) {
            Closed => continue,
            Nothing => BTreeSet::new(),
            All => set.rows.keys().cloned().collect(),
            Only(is_seen) => {
                let seen = set.rows.iter().filter(|(_, row)| is_seen(&world.facts, me, row));
                let seen: BTreeSet<_> = seen.map(|(key, _)| key.clone()).collect();
                assert!((1..set.rows.len()).contains(&seen.len()), "give {role} both seen and hidden {name}");
                seen
            }
        };
        sight.insert(name.clone(), seen);
    }
    sight
}
