//! The routes that set up a program.

use std::collections::BTreeSet;

use serde_json::json;

use super::envelope::Block;
use crate::api::rest::{Call, Reply};
use crate::areas::people::role::REPORTER;
use crate::areas::people::{is_admin, users};
use crate::areas::review::fault::{bad_levels, forbidden, invalid};
use crate::areas::review::programs::{ALL, ANY, LIVE, LONGEST_NAME, MOST_SEATS, SET, named};
use crate::areas::review::rows::save;
use crate::base::json::Object;
use crate::base::{Result, excerpt};
use crate::engine::write::{Record, Transaction};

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
