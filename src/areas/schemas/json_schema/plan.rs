//! What an inlined schema can derive, in the order of visiting, and the choice of one value for each key.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use jsonschema::{PatternCache, Validator};
use serde_json::Value as Json;

use super::fault::refuse;
use super::validator::build;
use super::values::{self, Derivable};
use crate::areas::files::annotations::{REQUIREMENT_IDS, check_key};
use crate::base::Result;

/// Each derived value becomes a row for each file.
const MOST_VALUES: usize = 5_000;
/// A member of `anyOf` or `oneOf` is compiled again for each such member around it.
const MOST_CONDITION_BYTES: usize = 2 << 20;

pub struct Plan(Vec<Step>);

enum Step {
    Offer(String, Offer),
    Branch { condition: Validator, then: Vec<Step>, otherwise: Vec<Step> },
}

enum Offer {
    Const(Derivable),
    Contains(Json),
    Default(Derivable),
}

impl Plan {
    pub fn of(inlined: &Json, patterns: &PatternCache) -> Result<Self> {
        let mut planner = Planner { patterns, values: 0, condition_bytes: 0, requirement_ids: Vec::new() };
        let steps = planner.steps(inlined)?;
        // Mixed and nested arrays are skipped, which for this key would leave files unprotected without a word.
        let ids = planner.requirement_ids;
        if ids.iter().any(Json::is_array) || (ids.iter().any(Json::is_number) && !ids.iter().all(Json::is_number)) {
            return Err(refuse(format!(
                "{REQUIREMENT_IDS} mixes numbers with other values. Give each id as a number."
            )));
        }
        Ok(Self(steps))
    }

    /// Sorted by key.
    pub fn choose(&self, subject: &Json) -> Vec<(&str, Cow<'_, Derivable>)> {
        let mut found = BTreeMap::new();
        collect(&self.0, subject, 0, &mut found);
        found.into_iter().filter_map(|(key, candidates)| Some((key, candidates.best()?))).collect()
    }
}

#[derive(Default)]
struct Candidates<'a> {
    constant: Option<&'a Derivable>,
    contained: Vec<&'a Json>,
    /// With the number of branches around it.
    default: Option<(usize, &'a Derivable)>,
}

impl<'a> Candidates<'a> {
    fn add(&mut self, offer: &'a Offer, branches: usize) {
        match offer {
            Offer::Const(value) => self.constant = self.constant.or(Some(value)),
            Offer::Contains(item) => self.contained.push(item),
            Offer::Default(value) if self.default.is_none_or(|(most, _)| branches > most) => {
                self.default = Some((branches, value));
            }
            Offer::Default(_) => {}
        }
    }

    fn best(self) -> Option<Cow<'a, Derivable>> {
        let constant = self.constant.map(Cow::Borrowed);
        let listed = constant.or_else(|| values::union(self.contained).map(Cow::Owned));
        listed.or(self.default.map(|(_, value)| Cow::Borrowed(value)))
    }
}

fn collect<'a>(steps: &'a [Step], subject: &Json, branches: usize, found: &mut BTreeMap<&'a str, Candidates<'a>>) {
    for step in steps {
        match step {
            Step::Offer(key, _) if subject.get(key).is_some() => {}
            Step::Offer(key, offer) => found.entry(key).or_default().add(offer, branches),
            Step::Branch { condition, then, otherwise } => {
                collect(if condition.is_valid(subject) { then } else { otherwise }, subject, branches + 1, found);
            }
        }
    }
}

struct Planner<'a> {
    patterns: &'a PatternCache,
    values: usize,
    condition_bytes: usize,
    requirement_ids: Vec<Json>,
}

