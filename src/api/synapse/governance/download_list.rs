//! Download lists.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::downloads::lists::{CURRENT, LARGEST_BATCH, LONGEST_LIST, SET, find, items};
use crate::areas::files::entities::{self, FILE};
use crate::areas::files::versions;
use crate::areas::people::grants::{self, READ};
use crate::areas::shapes::EntityId;
use crate::base::json::Object;
use crate::base::{Code, Result};

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/download/list/add", add),
        Route::post("/repo/v1/download/list/remove", remove),
        Route::delete("/repo/v1/download/list", |call| {
            items(call.tx).all()?.iter().try_for_each(|item| call.tx.delete(item)).and(Reply::DONE)
        }),
    ]
}

/// Each file's id, and the version if one is named.
pub fn batch(call: &Call, name: &str) -> Result<Vec<(EntityId, Option<i64>)>> {
    let batch: Vec<Object> = call.body.list(name)?;
    if !(1..=LARGEST_BATCH).contains(&batch.len()) {
        return Err(Code::InvalidValue.because(format!("{name} must have 1 to {LARGEST_BATCH} files.")));
    }
    batch.iter().map(|item| Ok((item.required("fileEntityId")?, item.optional("versionNumber")?))).collect()
}

/// READ is enough, since the right to download is judged when the package is made.
pub fn add(call: &Call) -> Result<Reply> {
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

pub fn remove(call: &Call) -> Result<Reply> {
    let mut removed = 0;
    for (id, version) in batch(call, "batchToRemove")? {
        if let Some(item) = find(call.tx, id, version)? {
            call.tx.delete(&item)?;
            removed += 1;
        }
    }
    Reply::ok(json!({ "numberOfFilesRemoved": removed }))
}
