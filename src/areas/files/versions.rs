//! A file's earlier versions. The current one is the entity's own row.

use super::tables::{Entities, EntityVersions};
use crate::areas::people::role::OVERSEERS;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Record, Transaction};

pub(super) fn set() -> Declaration<EntityVersions> {
    EntityVersions::declaration().read_by(OVERSEERS)
}

/// Makes `new` the first version, or the one after `old`.
pub(super) fn begin(tx: &Transaction, old: Option<&Record<Entities>>, new: &mut Draft<Entities>) -> Result<()> {
    if let Some(old) = old {
        tx.insert(
            tx.draft(EntityVersions)
                .with(EntityVersions::EntityID, old.id())
                .with(EntityVersions::VersionNumber, number(old))
                .with(EntityVersions::VersionLabel, old.get(Entities::VersionLabel))
                .with(EntityVersions::FileHandleID, tx.parent(old, Entities::FileHandle)?.id())
                .with(EntityVersions::ModifiedOn, old.get(Entities::ModifiedOn))
                .with(EntityVersions::ModifiedBy, old.get(Entities::ModifiedBy))
                .with(EntityVersions::AnnotationsJSON, old.get(Entities::AnnotationsJSON)),
        )?;
    }
    let next = old.map_or(0, number) + 1;
    new.put(Entities::VersionNumber, next);
    if new.is_null(Entities::VersionLabel) || !new.changes(old, Entities::VersionLabel) {
        new.put(Entities::VersionLabel, next.to_string());
    }
    Ok(())
}

/// A project or a folder has only the one.
pub fn number(entity: &Record<Entities>) -> i64 {
    entity.get(Entities::VersionNumber).unwrap_or(1)
}

/// The entity as it was at a version, or as it is now.
pub fn at(tx: &Transaction, entity: Record<Entities>, wanted: Option<i64>) -> Result<Record<Entities>> {
    let Some(wanted) = wanted.filter(|wanted| *wanted != number(&entity)) else { return Ok(entity) };
    let missing = || Code::NotFound.because(format!("syn{} has no version {wanted}.", entity.id()));
    let version = tx.find(EntityVersions, (entity.id(), wanted))?.ok_or_else(missing)?;
    entity
        .edit()
        .with(Entities::VersionNumber, wanted)
        .with(Entities::VersionLabel, version.get(EntityVersions::VersionLabel))
        .with(Entities::FileHandleID, version.get(EntityVersions::FileHandleID))
        .with(Entities::ModifiedOn, version.get(EntityVersions::ModifiedOn))
        .with(Entities::ModifiedBy, version.get(EntityVersions::ModifiedBy))
        .with(Entities::AnnotationsJSON, version.get(EntityVersions::AnnotationsJSON))
        .to_record()
}
