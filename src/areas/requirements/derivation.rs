//! What follows for an entity from its binding, its annotations and the requirements above it.
//!
//! Downloads and the routes for one entity work this out each time, so they are never judged on stale values.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json};

use super::access_requirements::{self, LOCK};
use crate::areas::files::annotations;
use crate::areas::files::entities::{self, FILE};
use crate::areas::schemas::bindings::Bound;
use crate::areas::schemas::json_schema::{self, Outcome};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// The default is what lies above a project.
#[derive(Default)]
pub struct Standing {
    /// The binding in force, and what its schema says.
    pub bound: Option<Bound>,
    pub outcome: Option<Outcome>,
    /// Listed, inherited and derived ones, and the lock.
    pub requirements: BTreeSet<i64>,
}

pub fn of(tx: &Transaction, entity: &Record) -> Result<Standing> {
    entities::lineage(tx, entity.clone())?
        .iter()
        .rev()
        .try_fold(Standing::default(), |above, entity| above.of_child(tx, entity))
}

impl Standing {
    pub fn of_child(&self, tx: &Transaction, entity: &Record) -> Result<Self> {
        let bound = Bound::to(tx, entity)?.or_else(|| self.bound.clone());
        let judge = |bound: &Bound| {
            let subject =
                json_schema::subject(Some(&bound.schema), entities::show(entity), &annotations::stored(entity));
            bound.schema.judge(&subject, bound.derives())
        };
        let mut standing = Self { outcome: bound.as_ref().map(judge), bound, requirements: self.requirements.clone() };
        standing
            .requirements
            .extend(tx.related(entity, "ListedRequirements")?.iter().map(|listed| listed.number("RequirementID")));

        let named = standing
            .outcome
            .as_ref()
            .and_then(|outcome| outcome.derived.get(annotations::RESERVED[0])?["value"].as_array());
        let known =
            named.into_iter().flatten().map(|id| access_requirements::derivable(tx, id.as_str().unwrap_or_default()));
        let known = known.collect::<Result<Vec<_>>>()?;
        let lacks_verdict = standing.bound.as_ref().is_some_and(Bound::guards) && standing.is_valid() == Some(false);
        if entities::is(entity, FILE) && (lacks_verdict || known.contains(&None)) {
            standing.requirements.insert(LOCK);
        } else {
            standing.requirements.extend(known.into_iter().flatten());
        }
        Ok(standing)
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
