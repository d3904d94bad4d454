//! Who may have a file's bytes, and handing them over.

use super::files::{is_link, location};
use super::{approvals, entities, packages, versions};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::grants::{self, DOWNLOAD};
use crate::areas::people::role::REPORTER;
use crate::base::{Code, Error, Result};
use crate::engine::write::{Record, Transaction};

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/repo/v1/entity/{id}/file", file), Route::get("/repo/v1/entity/{id}/version/{version}/file", file)]
}

fn file(call: &Call) -> Result<Reply> {
    let entity = entities::in_path(call)?;
    permit(call.tx, &entity)?;
    let entity = versions::at(call.tx, entity, call.path.optional("version")?)?;
    let handle = call.tx.first_related(&entity, "FileHandle")?;
    send(call.tx, &handle.ok_or_else(|| Code::NotFound.because(format!("syn{} is not a file.", entity.id())))?)
}

/// Fails unless the caller has the right to download the entity.
pub fn permit(tx: &Transaction, entity: &Record) -> Result<()> {
    refuse_reporter(tx)?;
    grants::require(tx, entity, DOWNLOAD)?;
    approvals::require_met(tx, entity.id())
}

/// A handle's creator must still meet the requirements of each file that it has been a version of.
pub(super) fn permit_handle(tx: &Transaction, handle: &Record) -> Result<()> {
    for (set, column) in [(entities::SET, "ID"), ("EntityVersions", "EntityID")] {
        let others = tx.rows(set).equal("FileHandleID", handle.id());
        let others =
            others.such_that(if set == entities::SET { "CreatedBy ne @me" } else { "Entity/CreatedBy ne @me" });
        others.all()?.iter().try_for_each(|file| approvals::require_met(tx, file.number(column)))?;
    }
    packages::permit(tx, handle)
}

/// Why the caller may not download the entity, if that is so.
pub(super) fn refusal(tx: &Transaction, entity: &Record) -> Result<Option<Error>> {
    match permit(tx, entity) {
        Err(error) if error.code == Code::Forbidden => Ok(Some(error)),
        outcome => outcome.map(|()| None),
    }
}

pub fn refuse_reporter(tx: &Transaction) -> Result<()> {
    match tx.context.caller.role {
        REPORTER => Err(Code::Forbidden.because("A reporter gets no file's bytes.")),
        _ => Ok(()),
    }
}

/// A link is never fetched by us.
pub fn send(tx: &Transaction, handle: &Record) -> Result<Reply> {
    refuse_reporter(tx)?;
    Ok(match is_link(handle) {
        true => Reply::Redirect(location(handle)),
        false => Reply::File {
            blob: handle.number("BlobID"),
            length: handle.number("ContentSize").unsigned_abs(),
            content_type: handle.string("ContentType").to_owned(),
            name: handle.string("FileName").to_owned(),
        },
    })
}
