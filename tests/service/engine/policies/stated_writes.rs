//! Who should create, update and delete each row through OData. Nothing here asks the server about permissions:
//! the rules are worked out from the rows that an admin reads.

use serde_json::{Value, json};

use super::model::{Model, key_of};
use super::stated::is_closed;
use super::world::{PRIVATE, PUBLIC, SIGNED_IN, World};
use super::writable::{UNUSED, Writable};
use crate::harness::moderation::{LOCKED, SCORED};
use Outcome::{Allowed, Forbidden, Hidden, InUse, NotOffered};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Allowed,
    /// 403.
    Forbidden,
    /// 404, since the user may not know of the row.
    Hidden,
    /// 405.
    NotOffered,
    /// 409. The user may delete such rows, but others depend on this one.
    InUse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    Create,
    Update,
    Delete,
}

/// A write, and what should come of it.
pub struct Attempt {
    pub set: String,
    pub operation: Operation,
    pub url: String,
    pub body: Option<Value>,
    pub expected: Outcome,
}

pub struct Writer<'a> {
    pub id: i64,
    pub role: &'static str,
    pub model: &'a Model,
    pub world: &'a World,
    pub writable: &'a Writable,
}

type Roles = &'static [&'static str];
/// What comes of writing a row, for a user who has one of the roles. For a creation the row is the new one.
type Rule = fn(&Writer, &Value) -> Outcome;

const ADMINS: Roles = &["admin"];
const MARKERS: Roles = &["admin", "scorer"];
const ALL_BUT_REPORTERS: Roles = &["admin", "scorer", "participant", "compliance"];
const ANY_ROW: Rule = |_, _| Allowed;

/// An operation that is not stated is open to nobody.
#[derive(Default)]
struct Statement {
    /// With the new rows to try.
    create: Option<(Roles, Vec<Value>, Rule)>,
    /// With the change to try on each row.
    updates: Vec<(Roles, Value, Rule)>,
    delete: Option<(Roles, Rule)>,
}

impl Statement {
    fn create(self, roles: Roles, rows: impl IntoIterator<Item = Value>, rule: Rule) -> Self {
        Self { create: Some((roles, rows.into_iter().collect(), rule)), ..self }
    }

    fn update(mut self, roles: Roles, change: Value, rule: Rule) -> Self {
        self.updates.push((roles, change, rule));
        self
    }

    fn delete(self, roles: Roles, rule: Rule) -> Self {
        Self { delete: Some((roles, rule)), ..self }
    }

    fn roles(&self) -> Vec<&'static str> {
        let updaters = self.updates.iter().map(|(roles, ..)| *roles);
        let others = [self.create.as_ref().map(|(roles, ..)| *roles), self.delete.map(|(roles, _)| roles)];
        updaters.chain(others.into_iter().flatten()).flatten().copied().collect()
    }
}

/// The server writes these itself, or the REST routes do.
const READ_ONLY: &[&[&str]] = &[
    &["Users", "Teams", "TeamMembers", "MembershipRequests", "Grants", "Notifications", "StorageUsages"],
    &["AnswerAuditLogs", "AuditEvents"],
    &["Entities", "EntityVersions", "FileHandles", "Annotations"],
    &["SchemaOrganizations", "SchemaVersions", "SchemaBindings"],
    &["AccessRequirements", "RequirementSubjects", "AccessApprovals", "EntityAccessRequirements"],
    &["Evaluations", "EvaluationRounds", "Leaderboard", "Graders", "Gradings", "FormFields"],
    &["Programs", "ReviewLevels", "LevelReviewers"],
    &["Contents", "ContentRevisions", "Contributions", "Reviews", "RoundReviewers"],
];

