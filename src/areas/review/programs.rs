//! Programs, and the levels of review that each has.

use std::collections::BTreeSet;

use serde_json::json;

use super::envelope::Block;
use super::fault::{bad_levels, forbidden, invalid, wrong_state};
use super::{save, stamps};
use crate::api::rest::{Call, Reply};
use crate::areas::people::role::{self, REPORTER};
use crate::areas::people::{is_admin, users};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Record, Transaction};

const SET: &str = "Programs";
const OF_PROGRAM: &[(&str, &str)] = &[("ID", "ProgramID")];
const SAME_LEVEL: &[(&str, &str)] = &[("ProgramID", "ProgramID"), ("Index", "Index")];

const LIVE: &str = "Live";
const ALL: &str = "all";
pub(super) const ANY: &str = "any";

const LONGEST_NAME: usize = 256;
/// A round copies them all.
const MOST_SEATS: usize = 1_000;

pub(super) fn sets() -> Vec<EntitySet> {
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

pub(super) fn named(tx: &Transaction, id: &str) -> Result<Record> {
    let unknown = || Code::NotFound.because(format!("There is no Program {}.", excerpt(id)));
    tx.numbered(SET, id.parse().map_err(|_| unknown())?)
}

pub(super) fn require_live(program: &Record) -> Result<()> {
    match program.string("Status") {
        LIVE => Ok(()),
        status => Err(wrong_state(format!("Program {} is {status}, and takes no more work.", program.id()))),
    }
}

fn request_of_admin(call: &Call) -> Result<Block> {
    if is_admin(call.tx) { Block::of_request(call) } else { Err(forbidden("Only an admin sets up a program.")) }
}

pub(super) fn create(call: &Call) -> Result<Reply> {
    let (tx, request) = (call.tx, request_of_admin(call)?);
    let draft = tx.draft(SET).with("Name", request.fields().required::<&str>("name")?);
    draft.check_text("Name", LONGEST_NAME)?;
    let program = tx.insert(draft.with("Status", status(&request)?))?;
    replace_levels(tx, &program, &request.inner("config")?)?;
    Reply::ok(json!({ "program_id": program.id().to_string() }))
}

pub(super) fn update(call: &Call) -> Result<Reply> {
    let (tx, request) = (call.tx, request_of_admin(call)?);
    let program = named(tx, &request.id("program_id")?.ok_or_else(|| invalid("program_id is missing."))?)?;
    let mut changed = program.edit();
    for (column, text) in [("Name", request.fields().optional("name")?), ("Status", status(&request)?)] {
        text.into_iter().for_each(|text| changed.put(column, text));
    }
    changed.check_text("Name", LONGEST_NAME)?;
    save(tx, &program, changed)?;
    let config = request.inner("config")?;
    if config.fields().has("reviewLevels") {
        replace_levels(tx, &program, &config)?;
    }
    Reply::ok(json!({ "program_id": program.id().to_string() }))
}

fn status(request: &Block) -> Result<Option<&'static str>> {
    one_of(request, "status", [LIVE, "Closed"])
}

fn one_of(block: &Block, name: &str, known: [&'static str; 2]) -> Result<Option<&'static str>> {
    let Some(given) = block.fields().optional::<&str>(name)? else { return Ok(None) };
    let found = known.into_iter().find(|word| word.eq_ignore_ascii_case(given));
    found.map(Some).ok_or_else(|| invalid(format!("{name} must be {}, not '{}'.", known.join(" or "), excerpt(given))))
}

fn replace_levels(tx: &Transaction, program: &Record, config: &Block) -> Result<()> {
    let levels = config.fields().list::<Object>("reviewLevels")?;
    if levels.is_empty() {
        return Err(bad_levels("config.reviewLevels must list at least one level."));
    }
    tx.related(program, "Levels")?.iter().try_for_each(|level| tx.delete(level))?;
    let mut seats = 0;
    for (index, level) in (1..).zip(levels.into_iter().map(Block::new)) {
        let reviewers = BTreeSet::from_iter(level.fields().list::<i64>("reviewers")?);
        seats += reviewers.len();
        if reviewers.is_empty() {
            return Err(bad_levels(format!("Level {index} has no reviewers.")));
        } else if seats > MOST_SEATS {
            return Err(invalid(format!("The levels may list {MOST_SEATS} reviewers between them.")));
        }
        let name = level.fields().optional::<&str>("name")?.map_or_else(|| format!("Level {index}"), str::to_owned);
        let at_level = |set| tx.draft(set).with("ProgramID", program.id()).with("Index", index);
        let mode = one_of(&level, "mode", [ALL, ANY])?.unwrap_or(ALL);
        tx.insert(at_level("ReviewLevels").with("Name", name).with("Mode", mode))?.check_text("Name", LONGEST_NAME)?;
        for reviewer in reviewers {
            check_reviewer(tx, reviewer)?;
            tx.insert(at_level("LevelReviewers").with("UserID", reviewer))?;
        }
    }
    Ok(())
}

fn check_reviewer(tx: &Transaction, id: i64) -> Result<()> {
    match users::with_id(tx.db, id)? {
        None => Err(invalid(format!("No user has the id {id}, which is among the reviewers."))),
        Some(user) if user.role.name() == REPORTER => {
            Err(bad_levels(format!("{} is a reporter, and so could never give a verdict.", user.name)))
        }
        Some(_) => Ok(()),
    }
}