impl Planner<'_> {
    fn steps(&mut self, schema: &Json) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        for (key, property) in properties(schema).filter(|(key, _)| *key == REQUIREMENT_IDS || check_key(key).is_ok()) {
            if key == REQUIREMENT_IDS {
                for part in parts(property) {
                    let whole = [&part["const"], &part["default"]].into_iter().filter(|value| !value.is_null());
                    self.requirement_ids.extend(whole.flat_map(values::items).chain(contained(part)).cloned());
                }
            }
            for offer in offers(property) {
                self.count(&offer)?;
                steps.push(Step::Offer(key.clone(), offer));
            }
        }
        for member in members(schema, "allOf") {
            steps.extend(self.steps(member)?);
        }
        if let Some(condition) = schema.get("if") {
            steps.extend(self.branch(condition, &schema["then"], &schema["else"])?);
        }
        for member in members(schema, "anyOf").chain(members(schema, "oneOf")) {
            steps.extend(self.branch(member, member, &Json::Null)?);
        }
        Ok(steps)
    }

    fn branch(&mut self, condition: &Json, then: &Json, otherwise: &Json) -> Result<Option<Step>> {
        let (then, otherwise) = (self.steps(then)?, self.steps(otherwise)?);
        if then.is_empty() && otherwise.is_empty() {
            return Ok(None);
        }
        self.condition_bytes += condition.to_string().len();
        if self.condition_bytes > MOST_CONDITION_BYTES {
            return Err(refuse(format!(
                "With each $ref written out, a schema's conditions may have at most {MOST_CONDITION_BYTES} bytes."
            )));
        }
        Ok(Some(Step::Branch { condition: build(condition, self.patterns)?, then, otherwise }))
    }

    fn count(&mut self, offer: &Offer) -> Result<()> {
        let items = values::items(match offer {
            Offer::Const(value) | Offer::Default(value) => &value.json,
            Offer::Contains(item) => item,
        });
        self.values += items.len();
        if self.values > MOST_VALUES {
            return Err(refuse(format!("A schema may offer at most {MOST_VALUES} values to derive.")));
        }
        Ok(())
    }
}

fn offers(property: &Json) -> Vec<Offer> {
    let mut offers = Vec::new();
    for part in parts(property) {
        offers.extend(Derivable::new(&part["const"]).map(Offer::Const));
        offers.extend(Derivable::new(&part["default"]).map(Offer::Default));
        offers.extend(contained(part).filter(|item| values::is_scalar(item)).cloned().map(Offer::Contains));
    }
    offers
}

fn contained(schema: &Json) -> impl Iterator<Item = &Json> {
    parts(&schema["contains"]).into_iter().filter_map(|part| part.get("const"))
}

/// A schema, then all that it includes through `allOf`.
fn parts(schema: &Json) -> Vec<&Json> {
    std::iter::once(schema).chain(members(schema, "allOf").flat_map(parts)).collect()
}

fn members<'a>(schema: &'a Json, keyword: &str) -> impl Iterator<Item = &'a Json> + use<'a> {
    schema[keyword].as_array().into_iter().flatten()
}

fn properties(schema: &Json) -> impl Iterator<Item = (&String, &Json)> {
    schema["properties"].as_object().into_iter().flatten()
}

/// The keys that are given `type: array` in any branch. The subject must be made before a branch can be chosen.
pub fn array_keys(inlined: &Json) -> HashSet<String> {
    let (mut keys, mut pending) = (HashSet::new(), vec![inlined]);
    while let Some(schema) = pending.pop() {
        keys.extend(properties(schema).filter(|(_, property)| is_array(property)).map(|(key, _)| key.clone()));
        pending.extend(["allOf", "anyOf", "oneOf"].into_iter().flat_map(|keyword| members(schema, keyword)));
        pending.extend(["if", "then", "else"].into_iter().filter_map(|keyword| schema.get(keyword)));
        pending.extend(schema["dependencies"].as_object().into_iter().flat_map(|named| named.values()));
    }
    keys
}

/// An annotation is never null, so "an array or null" is an array.
fn is_array(property: &Json) -> bool {
    fn all<'a>(choices: impl Iterator<Item = &'a Json>, test: fn(&Json) -> bool) -> bool {
        let mut choices = choices.filter(|choice| **choice != "null" && choice["type"] != "null").peekable();
        choices.peek().is_some() && choices.all(test)
    }
    parts(property).into_iter().any(|part| {
        all(values::items(&part["type"]).iter(), |name| name == "array")
            || all(members(part, "anyOf"), is_array)
            || all(members(part, "oneOf"), is_array)
    })
}
