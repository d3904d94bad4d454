//! A zip of the files on a download list. It stays guarded by whatever guards those files.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::json;

use super::archive::Archive;
use super::manifest::{self, Manifest};
use super::{download_list, downloads, entities, files, jobs, versions};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::is_admin;
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure};
use crate::engine::write::{Content, Record, Transaction};
use crate::store::blobs;

const SET: &str = "PackagedFiles";
const KEY: [&str; 2] = ["FileHandleID", "EntityID"];
const JOB: &str = "downloadPackage";
const LONGEST_NAME: usize = 250;

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "PackagedFile", "Which files each download package holds.")
        .key(KEY.map(Column::int64))
        .exposed(Exposure::Internal)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::ask("/repo/v1/download/list/package/async/start", start),
        Route::get("/repo/v1/download/list/package/async/get/{token}", |call| jobs::result(call, JOB)),
    ]
}

struct Package {
    zip: Content,
    files: BTreeSet<i64>,
}

fn start(call: &Call) -> Result<Reply> {
    downloads::refuse_reporter(call.tx)?;
    let name = zip_name(call.body.optional("zipFileName")?.unwrap_or("package"))?;
    let manifest = call.body.optional("includeManifest")?.unwrap_or(false).then(|| Manifest::new(call.root));
    Reply::prepared(|tx, spool| build(tx, spool, manifest), move |tx, package| keep(tx, &name, package))
}

fn zip_name(given: &str) -> Result<String> {
    if given.trim().is_empty() || given.chars().count() > LONGEST_NAME || given.contains(char::is_control) {
        return Err(
            Code::InvalidValue.because(format!("zipFileName must be a line of 1 to {LONGEST_NAME} characters."))
        );
    }
    Ok(if given.to_ascii_lowercase().ends_with(".zip") { given.to_owned() } else { format!("{given}.zip") })
}

fn entity(tx: &Transaction, item: &Record) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(entities::SET), &[item.get("EntityID").clone()])
}

fn build(tx: &Transaction, spool: &Path, mut manifest: Option<Manifest>) -> Result<Package> {
    let mut archive = Archive::new(spool, tx.context.limits.media)?;
    if manifest.is_some() {
        archive.reserve(manifest::NAME);
    }
    let mut packed = BTreeSet::new();
    for item in download_list::items(tx).all()? {
        let Some(current) = entity(tx, &item)? else { continue };
        if downloads::refusal(tx, &current)?.is_some() {
            continue;
        }
        let file = versions::at(tx, current.clone(), download_list::version(&item))?;
        let (handle, version) = (tx.parent(&file, "FileHandle")?, versions::number(&file));
        if files::is_link(&handle) || !packed.insert((file.id(), version)) {
            continue;
        }
        let name = archive.free_name(file.string("Name"), &format!("{}.{version}", EntityId(file.id())));
        let bytes = blobs::reader(tx.db, vec![handle.number("BlobID")]);
        archive.add(&name, file.number("ModifiedOn"), bytes, handle.number("ContentSize").unsigned_abs())?;
        if let Some(manifest) = &mut manifest {
            manifest.add(tx, &file, &handle, version == versions::number(&current))?;
            archive.check_room(manifest.length())?;
        }
    }
    if let Some(manifest) = manifest {
        archive.add_pieces(manifest::NAME, tx.context.now, manifest.lines())?;
    }
    Ok(Package { zip: Content::File(archive.finish()?.into()), files: packed.iter().map(|(id, _)| *id).collect() })
}

fn keep(tx: &Transaction, name: &str, Package { zip, files }: &Package) -> Result<Reply> {
    let handle = files::create(tx, name, "application/zip", zip.reader(tx.db)?, zip.length(tx.db)?)?;
    for file in files {
        tx.insert(tx.draft(SET).with("FileHandleID", handle.id()).with("EntityID", *file))?;
    }
    jobs::finish(tx, JOB, json!({ "resultFileHandleId": handle.id().to_string() }))
}

/// If the handle is a package, fails unless the caller may still download every file in it.
pub(super) fn permit(tx: &Transaction, handle: &Record) -> Result<()> {
    if is_admin(tx) {
        return Ok(());
    }
    for held in tx.rows(SET).equal("FileHandleID", handle.id()).all()? {
        let cause = match entity(tx, &held)? {
            Some(file) => downloads::refusal(tx, &file)?.map(|refusal| refusal.message),
            // Nothing is left to say who may have it.
            None => Some("It has been deleted.".to_owned()),
        };
        if let Some(cause) = cause {
            let file = EntityId(held.number("EntityID"));
            return Err(Code::Forbidden.because(format!("This package holds {file}. {cause} Make a new package.")));
        }
    }
    Ok(())
}
