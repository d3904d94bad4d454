//! Routes that change the caller's download list.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::downloads::lists::{self, Selection};
use crate::base::json::Object;
use crate::base::{Code, Result};

const LARGEST_BATCH: usize = 1_000;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/download/list/add", |call| {
            Reply::ok(json!({ "numberOfFilesAdded": lists::add(call.tx, &batch(call, "batchToAdd")?)? }))
        }),
        Route::post("/repo/v1/download/list/remove", |call| {
            Reply::ok(json!({ "numberOfFilesRemoved": lists::remove(call.tx, &batch(call, "batchToRemove")?)? }))
        }),
        Route::delete("/repo/v1/download/list", |call| lists::clear(call.tx).and(Reply::DONE)),
    ]
}

fn batch(call: &Call, name: &str) -> Result<Vec<Selection>> {
    let batch: Vec<Object> = call.body.list(name)?;
    if !(1..=LARGEST_BATCH).contains(&batch.len()) {
        return Err(Code::InvalidValue.because(format!("{name} must have 1 to {LARGEST_BATCH} files.")));
    }
    let selection =
        |item: Object| Ok(Selection { file: item.required("fileEntityId")?, version: item.optional("versionNumber")? });
    batch.into_iter().map(selection).collect()
}
