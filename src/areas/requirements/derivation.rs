//! What follows for an entity from its binding, its annotations and the requirements above it.
//!
//! Downloads and the routes for one entity work this out each time, so they are never judged on stale values.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json};

use super::access_requirements::{self, LOCK};
use crate::areas::files::entities::{self, FILE};
use crate::areas::files::{annotations, versions};
use crate::areas::schemas::bindings::BoundSchema;
use crate::areas::schemas::json_schema::{self, Outcome};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// The default is what lies above a project.
#[derive(Default)]
pub struct Derivation {
    /// The binding in force, and what its schema says.
    pub bound: Option<BoundSchema>,
    pub outcome: Option<Outcome>,
    /// Listed, inherited and derived ones, and the lock.
    pub requirements: BTreeSet<i64>,
}

pub fn of(tx: &Transaction, entity: &Record) -> Result<Derivation> {
    entities::lineage(tx, entity.clone())?
        .iter()
        .rev()
        .try_fold(Derivation::default(), |above, entity| above.of_child(tx, entity))
}

impl Derivation {
    pub fn of_child(&self, tx: &Transaction, entity: &Record) -> Result<Self> {
        let bound = BoundSchema::to(tx, entity)?.or_else(|| self.bound.clone());
        let validate = |bound: &BoundSchema| {
            let subject =
                json_schema::subject(Some(&bound.schema), entities::show(entity), &annotations::stored(entity));
            bound.schema.validate(&subject, bound.derives())
        };
        let mut derivation =
            Self { outcome: bound.as_ref().map(validate), bound, requirements: self.requirements.clone() };
        derivation
            .requirements
            .extend(tx.related(entity, "ListedRequirements")?.iter().map(|listed| listed.number("RequirementID")));

        let named = derivation
            .outcome
            .as_ref()
            .and_then(|outcome| outcome.derived.get(annotations::REQUIREMENT_IDS)?["value"].as_array());
        let known =
            named.into_iter().flatten().map(|id| access_requirements::derivable(tx, id.as_str().unwrap_or_default()));
        let known = known.collect::<Result<Vec<_>>>()?;
        let lacks_verdict =
            derivation.bound.as_ref().is_some_and(BoundSchema::guards) && derivation.is_valid() == Some(false);
        if entities::is(entity, FILE) && (lacks_verdict || known.contains(&None)) {
            derivation.requirements.insert(LOCK);
        } else {
            derivation.requirements.extend(known.into_iter().flatten());
        }
        Ok(derivation)
    }

    /// In the form in which annotations are stored.
    pub fn derived(&self) -> Map<String, Json> {
        self.outcome.as_ref().map(|outcome| outcome.derived.clone()).unwrap_or_default()
    }

    /// `None` where no schema is bound.
    pub fn is_valid(&self) -> Option<bool> {
        self.outcome.as_ref().map(|outcome| outcome.fault.is_none())
    }
}

/// The stored annotations of one version of an entity. The current version has derived ones too.
pub fn all_annotations(tx: &Transaction, current: &Record, version: &Record) -> Result<Map<String, Json>> {
    let mut all = annotations::stored(version);
    if versions::number(version) == versions::number(current) {
        all.extend(of(tx, version)?.derived());
    }
    Ok(all)
}
