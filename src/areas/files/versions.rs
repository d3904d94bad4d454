//! A file's earlier versions. The current one is the entity's own row.

use super::entities;
use crate::areas::people::role::OVERSEERS;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

const SET: &str = "EntityVersions";
const VERSIONED: [&str; 6] =
    ["VersionNumber", "VersionLabel", "FileHandleID", "ModifiedOn", "ModifiedBy", "AnnotationsJSON"];

pub fn set() -> EntitySet {
    EntitySet::new(SET, "EntityVersion", "Versions of a file that a newer one has replaced.")
        .key([Column::int64("EntityID"), Column::int32("VersionNumber")])
        .columns([Column::text("VersionLabel"), Column::int64("FileHandleID").required()])
        .columns([Column::time("ModifiedOn").required(), Column::int64("ModifiedBy").required()])
        .columns([Column::text("AnnotationsJSON").hidden()])
        .navigations([
            Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back("EarlierVersions"),
            Navigation::parent("FileHandle", "FileHandles", &[("FileHandleID", "ID")]),
        ])
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
}

/// Makes `new` the first version, or the one after `old`.
pub fn begin(tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
    if let Some(old) = old {
        tx.insert(tx.draft(SET).with("EntityID", old.id()).with_those_of(old, &VERSIONED))?;
    }
    let number = old.map_or(0, |old| old.number("VersionNumber")) + 1;
    new.put("VersionNumber", number);
    if new.get("VersionLabel").is_null() || !new.changes(old, "VersionLabel") {
        new.put("VersionLabel", number.to_string());
    }
    Ok(())
}

/// A project or a folder has only the one.
pub fn number(entity: &Record) -> i64 {
    entity.integer("VersionNumber").unwrap_or(1)
}

/// The entity as it was at a version, or as it is now.
pub fn at(tx: &Transaction, entity: Record, wanted: Option<i64>) -> Result<Record> {
    let Some(wanted) = wanted.filter(|wanted| *wanted != number(&entity)) else { return Ok(entity) };
    let version = tx.find(tx.context.model.set(SET), &[entity.id().into(), wanted.into()])?;
    let version =
        version.ok_or_else(|| Code::NotFound.because(format!("syn{} has no version {wanted}.", entity.id())))?;
    Ok(Record::clone(&entity.edit().with_those_of(&version, &VERSIONED)))
}
