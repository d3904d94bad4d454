//! Who should read what. Nothing here asks the server about permissions.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::model::Model;
use super::reviewed::REVIEWED;
use super::world::{Facts, World};
use Reads::{All, Closed, Only};

#[derive(Clone, Copy)]
enum Reads {
    All,
    /// Given the world's facts, the reader's id and a row.
    Only(fn(&Facts, i64, &Value) -> bool),
    /// 403.
    Closed,
}

/// The columns of [`STATED`]. An admin reads everything.
const ROLES: [&str; 4] = ["participant", "compliance", "scorer", "reporter"];

const OWN: Reads = Only(|_, me, row| row["UserID"] == me);
const OWN_OR_REVIEWED: Reads = Only(|_, me, row| row["ResultID"] == me || row["ResultID"] == REVIEWED.result);
const OF_REVIEWED_TASK: Reads = Only(|_, _, row| row["ResultID"] == REVIEWED.result);
/// That question, its rubric and its one dimension have the same id.
const OF_REVIEWED_QUESTION: Reads = Only(|_, _, row| row["ID"] == REVIEWED.question);
const OWN_APPROVALS: Reads = Only(|_, me, row| row["AccessorID"] == me);
const NOT_OF_SUBMISSIONS: Reads = Only(|_, _, row| row["EntitySet"] != "Submissions");

const fn granted(reads: fn(&Facts, i64, &Value) -> bool) -> [Reads; 4] {
    [Only(reads), Only(reads), Only(reads), All]
}

/// Whether a contribution that concerns `me` has `value` as its `property`.
fn concerns(facts: &Facts, me: i64, property: &str, value: &Value) -> bool {
    facts.contributions.iter().any(|(viewer, contribution)| *viewer == me && contribution[property] == *value)
}

/// In the contributions that concern a viewer, only the first revision has been submitted.
fn is_submitted(content: &Value) -> bool {
    content["Revision"] == 1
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
    (&["StorageUsages"], [OWN, OWN, OWN, All]),
    (&["Results"], [OWN, OWN, All, All]),
    (&["Answers"], [OWN_OR_REVIEWED, OWN_OR_REVIEWED, All, All]),
    (&["ScoringTasks", "ScoringResults", "DimensionScores"], [OF_REVIEWED_TASK, OF_REVIEWED_TASK, All, All]),
    (&["Questions", "Rubrics", "Dimensions"], [OF_REVIEWED_QUESTION, OF_REVIEWED_QUESTION, All, All]),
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
    (&["Programs", "ReviewLevels", "LevelReviewers"], [All; 4]),
    (&["Contents"], granted(|facts, me, row| is_submitted(row) && concerns(facts, me, "ContentID", &row["ID"]))),
    (
        &["ContentRevisions"],
        granted(|facts, me, row| is_submitted(row) && concerns(facts, me, "ContentID", &row["ContentID"])),
    ),
    (&["Contributions"], granted(|facts, me, row| concerns(facts, me, "ID", &row["ID"]))),
    (&["Reviews", "RoundReviewers"], granted(|facts, me, row| concerns(facts, me, "ID", &row["ContributionID"]))),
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

/// Whether a role is refused every request to a set.
pub fn is_closed(set: &str, role: &str) -> bool {
    let stated = STATED.iter().find(|(names, _)| names.contains(&set));
    let column = ROLES.iter().position(|known| *known == role);
    stated.zip(column).is_some_and(|((_, by_role), column)| matches!(by_role[column], Closed))
}
