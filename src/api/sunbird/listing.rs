//! The list call.

use serde_json::json;

use super::documents::show_contribution;
use super::envelope::{Block, id_text};
use crate::api::rest::{Call, Reply};
use crate::areas::review::Status;
use crate::areas::review::error::invalid;
use crate::areas::review::visibility::visible_contributions;
use crate::base::{Result, excerpt, suggestion};
use crate::store::Value;

const DEFAULT_LIMIT: u64 = 300;
const LARGEST_LIMIT: u64 = 1_000;
const MOST_ALTERNATIVES: usize = 1_000;
const LARGEST_REPLY: usize = 64 << 20;

/// A filter's name, its test with `?` for the list of alternatives, and how to read one of those.
type Filter = (&'static str, &'static str, fn(String) -> Option<Value>);

const FILTERS: [Filter; 9] = [
    ("identifier", "Identifier in ?", as_text),
    ("programId", "ProgramID in ?", as_number),
    ("collectionId", "CollectionID in ?", as_text),
    ("unitId", "UnitID in ?", as_text),
    ("unitid", "UnitID in ?", as_text),
    ("contentId", "Content/Identifier in ?", as_text),
    ("userId", "UserID in ?", as_number),
    (
        "reviewerId",
        "Reviews/any(r:r/Round eq Round and r/LevelReviewers/any(s:s/UserID in ? and \
         (s/UserID eq r/ReviewerID or (r/ReviewerID eq null and r/Status eq 'Submitted'))))",
        as_number,
    ),
    ("status", "Status in ?", |name| Status::named(&name).map(Value::from)),
];

fn as_text(text: String) -> Option<Value> {
    Some(text.into())
}

fn as_number(text: String) -> Option<Value> {
    text.parse::<i64>().ok().map(Value::from)
}

pub(super) fn list(call: &Call) -> Result<Reply> {
    let request = Block::of_request(call)?;
    let (mut tests, mut values) = (Vec::new(), Vec::new());
    for (name, given) in &request.inner("filters")?.0 {
        let Some((_, test, read)) = FILTERS.iter().find(|(known, ..)| known == name) else {
            let hint = suggestion(name, FILTERS.map(|(known, ..)| known));
            return Err(invalid(format!("There is no filter '{}'.{hint}", excerpt(name))));
        };
        let first = values.len();
        for alternative in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
            values.extend(read(id_text(name, alternative)?));
            if values.len() > MOST_ALTERNATIVES {
                return Err(invalid(format!("The filters may have {MOST_ALTERNATIVES} values between them.")));
            }
        }
        let aliases: Vec<_> = (first..values.len()).map(|number| format!("@v{number}")).collect();
        tests.push(test.replace('?', &format!("[{}]", aliases.join(","))));
    }
    let rows = tests.iter().fold(visible_contributions(call.tx), |rows, test| rows.such_that(test));
    let rows =
        values.into_iter().enumerate().fold(rows, |rows, (number, value)| rows.given(&format!("v{number}"), value));

    let limit = request.fields().optional("limit")?.unwrap_or(DEFAULT_LIMIT).min(LARGEST_LIMIT);
    let offset = request.fields().optional("offset")?.unwrap_or(0);
    let (mut shown, mut size) = (Vec::new(), 0);
    for contribution in rows.clone().ordered_by("LastUpdatedOn desc,Identifier").page(offset, limit)? {
        let entry = show_contribution(call.tx, &contribution)?;
        size += entry.to_string().len();
        if size > LARGEST_REPLY {
            return Err(invalid(format!("The page is too large to send. Set limit to {} or less.", shown.len())));
        }
        shown.push(entry);
    }
    Reply::ok(json!({ "count": rows.count()?, "contributions": shown }))
}
