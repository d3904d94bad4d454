//! The route that lists contributions.

use serde_json::{Value as Json, json};

use super::documents::{parse_status, show_contribution};
use super::envelope::{Block, id_text};
use crate::api::rest::{Call, Reply};
use crate::areas::review::error::invalid;
use crate::areas::review::search::{self, Filter};
use crate::base::{Result, excerpt, suggestion};

const DEFAULT_LIMIT: u64 = 300;
const LARGEST_LIMIT: u64 = 1_000;
const MOST_FILTER_VALUES: usize = 1_000;
const LARGEST_REPLY: usize = 64 << 20;

type ReadFilter = fn(Values) -> Result<Filter>;

const FILTERS: [(&str, ReadFilter); 9] = [
    ("identifier", |values| values.read(Some).map(Filter::Identifier)),
    ("programId", |values| values.read(as_number).map(Filter::Program)),
    ("collectionId", |values| values.read(Some).map(Filter::Collection)),
    ("unitId", |values| values.read(Some).map(Filter::Unit)),
    ("unitid", |values| values.read(Some).map(Filter::Unit)),
    ("contentId", |values| values.read(Some).map(Filter::Content)),
    ("userId", |values| values.read(as_number).map(Filter::Contributor)),
    ("reviewerId", |values| values.read(as_number).map(Filter::Reviewer)),
    ("status", |values| values.read(|name| parse_status(&name)).map(Filter::Status)),
];

pub(super) fn list(call: &Call) -> Result<Reply> {
    let request = Block::of_request(call)?;
    let contributions = search::contributions(call.tx, read_filters(&request.inner("filters")?)?);
    let limit = request.fields().optional("limit")?.unwrap_or(DEFAULT_LIMIT).min(LARGEST_LIMIT);
    let offset = request.fields().optional("offset")?.unwrap_or(0);
    let mut shown = Vec::new();
    let mut size = 0;
    for contribution in contributions.page(offset, limit)? {
        let entry = show_contribution(call.tx, &contribution)?;
        size += entry.to_string().len();
        if size > LARGEST_REPLY {
            return Err(invalid(format!("The page is too large to send. Set limit to {} or less.", shown.len())));
        }
        shown.push(entry);
    }
    Reply::ok(json!({ "count": contributions.count()?, "contributions": shown }))
}

fn read_filters(block: &Block) -> Result<Vec<Filter>> {
    let mut filters = Vec::new();
    let mut total = 0;
    for (name, given) in &block.0 {
        let Some((_, read)) = FILTERS.iter().find(|(known, _)| known == name) else {
            let hint = suggestion(name, FILTERS.map(|(known, _)| known));
            return Err(invalid(format!("There is no filter '{}'.{hint}", excerpt(name))));
        };
        filters.push(read(Values { name, given, total: &mut total })?);
    }
    Ok(filters)
}

/// What a request gives for one filter: a value, or a list of them.
struct Values<'a> {
    name: &'a str,
    given: &'a Json,
    /// How many values all the filters have so far.
    total: &'a mut usize,
}

impl Values<'_> {
    /// A value that does not parse can match nothing, and is left out.
    fn read<T>(self, parse: fn(String) -> Option<T>) -> Result<Vec<T>> {
        let mut values = Vec::new();
        for json in self.given.as_array().map_or(std::slice::from_ref(self.given), Vec::as_slice) {
            let Some(value) = parse(id_text(self.name, json)?) else { continue };
            values.push(value);
            *self.total += 1;
            if *self.total > MOST_FILTER_VALUES {
                return Err(invalid(format!("The filters may have {MOST_FILTER_VALUES} values between them.")));
            }
        }
        Ok(values)
    }
}

fn as_number(text: String) -> Option<i64> {
    text.parse().ok()
}