fn statement(set: &str, user: &Writer) -> Statement {
    let nobody = Statement::default();
    let Writable { projects, teams, files, empty_queue } = user.writable;
    let by_admins = |new_row: Value, text: &str, deletion: Rule| {
        let statement = Statement::default().create(ADMINS, [new_row], ANY_ROW);
        statement.update(ADMINS, json!({ text: "changed" }), ANY_ROW).delete(ADMINS, deletion)
    };
    match set {
        "Groups" => by_admins(json!({ "Name": "new" }), "Description", |user, row| {
            in_use_if(!user.linked("Groups", row, "SubGroups").is_empty())
        }),
        "Assessments" | "Questions" => by_admins(json!({}), "Author", |_, row| in_use_if(row["ID"] != UNUSED)),
        "Rubrics" => by_admins(json!({}), "Name", |_, row| in_use_if(row["ID"] != UNUSED)),
        "Dimensions" => by_admins(json!({ "RubricID": UNUSED }), "Name", |_, row| in_use_if(row["RubricID"] != UNUSED)),
        "Results" => {
            let unless_own: Rule = |user, result| allowed_if(!user.is_own_work(&result["ID"]));
            let rows = [json!({ "AssessmentID": 1 }), json!({ "AssessmentID": 1, "UserID": user.id })];
            let statement = nobody.create(ADMINS, rows, |user, result| allowed_if(result["UserID"] != user.id));
            statement.update(ADMINS, json!({ "FirstName": "changed" }), unless_own).delete(ADMINS, unless_own)
        }
        "Answers" => {
            let answer = |result| json!({ "QuestionID": 1, "ResultID": result, "Occurrence": 2, "ActualScore": 0 });
            let unless_own: Rule = |user, answer| allowed_if(!user.is_own_work(&answer["ResultID"]));
            let statement = nobody.create(ADMINS, user.ids("Results").map(answer), unless_own);
            statement.update(ADMINS, json!({ "TimesAnswered": 2 }), unless_own)
        }
        // Under moderation, only an admin reopens a task, finalises it, or edits its final scores.
        "ScoringTasks" => nobody.update(MARKERS, json!({ "Status": LOCKED }), unless_moderated_and_final).update(
            MARKERS,
            json!({ "Status": SCORED }),
            |user, task| {
                allowed_if(
                    user.may_mark(task) && (user.is_admin() || !user.is_moderated(task) || task["Status"] == SCORED),
                )
            },
        ),
        "ScoringResults" => nobody.update(MARKERS, json!({ "Comments": "changed" }), unless_moderated_and_final),
        "DimensionScores" => nobody.update(MARKERS, json!({ "Comment": "changed" }), unless_moderated_and_final),
        "Challenges" => {
            let rows = projects.iter().map(|id| json!({ "ProjectID": id, "ParticipantTeamID": user.world.crew }));
            nobody.create(ALL_BUT_REPORTERS, rows, |user, row| {
                allowed_if(user.holds("CREATE", "Entities", &row["ProjectID"]))
            })
        }
        "ChallengeTeams" => {
            let with_each_team = |id| teams.iter().map(move |team| json!({ "ChallengeID": id, "TeamID": team }));
            nobody.create(ALL_BUT_REPORTERS, user.ids("Challenges").flat_map(with_each_team), may_register)
        }
        "Submissions" => {
            let entry = |queue, team: Option<i64>| {
                files.map(|file| json!({ "EvaluationID": queue, "EntityID": file, "TeamID": team }))
            };
            let for_crew = user.ids("Evaluations").flat_map(|queue| entry(queue, Some(user.world.crew)));
            let rows = entry(*empty_queue, None).into_iter().chain(for_crew);
            let statement = nobody.create(ALL_BUT_REPORTERS, rows, may_submit);
            statement.update(ALL_BUT_REPORTERS, json!({ "Status": "CLOSED" }), may_judge)
        }
        // Others name contributors only inside a new submission.
        "SubmissionContributors" => {
            let newcomer = user.world.server.admin().id;
            let rows = user.ids("Submissions").map(|id| json!({ "SubmissionID": id, "PrincipalID": newcomer }));
            nobody.create(ALL_BUT_REPORTERS, rows, |user, _| allowed_if(user.is_admin()))
        }
        _ if READ_ONLY.concat().contains(&set) => nobody,
        _ => panic!("state who writes {set}"),
    }
}

fn allowed_if(condition: bool) -> Outcome {
    if condition { Allowed } else { Forbidden }
}

fn in_use_if(condition: bool) -> Outcome {
    if condition { InUse } else { Allowed }
}

/// `row` is a task or one of its scores.
fn unless_moderated_and_final(user: &Writer, row: &Value) -> Outcome {
    let is_its_task = |task: &&Value| ["QuestionID", "ResultID"].iter().all(|key| task[key] == row[key]);
    let task = user.rows("ScoringTasks").find(is_its_task).unwrap();
    allowed_if(user.may_mark(task) && (user.is_admin() || !user.is_moderated(task) || task["Status"] != SCORED))
}

fn may_register(user: &Writer, registration: &Value) -> Outcome {
    let participants = &user.row("Challenges", &registration["ChallengeID"])["ParticipantTeamID"];
    let leads_team = user.membership(&registration["TeamID"]).is_some_and(|member| member["IsAdmin"] == true);
    let is_barred = user.rows("Challenges").any(|challenge| challenge["ParticipantTeamID"] == registration["TeamID"]);
    allowed_if(!is_barred && (user.is_admin() || (leads_team && user.membership(participants).is_some())))
}

/// Even an admin submits only for a team of their own.
fn may_submit(user: &Writer, submission: &Value) -> Outcome {
    let project = &user.row("Entities", &submission["EntityID"])["ProjectID"];
    allowed_if(
        user.holds("SUBMIT", "Evaluations", &submission["EvaluationID"])
            && user.holds("DOWNLOAD", "Entities", project)
            && (submission["TeamID"].is_null() || user.membership(&submission["TeamID"]).is_some()),
    )
}

