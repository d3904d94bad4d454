//! The files that a user has picked to download together. They stay listed until the user removes them.

use crate::areas::files::entities::{self, FILE};
use crate::areas::files::versions;
use crate::areas::people::grants::{self, READ};
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Lookup, Record, Transaction};
use crate::store::Value;

const SET: &str = "DownloadListItems";
const KEY: [&str; 3] = ["UserID", "EntityID", "VersionNumber"];
/// In place of a version's number: whichever is current when the package is made.
const CURRENT: i64 = 0;
const LONGEST_LIST: i64 = 10_000;

pub fn set() -> EntitySet {
    EntitySet::new(SET, "DownloadListItem", "The files on each user's download list.")
        .key(KEY.map(Column::int64))
        .navigations([Navigation::many("Files", entities::SET, &[("EntityID", "ID")])])
        .exposed(Exposure::Internal)
}

/// The caller's. A file may have been deleted since it was listed.
pub fn items<'a>(tx: &'a Transaction) -> Lookup<'a> {
    tx.rows(SET).equal("UserID", tx.context.caller.id)
}

pub fn version(item: &Record) -> Option<i64> {
    item.integer("VersionNumber").filter(|number| *number != CURRENT)
}

fn find(tx: &Transaction, Selection { file, version }: Selection) -> Result<Option<Record>> {
    let key: [Value; 3] = [tx.context.caller.id.into(), file.0.into(), version.unwrap_or(CURRENT).into()];
    tx.find(tx.context.model.set(SET), &key)
}

/// A file, and one of its versions if not the current one.
#[derive(Clone, Copy)]
pub struct Selection {
    pub file: EntityId,
    pub version: Option<i64>,
}

/// Returns how many were new. READ is enough, since the right to download is checked when the package is made.
pub fn add(tx: &Transaction, batch: &[Selection]) -> Result<usize> {
    let mut added = 0;
    for selection in batch {
        let file = tx.numbered(entities::SET, selection.file.0)?;
        grants::require(tx, &file, READ)?;
        if !entities::is(&file, FILE) {
            return Err(Code::InvalidValue.because(format!("{} is not a file.", selection.file)));
        }
        versions::at(tx, file, selection.version)?;
        if find(tx, *selection)?.is_none() {
            let item = tx.draft(SET).with("UserID", tx.context.caller.id).with("EntityID", selection.file.0);
            tx.insert(item.with("VersionNumber", selection.version.unwrap_or(CURRENT)))?;
            added += 1;
        }
    }
    items(tx).such_that("not Files/any()").all()?.iter().try_for_each(|deleted| tx.delete(deleted))?;
    if items(tx).count()? > LONGEST_LIST {
        return Err(Code::InvalidValue.because(format!("A download list may have at most {LONGEST_LIST} files.")));
    }
    Ok(added)
}

/// Returns how many were on the list.
pub fn remove(tx: &Transaction, batch: &[Selection]) -> Result<usize> {
    let mut removed = 0;
    for selection in batch {
        if let Some(item) = find(tx, *selection)? {
            tx.delete(&item)?;
            removed += 1;
        }
    }
    Ok(removed)
}

pub fn clear(tx: &Transaction) -> Result<()> {
    items(tx).all()?.iter().try_for_each(|item| tx.delete(item))
}
