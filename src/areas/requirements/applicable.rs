//! The requirements that apply to an entity, even after it has been deleted.

use super::access_requirements::{self, KEPT};
use super::derivation;
use crate::areas::files::entities;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// Submitted copies outlive an entity, and deleting it must not free them.
pub fn keep_for_copies(tx: &Transaction, entity: &Record) -> Result<()> {
    for requirement in derivation::of(tx, entity)?.requirements {
        tx.insert(
            tx.draft(KEPT)
                .with("EntityID", entity.id())
                .with("RequirementID", requirement)
                .with_those_of(entity, &["CreatedBy"]),
        )?;
    }
    Ok(())
}

pub struct Applicable {
    pub requirements: Vec<Record>,
    /// Who made the entity.
    pub creator: Option<i64>,
}

impl Applicable {
    pub fn to(tx: &Transaction, entity: i64) -> Result<Self> {
        let (ids, creator) = match tx.find(tx.context.model.set(entities::SET), &[entity.into()])? {
            Some(entity) => (derivation::of(tx, &entity)?.requirements, entity.integer("CreatedBy")),
            None => {
                let kept = tx.rows(KEPT).equal("EntityID", entity).all()?;
                let ids = kept.iter().map(|row| row.number("RequirementID")).collect();
                (ids, kept.first().map(|row| row.number("CreatedBy")))
            }
        };
        let requirements = ids.into_iter().filter_map(|id| access_requirements::find(tx, id).transpose());
        Ok(Self { requirements: requirements.collect::<Result<_>>()?, creator })
    }
}
