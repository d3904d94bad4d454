//! The files that a user has picked to download together. They stay listed until the user removes them.

use super::tables::DownloadListItems;
use crate::areas::files::{Entities, entities, versions};
use crate::areas::people::{Access, access_lists};
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result};
use crate::engine::write::{Lookup, Record, Transaction};

/// In place of a version's number: whichever is current when the package is made.
const CURRENT: i64 = 0;
const LONGEST_LIST: i64 = 10_000;

/// The caller's. A file may have been deleted since it was listed.
pub fn items<'a>(tx: &'a Transaction) -> Lookup<'a, DownloadListItems> {
    tx.rows(DownloadListItems).equal(DownloadListItems::UserID, tx.context.caller.id)
}

pub fn version(item: &Record<DownloadListItems>) -> Option<i64> {
    Some(item.get(DownloadListItems::VersionNumber)).filter(|number| *number != CURRENT)
}

fn find(tx: &Transaction, Selection { file, version }: Selection) -> Result<Option<Record<DownloadListItems>>> {
    tx.find(DownloadListItems, (tx.context.caller.user()?, file.0, version.unwrap_or(CURRENT)))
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
        let file = tx.get(Entities, selection.file.0)?;
        access_lists::require(tx, &file, Access::Read)?;
        if !entities::is_file(&file) {
            return Err(Code::InvalidValue.because(format!("{} is not a file.", selection.file)));
        }
        versions::at(tx, file, selection.version)?;
        if find(tx, *selection)?.is_none() {
            let item = tx
                .draft(DownloadListItems)
                .with(DownloadListItems::UserID, tx.context.caller.user()?)
                .with(DownloadListItems::EntityID, selection.file.0);
            tx.insert(item.with(DownloadListItems::VersionNumber, selection.version.unwrap_or(CURRENT)))?;
            added += 1;
        }
    }
    items(tx).filter(DownloadListItems::Files.is_empty()).delete_all()?;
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
    items(tx).delete_all()
}
