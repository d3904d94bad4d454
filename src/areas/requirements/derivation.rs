//! What follows for an entity from its binding, its annotations and the requirements above it.
//!
//! Downloads and the routes for one entity work this out each time, so they never rest on a stale cache.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::{Map, Value as Json};

use super::access_requirements::{self, LOCK};
use super::tables::RequirementSubjects;
use crate::areas::files::{Entities, annotations, entities, versions};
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

pub fn of(tx: &Transaction, entity: &Record<Entities>) -> Result<Derivation> {
    entities::lineage(tx, entity.clone())?
        .iter()
        .rev()
        .try_fold(Derivation::default(), |above, entity| above.of_child(tx, entity))
}

impl Derivation {
    pub fn of_child(&self, tx: &Transaction, entity: &Record<Entities>) -> Result<Self> {
        let bound = BoundSchema::to(tx, entity)?.or_else(|| self.bound.clone());
        let validate = |bound: &BoundSchema| {
            let subject =
                json_schema::subject(Some(&bound.schema), entities::document(entity), &annotations::stored(entity));
            bound.schema.validate(&subject, bound.derives())
        };
        let mut derivation =
            Self { outcome: bound.as_ref().map(validate), bound, requirements: self.requirements.clone() };
        let subjects = tx.related(entity, Entities::ListedRequirements)?;
        derivation.requirements.extend(subjects.iter().map(|subject| subject.get(RequirementSubjects::RequirementID)));

        let named = derivation.derived().get(annotations::REQUIREMENT_IDS).and_then(|ids| ids["value"].as_array());
        let known =
            named.into_iter().flatten().map(|id| access_requirements::derivable(tx, id.as_str().unwrap_or_default()));
        let known = known.collect::<Result<Vec<_>>>()?;
        let fails_guard =
            derivation.bound.as_ref().is_some_and(BoundSchema::guards) && derivation.is_valid() == Some(false);
        // A file is locked while it is not known which requirements it should have.
        if entities::is_file(entity) && (fails_guard || known.contains(&None)) {
            derivation.requirements.insert(LOCK);
        } else {
            derivation.requirements.extend(known.into_iter().flatten());
        }
        Ok(derivation)
    }

    /// In the form in which annotations are stored.
    pub fn derived(&self) -> &Map<String, Json> {
        static NOTHING: LazyLock<Map<String, Json>> = LazyLock::new(Map::new);
        self.outcome.as_ref().map_or(&NOTHING, |outcome| &outcome.derived)
    }

    /// `None` where no schema is bound.
    pub fn is_valid(&self) -> Option<bool> {
        self.outcome.as_ref().map(|outcome| outcome.fault.is_none())
    }
}

/// The stored annotations of one version of an entity. The current version has derived ones too.
pub fn all_annotations(
    tx: &Transaction,
    current: &Record<Entities>,
    version: &Record<Entities>,
) -> Result<Map<String, Json>> {
    let mut all = annotations::stored(version);
    if versions::number(version) == versions::number(current) {
        all.extend(of(tx, version)?.derived().clone());
    }
    Ok(all)
}
