//! The binding of a schema to an entity and all beneath it.

use std::collections::HashMap;
use std::sync::Arc;

use super::closure::Closure;
use super::compliance::is_compliance;
use super::json_schema::Compiled;
use super::tables::SchemaBindings;
use crate::areas::files::{Entities, entities};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, access_lists};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Transaction};

/// A binding, and its schema as it is now.
#[derive(Clone)]
pub struct BoundSchema {
    pub binding: Record<SchemaBindings>,
    pub schema: Arc<Compiled>,
}

pub(super) fn set() -> Declaration<SchemaBindings> {
    let of_readable_entity = SchemaBindings::Entity.has(access_lists::held(Access::Read));
    SchemaBindings::declaration().read_by(OVERSEERS).read_where(MEMBERS, of_readable_entity)
}

impl BoundSchema {
    /// The entity's own binding, if it has one.
    pub fn to(tx: &Transaction, entity: &Record<Entities>) -> Result<Option<Self>> {
        let Some(binding) = tx.first_related(entity, Entities::Binding)? else { return Ok(None) };
        Ok(Some(Self { schema: Closure::of(tx, binding.get(SchemaBindings::SchemaID), None)?.compile()?, binding }))
    }

    /// The first in a lineage.
    pub fn nearest(tx: &Transaction, lineage: &[Record<Entities>]) -> Result<Option<Self>> {
        lineage.iter().find_map(|entity| Self::to(tx, entity).transpose()).transpose()
    }

    /// The entity's own binding, or else the nearest above it.
    pub fn in_force(tx: &Transaction, entity: &Record<Entities>) -> Result<Option<Self>> {
        Self::nearest(tx, &entities::lineage(tx, entity.clone())?)
    }

    pub fn derives(&self) -> bool {
        self.binding.get(SchemaBindings::EnableDerivedAnnotations)
    }

    /// Whether it can put access requirements on a file.
    pub fn guards(&self) -> bool {
        self.derives() && self.schema.guards()
    }
}

/// The bindings that would pick up a new version of a schema, each with whether it guards.
pub fn following(tx: &Transaction, name: &str) -> Result<Vec<(Record<SchemaBindings>, bool)>> {
    let mut guards_if_affected = HashMap::new();
    let mut followers = Vec::new();
    for binding in tx.rows(SchemaBindings).all()? {
        let id = binding.get(SchemaBindings::SchemaID).to_owned();
        if !guards_if_affected.contains_key(&id) {
            let closure = Closure::of(tx, &id, None)?;
            let guards = closure.tracks(name).then(|| closure.compile().map(|schema| schema.guards())).transpose()?;
            guards_if_affected.insert(id.clone(), guards);
        }
        followers.extend(
            guards_if_affected[&id]
                .map(|guards| (binding.clone(), guards && binding.get(SchemaBindings::EnableDerivedAnnotations))),
        );
    }
    Ok(followers)
}

/// The binding in force. It is a 404 for there to be none.
pub fn in_force(tx: &Transaction, entity: &Record<Entities>) -> Result<Record<SchemaBindings>> {
    let unbound = || Code::NotFound.because(format!("No schema is bound to syn{}.", entity.id()));
    Ok(BoundSchema::in_force(tx, entity)?.ok_or_else(unbound)?.binding)
}

/// Fails unless the caller has this access to the entity's binding.
pub fn permit(tx: &Transaction, entity: &Record<Entities>, access: Access) -> Result<()> {
    if is_compliance(tx) { Ok(()) } else { access_lists::require(tx, entity, access) }
}
