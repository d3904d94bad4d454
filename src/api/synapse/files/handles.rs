//! Routes that make, read and delete file handles.

use serde_json::Value as Json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::downloads::access::refuse_reporter;
use crate::areas::downloads::handle_access;
use crate::areas::files::handles::{self, HANDLE, Link, create, is_link, location, own};
use crate::areas::files::{ANY_BYTES, FileHandles};
use crate::areas::quota;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/file/v1/fileHandle", upload)
            .uploading(|call| call.query.required::<&str>("fileName").map(|_| u64::MAX))
            .storing(|call| quota::allowance(call.tx)),
        Route::get("/file/v1/fileHandle", list),
        Route::delete("/file/v1/fileHandle/{id}", |call| {
            quota::delete_handle(call.tx, &own(call.tx, call.path.required("id")?)?).and(Reply::DONE)
        }),
        Route::post("/file/v1/externalFileHandle", link),
        Route::get("/file/v1/fileHandle/{id}", |call| {
            let handle = own(call.tx, call.path.required("id")?)?;
            Reply::ok(show(call.tx, &handle, is_link(&handle) && handle_access::permit(call.tx, &handle).is_ok())?)
        }),
        Route::get("/file/v1/fileHandle/{id}/content", |call| {
            let handle = own(call.tx, call.path.required("id")?)?;
            handle_access::permit(call.tx, &handle)?;
            send(call.tx, &handle)
        }),
    ]
}

fn upload(call: &Call) -> Result<Reply> {
    let content = call.upload()?;
    // curl sends this type when it is given none.
    let content_type = call.content_type.filter(|sent| *sent != "application/x-www-form-urlencoded");
    let name = call.query.required("fileName")?;
    let handle = create(call.tx, name, content_type.unwrap_or(ANY_BYTES), content)?;
    Reply::created(show(call.tx, &handle, true)?)
}

/// The caller's own handles, newest first.
fn list(call: &Call) -> Result<Reply> {
    let own = call.tx.rows(FileHandles).equal(FileHandles::CreatedBy, call.user()?);
    let own = own.filter(FileHandles::ReleasedOn.is_null());
    call.page(&own.order_by_descending(FileHandles::ID), |handle| show(call.tx, handle, false))
}

fn link(call: &Call) -> Result<Reply> {
    let link = Link::parse(call.body.required("externalURL")?)?;
    // The column would take a negative size.
    call.body.optional::<u64>("contentSize")?;
    let draft = link.draft(call.tx, call.body.optional("fileName")?)?;
    Reply::created(show(call.tx, &call.tx.insert(HANDLE.fill(draft, call.body)?)?, true)?)
}

/// The reply with a file's bytes. For a link it is a redirect: the server never fetches one.
pub fn send(tx: &Transaction, handle: &Record<FileHandles>) -> Result<Reply> {
    refuse_reporter(tx)?;
    let Some((blob, length)) = handles::blob(handle) else { return Ok(Reply::Redirect(location(handle))) };
    let content_type = handle.get(FileHandles::ContentType).to_owned();
    Ok(Reply::File { blob, length, content_type, name: handle.get(FileHandles::FileName).to_owned() })
}

fn show(tx: &Transaction, handle: &Record<FileHandles>, with_address: bool) -> Result<Json> {
    Ok(handles::document(&tx.masked(handle)?, with_address))
}
