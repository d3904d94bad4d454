//! The routes that set up a program.

use std::fmt::Display;

use serde_json::json;

use super::envelope::Block;
use crate::api::rest::{Call, Reply};
use crate::areas::review::error::invalid;
use crate::areas::review::programs::{self, NewLevel};
use crate::areas::review::{LevelMode, ProgramStatus};
use crate::base::json::Object;
use crate::base::{Result, excerpt};

pub(super) fn create(call: &Call) -> Result<Reply> {
    programs::require_admin(call.tx)?;
    let request = Block::of_request(call)?;
    let program = programs::create(call.tx, request.fields().required("name")?, status(&request))?;
    programs::replace_levels(call.tx, &program, levels(&request.inner("config")?)?)?;
    Reply::ok(json!({ "program_id": program.id().to_string() }))
}

pub(super) fn update(call: &Call) -> Result<Reply> {
    programs::require_admin(call.tx)?;
    let request = Block::of_request(call)?;
    let id = request.id("program_id")?.ok_or_else(|| invalid("program_id is missing."))?;
    let program = programs::named(call.tx, &id)?;
    programs::update(call.tx, &program, request.fields().optional("name")?, status(&request)?)?;
    let config = request.inner("config")?;
    if config.fields().has("reviewLevels") {
        programs::replace_levels(call.tx, &program, levels(&config)?)?;
    }
    Reply::ok(json!({ "program_id": program.id().to_string() }))
}

fn levels(config: &Block) -> Result<Vec<NewLevel>> {
    let read = |level: Block| NewLevel {
        reviewers: level.fields().list("reviewers"),
        name: level.fields().optional::<&str>("name").map(|name| name.map(str::to_owned)),
        mode: one_of(&level, "mode", LevelMode::ALL),
    };
    Ok(config.fields().list::<Object>("reviewLevels")?.into_iter().map(Block::new).map(read).collect())
}

fn status(request: &Block) -> Result<Option<ProgramStatus>> {
    one_of(request, "status", ProgramStatus::ALL)
}

/// In any letter case.
fn one_of<T: Copy + Display>(block: &Block, name: &str, known: &[T]) -> Result<Option<T>> {
    let Some(given) = block.fields().optional::<&str>(name)? else { return Ok(None) };
    let words: Vec<_> = known.iter().map(T::to_string).collect();
    match words.iter().position(|word| word.eq_ignore_ascii_case(given)) {
        Some(place) => Ok(Some(known[place])),
        None => Err(invalid(format!("{name} must be {}, not '{}'.", words.join(" or "), excerpt(given)))),
    }
}
