//! Binding a schema to an entity and all beneath it, and the guard against shedding its restrictions.

use std::collections::HashMap;
use std::sync::Arc;

use super::closure::Closure;
use super::json_schema::Compiled;
use crate::areas::files::entities;
use crate::areas::people::grants::{self, READ};
use crate::areas::people::is_admin;
use crate::areas::people::role::{COMPLIANCE, MEMBERS, OVERSEERS};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

pub const SET: &str = "SchemaBindings";

/// A binding, and its schema as it is now.
#[derive(Clone)]
pub struct Bound {
    pub binding: Record,
    pub schema: Arc<Compiled>,
}

pub fn set() -> EntitySet {
    EntitySet::new(
        SET,
        "SchemaBinding",
        "The schema that judges an entity and, unless they have their own, those beneath it.",
    )
    .key([Column::int64("EntityID")])
    .columns([Column::text("SchemaID").required(), Column::flag("EnableDerivedAnnotations", false)])
    .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
    .navigations([Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back("Binding")])
    .exposed(Exposure::Served)
    .read_by(OVERSEERS)
    .read_where(MEMBERS, &grants::held("Entity/", READ))
}

impl Bound {
    /// The entity's own binding, if it has one.
    pub fn to(tx: &Transaction, entity: &Record) -> Result<Option<Self>> {
        let Some(binding) = tx.first_related(entity, "Binding")? else { return Ok(None) };
        Ok(Some(Self { schema: Closure::of(tx, binding.string("SchemaID"), None)?.compile()?, binding }))
    }

    /// The first in a lineage, which is the one in force.
    pub fn nearest(tx: &Transaction, lineage: &[Record]) -> Result<Option<Self>> {
        lineage.iter().find_map(|entity| Self::to(tx, entity).transpose()).transpose()
    }

    pub fn derives(&self) -> bool {
        self.binding.flag("EnableDerivedAnnotations")
    }

    /// Whether it can put access requirements on a file.
    pub fn guards(&self) -> bool {
        self.derives() && self.schema.guards()
    }
}

/// The bindings that would pick up a new version of a schema, each with whether it guards.
pub fn following(tx: &Transaction, name: &str) -> Result<Vec<(Record, bool)>> {
    let (mut guards_if_affected, mut followers) = (HashMap::new(), Vec::new());
    for binding in tx.rows(SET).all()? {
        let id = binding.string("SchemaID").to_owned();
        if !guards_if_affected.contains_key(&id) {
            let closure = Closure::of(tx, &id, None)?;
            let guards = closure.tracks(name).then(|| closure.compile().map(|schema| schema.guards())).transpose()?;
            guards_if_affected.insert(id.clone(), guards);
        }
        followers.extend(
            guards_if_affected[&id].map(|guards| (binding.clone(), guards && binding.flag("EnableDerivedAnnotations"))),
        );
    }
    Ok(followers)
}

/// The access and compliance team needs no entry in an access list.
pub fn is_compliance(tx: &Transaction) -> bool {
    is_admin(tx) || tx.context.caller.role == COMPLIANCE
}

pub fn require_compliance(tx: &Transaction, deed: &str) -> Result<()> {
    if is_compliance(tx) {
        Ok(())
    } else {
        Err(Code::Forbidden.because(format!("Only the access and compliance team may {deed}.")))
    }
}

pub fn in_force(tx: &Transaction, entity: &Record) -> Result<Bound> {
    let unbound = || Code::NotFound.because(format!("No schema is bound to syn{}.", entity.id()));
    Bound::nearest(tx, &entities::lineage(tx, entity.clone())?)?.ok_or_else(unbound)
}

/// Removes the entity's own binding, which is the first step of any change to the one in force.
pub fn clear(tx: &Transaction, entity: &Record) -> Result<()> {
    if Bound::nearest(tx, &entities::lineage(tx, entity.clone())?)?.is_some_and(|bound| bound.guards()) {
        require_compliance(tx, "change, remove or shadow a binding that derives access requirements")?;
    }
    tx.related(entity, "Binding")?.iter().try_for_each(|binding| tx.delete(binding))
}
