//! Keeps a move from lifting an entity's restrictions, and lets the compliance team reach what is restricted.

use crate::areas::files::{Entities, entities};
use crate::areas::people::{Access, access_lists, by_caller};
use crate::areas::schemas::SchemaBindings;
use crate::areas::schemas::bindings::BoundSchema;
use crate::areas::schemas::compliance::{is_compliance, require_compliance};
use crate::base::Result;
use crate::engine::write::{Draft, Record, Transaction};

/// Whether the entity lies under a binding that guards, or a requirement that is listed.
fn is_restricted(tx: &Transaction, entity: &Record<Entities>) -> Result<bool> {
    let lineage = entities::lineage(tx, entity.clone())?;
    Ok(BoundSchema::nearest(tx, &lineage)?.is_some_and(|bound| bound.guards()) || has_listed(tx, lineage.iter())?)
}

/// Whether any of these is among the subjects that a requirement lists.
fn has_listed<'a>(tx: &Transaction, entities: impl Iterator<Item = &'a Record<Entities>>) -> Result<bool> {
    for entity in entities {
        if tx.first_related(entity, Entities::ListedRequirements)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the entity, or anything beneath it, has a binding of its own.
fn holds_binding(tx: &Transaction, entity: &Record<Entities>) -> Result<bool> {
    let in_project = SchemaBindings::Entity.has(Entities::ProjectID.eq(entity.get(Entities::ProjectID)));
    for binding in tx.rows(SchemaBindings).filter(in_project).all()? {
        let lineage = entities::lineage(tx, tx.parent(&binding, SchemaBindings::Entity)?)?;
        if lineage.iter().any(|ancestor| ancestor.id() == entity.id()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `above` is the lineage of the parent that `entity` is moving to.
pub fn guard_move(tx: &Transaction, entity: &Record<Entities>, above: &[Record<Entities>]) -> Result<()> {
    let before = entities::lineage(tx, entity.clone())?;
    let is_left = |ancestor: &&Record<Entities>| above.iter().all(|kept| kept.key() != ancestor.key());
    if has_listed(tx, before[1..].iter().filter(is_left))? {
        require_compliance(tx, "move an entity out of a container that has an access requirement")?;
    }
    if let Some(entered) = BoundSchema::nearest(tx, above)?.filter(BoundSchema::guards)
        && BoundSchema::nearest(tx, &before[1..])?.is_none_or(|left| left.binding.key() != entered.binding.key())
        && holds_binding(tx, entity)?
    {
        require_compliance(tx, "move in a binding that would shadow one that derives access requirements")?;
    }
    let after = BoundSchema::nearest(tx, &[std::slice::from_ref(entity), above].concat())?;
    match BoundSchema::nearest(tx, &before)?.filter(BoundSchema::guards) {
        Some(bound) if after.is_none_or(|after| after.binding.key() != bound.binding.key()) => {
            require_compliance(tx, "move an entity out from under a schema that derives access requirements")
        }
        _ => Ok(()),
    }
}

/// The access and compliance team may read and move what is restricted, with no entry in its access list.
pub fn is_overseen(tx: &Transaction, entity: &Record<Entities>) -> Result<bool> {
    Ok(is_compliance(tx) && is_restricted(tx, entity)?)
}

/// A caller's permission to change an entity, or only to move it.
pub struct EntityUpdate<'a> {
    entity: &'a Record<Entities>,
    only_moves: bool,
}

impl<'a> EntityUpdate<'a> {
    pub fn permit(tx: &Transaction, entity: &'a Record<Entities>) -> Result<Self> {
        let only_moves = !access_lists::holds(tx, entity, Access::Update)? && is_overseen(tx, entity)?;
        if !only_moves {
            access_lists::require(tx, entity, Access::Update)?;
        }
        Ok(Self { entity, only_moves })
    }

    pub fn apply(self, tx: &Transaction, draft: Draft<Entities>) -> Result<Record<Entities>> {
        let old = Some(self.entity);
        let changes_more = draft.changes(old, Entities::Name)
            || draft.changes(old, Entities::Description)
            || draft.changes(old, Entities::VersionLabel)
            || draft.changes(old, Entities::FileHandleID);
        if self.only_moves && changes_more {
            access_lists::require(tx, self.entity, Access::Update)?;
        }
        tx.update(self.entity, by_caller(tx, draft)?)
    }
}

/// Fails unless the caller has this access by the entity's access list, or may read it as [`is_overseen`] says.
pub fn permit(tx: &Transaction, entity: &Record<Entities>, access: Access) -> Result<()> {
    match access_lists::require(tx, entity, access) {
        Err(_) if access == Access::Read && is_overseen(tx, entity)? => Ok(()),
        outcome => outcome,
    }
}
