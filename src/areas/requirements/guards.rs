//! The guards that keep an entity from shedding its restrictions.

use crate::areas::files::entities;
use crate::areas::schemas::bindings::{Bound, SET, require_compliance};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// Whether the entity lies under a binding that guards, or a requirement that is listed.
pub fn is_restricted(tx: &Transaction, entity: &Record) -> Result<bool> {
    let lineage = entities::lineage(tx, entity.clone())?;
    Ok(Bound::nearest(tx, &lineage)?.is_some_and(|bound| bound.guards()) || has_listed(tx, lineage.iter())?)
}

pub fn has_listed<'a>(tx: &Transaction, mut entities: impl Iterator<Item = &'a Record>) -> Result<bool> {
    Ok(entities.find_map(|entity| tx.first_related(entity, "ListedRequirements").transpose()).transpose()?.is_some())
}

/// Whether the entity, or anything beneath it, has a binding of its own.
pub fn holds_binding(tx: &Transaction, entity: &Record) -> Result<bool> {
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
    if let Some(entered) = Bound::nearest(tx, above)?.filter(Bound::guards)
        && Bound::nearest(tx, &before[1..])?.is_none_or(|left| left.binding.key() != entered.binding.key())
        && holds_binding(tx, entity)?
    {
        require_compliance(tx, "move in a binding that would shadow one that derives access requirements")?;
    }
    let after = Bound::nearest(tx, &[std::slice::from_ref(entity), above].concat())?;
    match Bound::nearest(tx, &before)?.filter(Bound::guards) {
        Some(bound) if after.is_none_or(|after| after.binding.key() != bound.binding.key()) => {
            require_compliance(tx, "move an entity out from under a schema that derives access requirements")
        }
        _ => Ok(()),
    }
}
