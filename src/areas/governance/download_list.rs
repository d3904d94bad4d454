//! The files that a user has picked to download together. They stay listed until the user removes them.

use serde_json::json;

use super::entities::{self, FILE};
use super::versions;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::grants::{self, READ};
use crate::areas::shapes::EntityId;
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Lookup, Record, Transaction};
use crate::store::Value;

const SET: &str = "DownloadListItems";
const KEY: [&str; 3] = ["UserID", "EntityID", "VersionNumber"];
/// In place of a version's number: whichever is current when the package is made.
const CURRENT: i64 = 0;
const LARGEST_BATCH: usize = 1_000;
const LONGEST_LIST: i64 = 10_000;

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "DownloadListItem", "The files on each user's download list.")
        .key(KEY.map(Column::int64))
        .navigations([Navigation::many("Files", entities::SET, &[("EntityID", "ID")])])
        .exposed(Exposure::Internal)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/download/list/add", add),
        Route::post("/repo/v1/download/list/remove", remove),
        Route::delete("/repo/v1/download/list", |call| {
            items(call.tx).all()?.iter().try_for_each(|item| call.tx.delete(item)).and(Reply::DONE)
        }),
    ]
}

/// The caller's. A file may have been deleted since it was listed.
pub(super) fn items<'a>(tx: &'a Transaction) -> Lookup<'a> {
    tx.rows(SET).equal("UserID", tx.context.caller.id)
}

pub(super) fn version(item: &Record) -> Option<i64> {
    item.integer("VersionNumber").filter(|number| *number != CURRENT)
}

/// Each file's id, and the version if one is named.
fn batch(call: &Call, name: &str) -> Result<Vec<(EntityId, Option<i64>)>> {
    let batch: Vec<Object> = call.body.list(name)?;
    if !(1..=LARGEST_BATCH).contains(&batch.len()) {
        return Err(Code::InvalidValue.because(format!("{name} must have 1 to {LARGEST_BATCH} files.")));
    }
    batch.iter().map(|item| Ok((item.required("fileEntityId")?, item.optional("versionNumber")?))).collect()
}

fn find(tx: &Transaction, file: EntityId, version: Option<i64>) -> Result<Option<Record>> {
    let key: [Value; 3] = [tx.context.caller.id.into(), file.0.into(), version.unwrap_or(CURRENT).into()];
    tx.find(tx.context.model.set(SET), &key)
}

/// READ is enough, since the right to download is judged when the package is made.
fn add(call: &Call) -> Result<Reply> {
    let (tx, mut added) = (call.tx, 0);
    for (id, version) in batch(call, "batchToAdd")? {
        let file = tx.numbered(entities::SET, id.0)?;
        grants::require(tx, &file, READ)?;
        if !entities::is(&file, FILE) {
            return Err(Code::InvalidValue.because(format!("{id} is not a file.")));
        }
        versions::at(tx, file, version)?;
        if find(tx, id, version)?.is_none() {
            let item = tx.draft(SET).with("UserID", call.user()?).with("EntityID", id.0);
            tx.insert(item.with("VersionNumber", version.unwrap_or(CURRENT)))?;
            added += 1;
        }
    }
    items(tx).such_that("not Files/any()").all()?.iter().try_for_each(|deleted| tx.delete(deleted))?;
    if items(tx).count()? > LONGEST_LIST {
        return Err(Code::InvalidValue.because(format!("A download list may have at most {LONGEST_LIST} files.")));
    }
    Reply::ok(json!({ "numberOfFilesAdded": added }))
}

fn remove(call: &Call) -> Result<Reply> {
    let mut removed = 0;
    for (id, version) in batch(call, "batchToRemove")? {
        if let Some(item) = find(call.tx, id, version)? {
            call.tx.delete(&item)?;
            removed += 1;
        }
    }
    Reply::ok(json!({ "numberOfFilesRemoved": removed }))
}
