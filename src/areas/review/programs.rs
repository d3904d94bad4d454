//! Programs, and the levels of review that each has.

use std::collections::BTreeSet;

use super::error::{Parsed, bad_levels, forbidden, invalid, wrong_state};
use super::saving::save;
use super::tables::{LevelMode, LevelReviewers, ProgramStatus, Programs, ReviewLevels};
use crate::areas::people::{Role, Users, is_admin, role};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Transaction};

const LONGEST_NAME: usize = 256;
/// Over all of a program's levels. Each round makes a copy of them.
const MOST_REVIEWERS: usize = 1_000;

pub struct NewLevel {
    pub reviewers: Parsed<Vec<i64>>,
    pub name: Parsed<Option<String>>,
    pub mode: Parsed<Option<LevelMode>>,
}

pub(super) fn set() -> Declaration<Programs> {
    Programs::declaration().read_by(&role::ALL)
}

pub(super) fn levels() -> Declaration<ReviewLevels> {
    ReviewLevels::declaration().read_by(&role::ALL)
}

pub(super) fn level_reviewers() -> Declaration<LevelReviewers> {
    LevelReviewers::declaration().read_by(&role::ALL)
}

/// `id` is text, as Sunbird's clients send it.
pub fn named(tx: &Transaction, id: &str) -> Result<Record<Programs>> {
    let unknown = || Code::NotFound.because(format!("There is no Program {}.", excerpt(id)));
    tx.get(Programs, id.parse().map_err(|_| unknown())?)
}

pub(super) fn require_live(program: &Record<Programs>) -> Result<()> {
    match program.get(Programs::Status) {
        ProgramStatus::Live => Ok(()),
        status => Err(wrong_state(format!("Program {} is {status}, and takes no more work.", program.id()))),
    }
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(forbidden("Only an admin sets up a program.")) }
}

pub fn create(tx: &Transaction, name: &str, status: Parsed<Option<ProgramStatus>>) -> Result<Record<Programs>> {
    let draft = tx.draft(Programs).with(Programs::Name, name);
    draft.check_text(Programs::Name, LONGEST_NAME)?;
    tx.insert(draft.with(Programs::Status, status?.unwrap_or(ProgramStatus::Live)))
}

/// What is `None` stays as it is.
pub fn update(
    tx: &Transaction,
    program: &Record<Programs>,
    name: Option<&str>,
    status: Option<ProgramStatus>,
) -> Result<Record<Programs>> {
    let changed = program
        .edit()
        .with(Programs::Name, name.unwrap_or(program.get(Programs::Name)))
        .with(Programs::Status, status.unwrap_or(program.get(Programs::Status)));
    changed.check_text(Programs::Name, LONGEST_NAME)?;
    save(tx, program, changed)
}

/// Rounds that have started keep their own copy of the old levels.
pub fn replace_levels(tx: &Transaction, program: &Record<Programs>, levels: Vec<NewLevel>) -> Result<()> {
    if levels.is_empty() {
        return Err(bad_levels("config.reviewLevels must list at least one level."));
    }
    tx.related(program, Programs::Levels)?.iter().try_for_each(|level| tx.delete(level))?;
    let mut reviewer_count = 0;
    for (index, level) in (1_i64..).zip(levels) {
        let reviewers = BTreeSet::from_iter(level.reviewers?);
        reviewer_count += reviewers.len();
        if reviewers.is_empty() {
            return Err(bad_levels(format!("Level {index} has no reviewers.")));
        } else if reviewer_count > MOST_REVIEWERS {
            return Err(invalid(format!("The levels may list {MOST_REVIEWERS} reviewers between them.")));
        }
        let draft = tx
            .draft(ReviewLevels)
            .with(ReviewLevels::ProgramID, program.id())
            .with(ReviewLevels::Index, index)
            .with(ReviewLevels::Name, level.name?.unwrap_or_else(|| format!("Level {index}")))
            .with(ReviewLevels::Mode, level.mode?.unwrap_or(LevelMode::All));
        draft.check_text(ReviewLevels::Name, LONGEST_NAME)?;
        let level = tx.insert(draft)?;
        reviewers.into_iter().try_for_each(|reviewer| add_reviewer(tx, &level, reviewer))?;
    }
    Ok(())
}

fn add_reviewer(tx: &Transaction, level: &Record<ReviewLevels>, id: i64) -> Result<()> {
    let unknown = || invalid(format!("No user has the id {id}, which is among the reviewers."));
    let user = tx.find(Users, id)?.ok_or_else(unknown)?;
    if user.get(Users::Role) == Role::Reporter {
        let name = user.get(Users::Name);
        return Err(bad_levels(format!("{name} is a reporter, and so could never give a verdict.")));
    }
    let reviewer = tx
        .draft(LevelReviewers)
        .with(LevelReviewers::ProgramID, level.get(ReviewLevels::ProgramID))
        .with(LevelReviewers::Index, level.get(ReviewLevels::Index))
        .with(LevelReviewers::UserID, id);
    tx.insert(reviewer).map(drop)
}
