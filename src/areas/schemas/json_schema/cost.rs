//! Bounds the work of one validation. A modest schema and modest annotations can still multiply to a great deal,
//! so each value's size is weighed by how much of the schema applies to it. A unit is about one byte looked at.

use std::collections::HashMap;

use serde_json::Value as Json;

const MOST_WORK: u64 = 32_000_000;
/// Listing violations allocates for each, where validating only compares.
const MOST_WORK_TO_EXPLAIN: u64 = MOST_WORK / 8;
/// What it costs to look at a value at all.
const VISIT: u64 = 32;
/// The size limit of a compiled pattern keeps it below about this many states.
const MOST_STATES: u64 = 10_000;

/// What a subschema applies to. The key is `None` if it can be any.
#[derive(Clone, Copy, PartialEq)]
pub enum Target<'a> {
    Subject,
    Value(Option<&'a str>),
    /// An item of a value, or a key itself.
    Scalar(Option<&'a str>),
}

#[derive(Default)]
pub struct Cost {
    on_subject: u64,
    on_names: u64,
    on_any_value: u64,
    on_value: HashMap<String, u64>,
}

impl Cost {
    pub fn add(&mut self, target: Target, weight: u64) {
        match target {
            Target::Subject => self.on_subject += weight,
            Target::Value(None) | Target::Scalar(None) => self.on_any_value += weight,
            Target::Value(Some(key)) | Target::Scalar(Some(key)) => {
                *self.on_value.entry(key.to_owned()).or_default() += weight;
            }
        }
    }

    /// At worst, matching tries each state of a pattern on each byte. A counted repetition multiplies the states.
    pub fn add_pattern(&mut self, target: Target, pattern: &str) {
        let counts = pattern.split('{').skip(1).filter_map(|rest| {
            rest.split_once('}')?.0.split(',').filter_map(|count| count.trim().parse::<u64>().ok()).max()
        });
        let repeats = counts.fold(1, |product: u64, count| product.saturating_mul(count.max(1)));
        let states = repeats.min(MOST_STATES) + pattern.len() as u64;
        match target {
            Target::Subject => self.on_names += states,
            _ => self.add(target, states),
        }
    }

    pub fn can_validate(&self, subject: &Json) -> bool {
        self.work(subject) <= MOST_WORK
    }

    /// A violation inside `anyOf` or `oneOf` holds a copy of the whole subject.
    pub fn can_explain(&self, subject: &Json) -> bool {
        self.work(subject) <= MOST_WORK_TO_EXPLAIN && self.on_subject.saturating_mul(size(subject)) <= MOST_WORK
    }

    fn work(&self, subject: &Json) -> u64 {
        let of_member = |(key, value): (&String, &Json)| {
            let weight = self.on_any_value + self.on_value.get(key).unwrap_or(&0);
            let name = key.len() as u64;
            weight.saturating_mul(name + size(value)).saturating_add(self.on_names * name + self.on_subject)
        };
        subject.as_object().into_iter().flatten().map(of_member).fold(0, u64::saturating_add)
    }
}

/// The weight of a keyword's value. Each name that the subject is `required` to have can be a violation.
pub fn of_literal(value: &Json, bytes: usize, target: Target) -> u64 {
    let names = value.as_array().filter(|_| target == Target::Subject).map_or(0, Vec::len);
    (bytes / 64 + names) as u64
}

fn size(json: &Json) -> u64 {
    VISIT
        + match json {
            Json::String(text) => text.len() as u64,
            Json::Array(items) => items.iter().map(size).sum(),
            Json::Object(members) => members.iter().map(|(key, value)| key.len() as u64 + size(value)).sum(),
            _ => 0,
        }
}
