//! The model and the migrations each describe the tables. This compares the two.
//!
//! Each side becomes a set of facts, such as `Users.Name is unique`. A fact that only one side has must be listed here.

use std::collections::BTreeSet;

use super::{DEFINITIONS, MODEL};
use crate::engine::model::{EntitySet, Type};
use crate::store::SqlDialect;
use crate::store::testing::{TableDescription, TestTenant, test_on_both_databases};

/// Each is a reason, and the facts that it explains.
type Differences = &'static [(&'static str, &'static [&'static str])];

const ONLY_IN_THE_MODEL: Differences = &[
    (
        "The foreign keys of the row's parent imply it.",
        &[
            "DimensionScores.RubricID refers to Rubrics.ID",
            "LevelReviewers.ProgramID refers to Programs.ID",
            "ScoringTasks.AssessmentID refers to Assessments.ID",
            "ScoringTasks.QuestionID refers to Questions.ID",
            "ScoringTasks.ResultID refers to Results.ID",
        ],
    ),
    (
        "Format 1 has no foreign key. Only the server sets the column.",
        &[
            "Annotations.EntityID refers to Entities.ID",
            "Entities.ProjectID refers to Entities.ID",
            "Evaluations.OwnerID refers to Users.ID",
        ],
    ),
    (
        "Format 1 has no foreign key. A rule checks what a request gives, and an import may name a missing program.",
        &["Assessments.ModerationProgramID refers to Programs.ID"],
    ),
    ("The table has one row and no key, and every set needs one.", &["SigningKeys.Secret is the key"]),
];

const ONLY_IN_THE_DATABASE: Differences = &[
    (
        "It is read and written without the engine.",
        &[
            "BlobChunks exists",
            "BlobShares exists",
            "Blobs exists",
            "Outbox exists",
            "RepeatHorizon exists",
            "RepeatRecords exists",
        ],
    ),
    (
        "The model can mark only a single column as unique.",
        &[
            "AccessApprovals.RequirementID+AccessorID is unique",
            "ChallengeTeams.ChallengeID+TeamID is unique",
            "Dimensions.RubricID+Order is unique",
            "Entities.ParentID+Name is unique",
            "SchemaVersions.Name+SemanticVersion is unique",
            "ScoringResults.QuestionID+ResultID is unique",
        ],
    ),
    (
        "The model's mark only words the error for a client's duplicate, and the server generates these.",
        &["Contents.Identifier is unique", "Contributions.Identifier is unique", "Reviews.Identifier is unique"],
    ),
    ("A rule refuses a second challenge with a message of its own.", &["Challenges.ProjectID is unique"]),
    (
        "No navigation follows it from this end.",
        &[
            "FormFields.FileHandleID refers to FileHandles.ID",
            "Graders.AttachmentFileHandleID refers to FileHandles.ID",
            "Grants.AccessListID refers to AccessLists.ID",
            "Submissions.FileHandleID refers to FileHandles.ID",
            "Teams.ID refers to Principals.ID",
            "UploadParts.UploadID refers to Uploads.ID",
            "Users.ID refers to Principals.ID",
        ],
    ),
];

test_on_both_databases!(the_model_and_the_tables_differ_only_as_listed);

fn the_model_and_the_tables_differ_only_as_listed(dialect: SqlDialect) {
    let tenant = TestTenant::create(dialect, &DEFINITIONS);
    let db = tenant.open(&DEFINITIONS).unwrap();
    let mut declared = BTreeSet::from_iter(MODEL.all_sets().map(|set| format!("{} exists", set.name)));
    let mut stored = BTreeSet::new();
    for name in db.relations() {
        stored.insert(format!("{name} exists"));
        if let Some(set) = MODEL.all_sets().find(|set| set.name == name) {
            let table = db.describe(&name);
            declared.extend(declared_facts(set, &table));
            stored.extend(stored_facts(&name, &table));
        }
    }

    let mut faults = Vec::new();
    for (side, facts, other, listed) in
        [("model", &declared, &stored, ONLY_IN_THE_MODEL), ("database", &stored, &declared, ONLY_IN_THE_DATABASE)]
    {
        let found: BTreeSet<_> = facts.difference(other).map(String::as_str).collect();
        let listed: BTreeSet<_> = listed.iter().flat_map(|(_, facts)| facts.iter().copied()).collect();
        faults.extend(found.difference(&listed).map(|fact| format!("only the {side} says: {fact}")));
        faults.extend(listed.difference(&found).map(|fact| format!("no longer only in the {side}, so unlist: {fact}")));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// A view has no constraints, and SQLite does not know the types of its computed columns, so those are left out.
fn declared_facts(set: &EntitySet, table: &TableDescription) -> Vec<String> {
    let name = set.name;
    let mut facts = Vec::new();
    for column in &set.columns {
        let is_untyped = table.columns.iter().any(|stored| stored.name == column.name && stored.ty.is_empty());
        let ty = if table.is_view && is_untyped { "" } else { stored_type(column.ty) };
        facts.extend(column_facts(name, column.name, ty, !column.nullable && !table.is_view));
    }
    if table.is_view {
        return facts;
    }
    facts.push(key_fact(name, set.key_columns().iter().map(|column| column.name)));
    facts.extend(set.columns.iter().filter(|column| column.unique).map(|column| unique_fact(name, column.name)));
    for navigation in set.navigations.iter().filter(|navigation| navigation.refers) {
        let target = navigation.target();
        let pairs = navigation.pairs().iter().map(|&(near, far)| (set.columns[near].name, target.columns[far].name));
        facts.push(reference_fact(name, target.name, pairs));
    }
    facts
}

fn stored_facts(name: &str, table: &TableDescription) -> Vec<String> {
    let mut facts = Vec::new();
    for column in &table.columns {
        facts.extend(column_facts(name, &column.name, &column.ty, column.not_null));
    }
    if !table.primary_key.is_empty() {
        facts.push(key_fact(name, table.primary_key.iter().map(String::as_str)));
    }
    facts.extend(table.unique.iter().map(|columns| unique_fact(name, &columns.join("+"))));
    for key in &table.foreign_keys {
        facts.push(reference_fact(name, &key.target, key.pairs.iter().map(|(near, far)| (&**near, &**far))));
    }
    facts
}

fn stored_type(ty: Type) -> &'static str {
    match ty {
        Type::String | Type::Guid => "text",
        Type::Binary => "blob",
        Type::Decimal | Type::Double => "double",
        _ => "integer",
    }
}

fn column_facts(table: &str, column: &str, ty: &str, not_null: bool) -> impl Iterator<Item = String> {
    let not_null = not_null.then(|| format!("{table}.{column} is not null"));
    [format!("{table}.{column} is {ty}")].into_iter().chain(not_null)
}

/// A table may be stored in another order than that of the key in its URLs.
fn key_fact<'a>(table: &str, columns: impl Iterator<Item = &'a str>) -> String {
    format!("{table}.{} is the key", Vec::from_iter(BTreeSet::from_iter(columns)).join("+"))
}

fn unique_fact(table: &str, columns: &str) -> String {
    format!("{table}.{columns} is unique")
}

fn reference_fact<'a>(table: &str, target: &str, pairs: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let (near, far): (Vec<_>, Vec<_>) = BTreeSet::from_iter(pairs).into_iter().unzip();
    format!("{table}.{} refers to {target}.{}", near.join("+"), far.join("+"))
}