fn may_judge(user: &Writer, submission: &Value) -> Outcome {
    let holds = |access| user.holds(access, "Evaluations", &submission["EvaluationID"]);
    let contributors = user.linked("Submissions", submission, "Contributors");
    if !holds(PRIVATE) && contributors.iter().all(|contributor| contributor["PrincipalID"] != user.id) {
        return Hidden;
    }
    allowed_if(holds(PRIVATE) && holds("UPDATE_SUBMISSION"))
}

impl Writer<'_> {
    /// Every write to try as this user. Fails for a set in `$metadata` that has no statement.
    pub fn attempts(&self) -> Vec<Attempt> {
        for name in READ_ONLY.concat() {
            assert!(self.model.0.contains_key(name), "{name} is stated, and is not in $metadata");
        }
        self.model.0.keys().flat_map(|set| self.attempts_on(set)).collect()
    }

    fn attempts_on(&self, set: &str) -> Vec<Attempt> {
        let rows = &self.model.0[set].rows;
        assert!(!rows.is_empty(), "give the world some {set}");
        let statement = statement(set, self);
        // Whoever may write nothing in a set that others write is not told which operations it offers.
        let writers = statement.roles();
        let is_outsider = is_closed(set, self.role) || !(writers.is_empty() || writers.contains(&self.role));
        let mut attempts = Vec::new();
        let mut add = |operation, url, body: Option<&Value>, row, stated: Option<(Roles, Rule)>| {
            let expected = match stated {
                Some((roles, rule)) if roles.contains(&self.role) => rule(self, row),
                None if !is_outsider => NotOffered,
                _ => Forbidden,
            };
            attempts.push(Attempt { set: set.to_owned(), operation, url, body: body.cloned(), expected });
        };
        let nothing = json!({});
        match &statement.create {
            Some((roles, new_rows, rule)) => {
                for row in new_rows {
                    add(Operation::Create, set.to_owned(), Some(row), row, Some((roles, *rule)));
                }
            }
            None => add(Operation::Create, set.to_owned(), Some(&nothing), &nothing, None),
        }
        for (key, row) in rows {
            let url = || format!("{set}({key})");
            for (roles, change, rule) in &statement.updates {
                add(Operation::Update, url(), Some(change), row, Some((roles, *rule)));
            }
            if statement.updates.is_empty() {
                add(Operation::Update, url(), Some(&nothing), row, None);
            }
            add(Operation::Delete, url(), None, row, statement.delete);
        }
        attempts
    }

    fn is_admin(&self) -> bool {
        self.role == "admin"
    }

    fn rows(&self, set: &str) -> impl Iterator<Item = &Value> {
        self.model.0[set].rows.values()
    }

    fn ids(&self, set: &str) -> impl Iterator<Item = i64> {
        self.rows(set).map(|row| row["ID"].as_i64().unwrap())
    }

    fn row(&self, set: &str, id: &Value) -> &Value {
        &self.model.0[set].rows[&format!("ID={id}")]
    }

    fn linked(&self, set: &str, row: &Value, navigation: &str) -> &[Value] {
        let set = &self.model.0[set];
        &set.navigations.iter().find(|known| known.name == navigation).unwrap().links[&key_of(&set.key, row)]
    }

    fn membership(&self, team: &Value) -> Option<&Value> {
        self.rows("TeamMembers").find(|member| member["TeamID"] == *team && member["UserID"] == self.id)
    }

    /// Whether the access list of a project or a queue gives the user `access`. An admin holds everything.
    fn holds(&self, access: &str, set: &str, id: &Value) -> bool {
        let names_user = |principal: &Value| {
            [self.id, PUBLIC, SIGNED_IN].iter().any(|id| principal == id) || self.membership(principal).is_some()
        };
        let mut grants = self.linked(set, self.row(set, id), "Grants").iter();
        self.is_admin() || grants.any(|grant| grant["AccessType"] == access && names_user(&grant["PrincipalID"]))
    }

    /// Whether the result with this id is the user's, or is a submission that names them.
    fn is_own_work(&self, id: &Value) -> bool {
        let result = self.row("Results", id);
        let tasks = self.linked("Results", result, "ScoringTasks").iter();
        let submissions = tasks.flat_map(|task| self.linked("ScoringTasks", task, "Submission"));
        let mut contributors =
            submissions.flat_map(|submission| self.linked("Submissions", submission, "Contributors"));
        result["UserID"] == self.id || contributors.any(|contributor| contributor["PrincipalID"] == self.id)
    }

    fn may_mark(&self, task: &Value) -> bool {
        let can_open = |submission: &Value| self.holds(PRIVATE, "Evaluations", &submission["EvaluationID"]);
        !self.is_own_work(&task["ResultID"]) && self.linked("ScoringTasks", task, "Submission").iter().all(can_open)
    }

    fn is_moderated(&self, task: &Value) -> bool {
        let assessment = &self.row("Results", &task["ResultID"])["AssessmentID"];
        !self.row("Assessments", assessment)["ModerationProgramID"].is_null()
    }
}
