//! A program with two review levels, and a contribution at each stage of them.

use serde_json::{Value as Json, json};

use super::script::Script;
use super::{ADMIN, COMPLIANCE, PARTICIPANT, SCORER};
use crate::areas::review::{LevelMode, Status};
use crate::base::calendar::DAY;
use crate::cli::Result;

const AUTHOR: &str = "author-1";

/// Each has a second reviewer, so that the first may contribute too.
const LEVELS: [(&str, &[&str]); 2] =
    [("Subject check", &[PARTICIPANT, COMPLIANCE]), ("Editorial check", &[SCORER, ADMIN])];

#[derive(Clone, Copy)]
enum Step {
    Submit,
    /// Who gives it, its status and its comments.
    Verdict(&'static str, Status, &'static str),
    Publish,
}

const CHECKED: Step = Step::Verdict(COMPLIANCE, Status::Approved, "The science is sound.");

/// The contributor, a name, the question, and what has happened to it. They are a day apart.
const QUESTIONS: [(&str, &str, &str, &[Step]); 6] = [
    (
        AUTHOR,
        "Floating ice",
        "Most solids sink in their own liquid. Explain why ice does not.",
        &[Step::Submit, CHECKED, Step::Verdict(ADMIN, Status::Approved, "Ready to use."), Step::Publish],
    ),
    (
        AUTHOR,
        "The longest river",
        "Name the longest river in Europe.",
        &[Step::Submit, Step::Verdict(COMPLIANCE, Status::Rejected, "This is recall of geography, not science.")],
    ),
    (
        PARTICIPANT,
        "Boiling on a mountain",
        "Why does an egg take longer to cook on a mountain?",
        &[
            Step::Submit,
            Step::Verdict(COMPLIANCE, Status::RequestChanges, "Say that the egg is boiled in an open pan."),
        ],
    ),
    (AUTHOR, "Two tides a day", "Explain why most coasts have two high tides a day.", &[Step::Submit, CHECKED]),
    (
        AUTHOR,
        "Salt on roads",
        "Explain how salt clears ice from a road, and why it fails in deep cold.",
        &[Step::Submit],
    ),
    (PARTICIPANT, "Morning dew", "Why does dew form more often after a clear night than a cloudy one?", &[]),
];

pub(super) fn stage(script: &mut Script) -> Result {
    script.add_extras(&[AUTHOR])?;
    script.now -= QUESTIONS.len() as i64 * DAY;
    let program = open(script, "Science question bank", &LEVELS)?;
    for (author, name, text, steps) in QUESTIONS {
        let request = json!({
            "contribution": { "programId": program, "userId": script.id_of(author)?.to_string() },
            "content": { "name": name, "mimeType": "text/plain", "primaryCategory": "Essay Question", "body": text },
        });
        let contribution = call(script, author, "contribution/create", request)?["contribution"].take();
        steps.iter().try_for_each(|step| take(script, author, &contribution, *step))?;
        script.now += DAY;
    }
    Ok(())
}

/// Returns the id of a new program, in which any one reviewer decides a level.
pub(super) fn open(script: &Script, name: &str, levels: &[(&str, &[&str])]) -> Result<Json> {
    let level = |(name, reviewers): &(&str, &[&str])| {
        let reviewers = reviewers.iter().map(|user| Ok(script.id_of(user)?.to_string()));
        let reviewers = reviewers.collect::<Result<Vec<_>>>()?;
        Ok(json!({ "name": name, "mode": LevelMode::Any.stored(), "reviewers": reviewers }))
    };
    let config = json!({ "reviewLevels": levels.iter().map(level).collect::<Result<Vec<_>>>()? });
    Ok(call(script, ADMIN, "create", json!({ "name": name, "config": config }))?["program_id"].take())
}

fn take(script: &Script, author: &str, contribution: &Json, step: Step) -> Result {
    let id = |user| script.id_of(user).map(|id| id.to_string());
    let (user, operation, mut request) = match step {
        Step::Submit => (author, "review", json!({})),
        Step::Verdict(reviewer, status, comments) => {
            let review = json!({ "reviewerId": id(reviewer)?, "status": status.stored(), "publishComments": comments });
            (reviewer, "update", json!({ "review": review }))
        }
        Step::Publish => (ADMIN, "publish", json!({ "content": { "lastPublishedBy": id(ADMIN)? } })),
    };
    request["contribution"] = contribution.clone();
    call(script, user, &format!("contribution/{operation}"), request).map(drop)
}

fn call(script: &Script, user: &str, operation: &str, request: Json) -> Result<Json> {
    script.call(user, &format!("POST /api/program/v1/{operation}"), &json!({ "request": request }))
}
