//! Programs, and the levels of review that each has.

use super::fault::wrong_state;
use super::rows::stamps;
use crate::areas::people::role;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Record, Transaction};

pub const SET: &str = "Programs";
const OF_PROGRAM: &[(&str, &str)] = &[("ID", "ProgramID")];
const SAME_LEVEL: &[(&str, &str)] = &[("ProgramID", "ProgramID"), ("Index", "Index")];

pub const LIVE: &str = "Live";
pub const ALL: &str = "all";
pub const ANY: &str = "any";

pub const LONGEST_NAME: usize = 256;
/// A round copies them all.
pub const MOST_SEATS: usize = 1_000;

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
