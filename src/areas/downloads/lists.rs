//! The files that a user has picked to download together. They stay listed until the user removes them.

use crate::areas::files::entities;
use crate::areas::shapes::EntityId;
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Lookup, Record, Transaction};
use crate::store::Value;

pub const SET: &str = "DownloadListItems";
pub const KEY: [&str; 3] = ["UserID", "EntityID", "VersionNumber"];
/// In place of a version's number: whichever is current when the package is made.
pub const CURRENT: i64 = 0;
pub const LARGEST_BATCH: usize = 1_000;
pub const LONGEST_LIST: i64 = 10_000;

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

pub fn find(tx: &Transaction, file: EntityId, version: Option<i64>) -> Result<Option<Record>> {
    let key: [Value; 3] = [tx.context.caller.id.into(), file.0.into(), version.unwrap_or(CURRENT).into()];
    tx.find(tx.context.model.set(SET), &key)
}
