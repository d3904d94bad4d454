//! The requirements that apply to an entity, even after it has been deleted.

use super::derivation;
use super::tables::{AccessRequirements, KeptRequirements};
use crate::areas::files::Entities;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// Submitted copies outlive an entity, and deleting it must not free them.
pub fn keep_for_copies(tx: &Transaction, entity: &Record<Entities>) -> Result<()> {
    for requirement in derivation::of(tx, entity)?.requirements {
        tx.insert(
            tx.draft(KeptRequirements)
                .with(KeptRequirements::EntityID, entity.id())
                .with(KeptRequirements::RequirementID, requirement)
                .with(KeptRequirements::CreatedBy, entity.get(Entities::CreatedBy)),
        )?;
    }
    Ok(())
}

pub struct Applicable {
    pub requirements: Vec<Record<AccessRequirements>>,
    /// Who made the entity.
    pub creator: Option<i64>,
}

impl Applicable {
    pub fn to(tx: &Transaction, entity: i64) -> Result<Self> {
        let (ids, creator) = match tx.find(Entities, entity)? {
            Some(entity) => (derivation::of(tx, &entity)?.requirements, Some(entity.get(Entities::CreatedBy))),
            None => {
                let kept = tx.rows(KeptRequirements).equal(KeptRequirements::EntityID, entity).all()?;
                let ids = kept.iter().map(|row| row.get(KeptRequirements::RequirementID)).collect();
                (ids, kept.first().map(|row| row.get(KeptRequirements::CreatedBy)))
            }
        };
        let requirements = ids.into_iter().filter_map(|id| tx.find(AccessRequirements, id).transpose());
        Ok(Self { requirements: requirements.collect::<Result<_>>()?, creator })
    }
}
