//! The guards that keep an entity from shedding its restrictions.

use crate::areas::files::entities;
use crate::areas::people::grants::{self, READ, UPDATE};
use crate::areas::people::teams::signed;
use crate::areas::schemas::bindings::{BoundSchema, SET};
use crate::areas::schemas::compliance::{is_compliance, require_compliance};
use crate::base::Result;
use crate::engine::write::{Draft, Record, Transaction};

/// Whether the entity lies under a binding that guards, or a requirement that is listed.
fn is_restricted(tx: &Transaction, entity: &Record) -> Result<bool> {
    let lineage = entities::lineage(tx, entity.clone())?;
    Ok(BoundSchema::nearest(tx, &lineage)?.is_some_and(|bound| bound.guards()) || has_listed(tx, lineage.iter())?)
}

fn has_listed<'a>(tx: &Transaction, mut entities: impl Iterator<Item = &'a Record>) -> Result<bool> {
    Ok(entities.find_map(|entity| tx.first_related(entity, "ListedRequirements").transpose()).transpose()?.is_some())
}

/// Whether the entity, or anything beneath it, has a binding of its own.
fn holds_binding(tx: &Transaction, entity: &Record) -> Result<bool> {
    let nearby = tx.rows(SET).such_that("Entity/ProjectID eq @project").given("project", entity.number("ProjectID"));
    for binding in nearby.all()? {
        if entities::lineage(tx, tx.parent(&binding, "Entity")?)?.iter().any(|holder| holder.key() == entity.key()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `above` is the lineage of the parent that `entity` is moving to.
pub fn guard_move(tx: &Transaction, entity: &Record, above: &[Record]) -> Result<()> {
    let before = entities::lineage(tx, entity.clone())?;
    let is_left = |ancestor: &&Record| above.iter().all(|kept| kept.key() != ancestor.key());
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
pub fn is_in_care(tx: &Transaction, entity: &Record) -> Result<bool> {
    Ok(is_compliance(tx) && is_restricted(tx, entity)?)
}

pub fn permit_reading(tx: &Transaction, entity: &Record) -> Result<()> {
    grants::require(tx, entity, READ).or_else(|refusal| if is_in_care(tx, entity)? { Ok(()) } else { Err(refusal) })
}

/// A caller's permission to change an entity, or only to move it.
pub struct EntityUpdate<'a> {
    entity: &'a Record,
    only_moves: bool,
}

impl<'a> EntityUpdate<'a> {
    pub fn permit(tx: &Transaction, entity: &'a Record) -> Result<Self> {
        let only_moves = !grants::holds(tx, entity, UPDATE)? && is_in_care(tx, entity)?;
        if !only_moves {
            grants::require(tx, entity, UPDATE)?;
        }
        Ok(Self { entity, only_moves })
    }

    pub fn apply(self, tx: &Transaction, draft: Draft) -> Result<Record> {
        let changes = |column: &&str| draft.changes(Some(self.entity), column);
        if self.only_moves && ["Name", "Description", "VersionLabel", "FileHandleID"].iter().any(changes) {
            grants::require(tx, self.entity, UPDATE)?;
        }
        tx.update(self.entity, signed(tx, draft))
    }
}
