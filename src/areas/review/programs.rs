//! Programs, and the levels of review that each has.

use std::collections::BTreeSet;

use super::error::{Parsed, bad_levels, forbidden, invalid, wrong_state};
use super::rows::{save, stamps};
use crate::areas::people::{Role, Users, is_admin, role};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Record, Transaction};

const SET: &str = "Programs";
const OF_PROGRAM: &[(&str, &str)] = &[("ID", "ProgramID")];
const SAME_LEVEL: &[(&str, &str)] = &[("ProgramID", "ProgramID"), ("Index", "Index")];

pub const LIVE: &str = "Live";
pub const ALL: &str = "all";
pub const ANY: &str = "any";

const LONGEST_NAME: usize = 256;
/// A round copies them all.
const MOST_SEATS: usize = 1_000;

pub fn sets() -> Vec<EntitySet> {
    let program = || Navigation::parent("Program", SET, &[("ProgramID", "ID")]);
    let programs = EntitySet::new(SET, "Program", "What contributions are offered to. Status is Live or Closed.")
        .numbered()
        .columns([Column::text("Name").required(), Column::text("Status").required().or(LIVE)])
        .columns(stamps())
        .navigations([
            Navigation::many("Levels", "ReviewLevels", OF_PROGRAM),
            Navigation::many("Reviewers", "LevelReviewers", OF_PROGRAM),
            Navigation::many("Contributions", "Contributions", OF_PROGRAM),
        ]);
    let levels = EntitySet::new("ReviewLevels", "ReviewLevel", "A program's levels, from 1. Mode is all or any.")
        .key([Column::int64("ProgramID"), Column::int32("Index")])
        .columns(["Name", "Mode"].map(|name| Column::text(name).required()))
        .navigations([program().back("Levels"), Navigation::many("Reviewers", "LevelReviewers", SAME_LEVEL).owning()]);
    let reviewers = EntitySet::new("LevelReviewers", "LevelReviewer", "Who reviews at each level of a program.")
        .key([Column::int64("ProgramID"), Column::int32("Index"), Column::int64("UserID")])
        .navigations([
            program().back("Reviewers"),
            Navigation::parent("Level", "ReviewLevels", SAME_LEVEL).back("Reviewers"),
            Navigation::parent("User", "Users", &[("UserID", "ID")]),
        ]);
    [programs, levels, reviewers].map(|set| set.read_by(&role::ALL)).into()
}

pub fn named(tx: &Transaction, id: &str) -> Result<Record> {
    let unknown = || Code::NotFound.because(format!("There is no Program {}.", excerpt(id)));
    tx.numbered(SET, id.parse().map_err(|_| unknown())?)
}

pub fn require_live(program: &Record) -> Result<()> {
    match program.string("Status") {
        LIVE => Ok(()),
        status => Err(wrong_state(format!("Program {} is {status}, and takes no more work.", program.id()))),
    }
}

pub struct NewLevel {
    pub reviewers: Parsed<Vec<i64>>,
    pub name: Parsed<Option<String>>,
    pub mode: Parsed<Option<&'static str>>,
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(forbidden("Only an admin sets up a program.")) }
}

pub fn create(tx: &Transaction, name: &str, status: Parsed<Option<&str>>) -> Result<Record> {
    let draft = tx.draft(SET).with("Name", name);
    draft.check_text("Name", LONGEST_NAME)?;
    tx.insert(draft.with("Status", status?))
}

/// What is `None` stays as it is.
pub fn update(tx: &Transaction, program: &Record, name: Option<&str>, status: Option<&str>) -> Result<Record> {
    let mut changed = program.edit();
    if let Some(name) = name {
        changed.put("Name", name);
    }
    if let Some(status) = status {
        changed.put("Status", status);
    }
    changed.check_text("Name", LONGEST_NAME)?;
    save(tx, program, changed)
}

/// Rounds that have started keep their own copy of the old levels.
pub fn replace_levels(tx: &Transaction, program: &Record, levels: Vec<NewLevel>) -> Result<()> {
    if levels.is_empty() {
        return Err(bad_levels("config.reviewLevels must list at least one level."));
    }
    tx.related(program, "Levels")?.iter().try_for_each(|level| tx.delete(level))?;
    let mut seats = 0;
    for (index, level) in (1..).zip(levels) {
        let reviewers = BTreeSet::from_iter(level.reviewers?);
        seats += reviewers.len();
        if reviewers.is_empty() {
            return Err(bad_levels(format!("Level {index} has no reviewers.")));
        } else if seats > MOST_SEATS {
            return Err(invalid(format!("The levels may list {MOST_SEATS} reviewers between them.")));
        }
        let name = level.name?.unwrap_or_else(|| format!("Level {index}"));
        let at_level = |set: &str| tx.draft(set).with("ProgramID", program.id()).with("Index", index);
        let mode = level.mode?.unwrap_or(ALL);
        tx.insert(at_level("ReviewLevels").with("Name", name).with("Mode", mode))?.check_text("Name", LONGEST_NAME)?;
        for reviewer in reviewers {
            check_reviewer(tx, reviewer)?;
            tx.insert(at_level("LevelReviewers").with("UserID", reviewer))?;
        }
    }
    Ok(())
}

fn check_reviewer(tx: &Transaction, id: i64) -> Result<()> {
    match tx.find(Users, id)? {
        None => Err(invalid(format!("No user has the id {id}, which is among the reviewers."))),
        Some(user) if user.get(Users::Role) == Role::Reporter => {
            Err(bad_levels(format!("{} is a reporter, and so could never give a verdict.", user.get(Users::Name))))
        }
        Some(_) => Ok(()),
    }
}
