//! Routes that make a package of a download list.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::areas::downloads::access;
use crate::areas::downloads::manifest::Manifest;
use crate::areas::downloads::packages::{self, Packed, build, zip_name};
use crate::areas::files::JobKind;
use crate::areas::quota;
use crate::base::Result;
use crate::engine::write::{Content, Transaction};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::reading_post("/repo/v1/download/list/package/async/start", start),
        Route::get("/repo/v1/download/list/package/async/get/{token}", |call| {
            jobs::result(call, JobKind::DownloadPackage)
        }),
    ]
}

fn start(call: &Call) -> Result<Reply> {
    access::refuse_reporter(call.tx)?;
    let name = zip_name(call.body.optional("zipFileName")?.unwrap_or("package"))?;
    let manifest = call.body.optional("includeManifest")?.unwrap_or(false).then(|| Manifest::new(call.root));
    Reply::prepared_file(
        quota::allowance(call.tx)?,
        |tx, spool| build(tx, spool, manifest),
        move |tx, zip, files| keep(tx, &name, zip, files),
    )
}

fn keep(tx: &Transaction, name: &str, zip: &Content, files: &Packed) -> Result<Reply> {
    let handle = packages::store(tx, name, zip, files)?;
    jobs::finish(tx, JobKind::DownloadPackage, &json!({ "resultFileHandleId": handle.to_string() }))
}
