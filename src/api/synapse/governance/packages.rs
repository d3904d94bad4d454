//! Download packages.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::areas::downloads::access;
use crate::areas::downloads::manifest::Manifest;
use crate::areas::downloads::packages::{Package, SET, build, zip_name};
use crate::areas::files::handles;
use crate::base::Result;
use crate::engine::write::Transaction;

pub const JOB: &str = "downloadPackage";

pub fn routes() -> Vec<Route> {
    vec![
        Route::ask("/repo/v1/download/list/package/async/start", start),
        Route::get("/repo/v1/download/list/package/async/get/{token}", |call| jobs::result(call, JOB)),
    ]
}

pub fn start(call: &Call) -> Result<Reply> {
    access::refuse_reporter(call.tx)?;
    let name = zip_name(call.body.optional("zipFileName")?.unwrap_or("package"))?;
    let manifest = call.body.optional("includeManifest")?.unwrap_or(false).then(|| Manifest::new(call.root));
    Reply::prepared(|tx, spool| build(tx, spool, manifest), move |tx, package| keep(tx, &name, package))
}

pub fn keep(tx: &Transaction, name: &str, Package { zip, files }: &Package) -> Result<Reply> {
    let handle = handles::create(tx, name, "application/zip", zip.reader(tx.db)?, zip.length(tx.db)?)?;
    for file in files {
        tx.insert(tx.draft(SET).with("FileHandleID", handle.id()).with("EntityID", *file))?;
    }
    jobs::finish(tx, JOB, json!({ "resultFileHandleId": handle.id().to_string() }))
}
