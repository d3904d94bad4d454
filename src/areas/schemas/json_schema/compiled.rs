//! A schema that is ready for use, and the subject that it validates.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use jsonschema::{PatternCache, Validator};
use serde_json::{Map, Value as Json};

use super::cost::Cost;
use super::documents::Documents;
use super::plan::{self, Plan};
use super::validator::build;
use super::{fault, inline, values};
use crate::areas::files::annotations::REQUIREMENT_IDS;
use crate::base::Result;

/// The stored form: `{key: {"type": "STRING", "value": ["text"]}}`.
pub type Annotations = Map<String, Json>;

pub struct Compiled {
    inlined: Json,
    validator: Validator,
    plan: Plan,
    cost: Cost,
    /// The keys whose single value is shown to the schema as an array.
    array_keys: HashSet<String>,
    guards: bool,
}

#[derive(Debug)]
pub struct Outcome {
    /// Sorted by key. Empty if there is a fault.
    pub derived: Annotations,
    /// `validationErrorMessage`, `allValidationMessages` and `validationException`.
    pub fault: Option<Json>,
}

/// `documents` has the root and all that it reaches, each under the `$id` by which it is named.
pub fn compile(root: &str, documents: &BTreeMap<String, Json>) -> Result<Compiled> {
    let documents = Documents::check(documents)?;
    let (inlined, cost) = inline::inline(&documents, root)?;
    let patterns = PatternCache::new();
    let validator = build(&inlined, &patterns)?;
    let plan = Plan::of(&inlined, &patterns)?;
    let array_keys = plan::array_keys(&inlined);
    Ok(Compiled { inlined, validator, plan, cost, array_keys, guards: documents.guards })
}

impl Compiled {
    /// Whether any of its documents has a `_accessRequirementIds` property, reachable or not.
    pub fn guards(&self) -> bool {
        self.guards
    }

    /// `subject` is flat, as [`subject`] makes it.
    pub fn validate(&self, subject: &Json, derives: bool) -> Outcome {
        let invalid = |fault| Outcome { derived: Annotations::new(), fault: Some(fault) };
        if !self.cost.can_validate(subject) {
            return invalid(fault::too_costly());
        }
        let chosen = if derives { self.plan.choose(subject) } else { Vec::new() };
        let mut merged = Cow::Borrowed(subject);
        if !chosen.is_empty()
            && let Some(merged) = merged.to_mut().as_object_mut()
        {
            merged.extend(chosen.iter().map(|(key, value)| (key.to_string(), value.json.clone())));
        }
        if !chosen.is_empty() && !self.cost.can_validate(&merged) {
            invalid(fault::too_costly())
        } else if self.validator.is_valid(&merged) {
            let derived = chosen.iter().map(|(key, value)| (key.to_string(), value.annotation.clone()));
            Outcome { derived: derived.collect(), fault: None }
        } else if self.cost.can_explain(&merged) {
            invalid(fault::explain(&self.inlined, self.validator.iter_errors(&merged).collect()))
        } else {
            invalid(fault::unexplained())
        }
    }
}

/// What a schema sees of an entity: its own `fields`, and the annotations that do not clash with them.
pub fn subject(schema: Option<&Compiled>, mut fields: Json, annotations: &Annotations) -> Json {
    if let Some(fields) = fields.as_object_mut() {
        for (key, annotation) in annotations {
            let is_array = key == REQUIREMENT_IDS || schema.is_some_and(|schema| schema.array_keys.contains(key));
            fields.entry(key).or_insert_with(|| values::to_json(annotation, is_array));
        }
    }
    fields
}
