//! File handles.

use url::Url;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::downloads::access::{self, refuse_reporter};
use crate::areas::files::handles::{
    ANY_BYTES, HANDLE, LINK_SCHEMES, LONGEST_LINK, SET, create, is_link, location, own, show,
};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/file/v1/fileHandle", upload)
            .uploading(|call| call.query.required::<&str>("fileName").map(|_| u64::MAX)),
        Route::post("/file/v1/externalFileHandle", link),
        Route::get("/file/v1/fileHandle/{id}", |call| {
            let handle = own(call.tx, call.path.required("id")?)?;
            Reply::ok(show(&handle, is_link(&handle) && access::permit_handle(call.tx, &handle).is_ok()))
        }),
        Route::get("/file/v1/fileHandle/{id}/content", |call| {
            let handle = own(call.tx, call.path.required("id")?)?;
            access::permit_handle(call.tx, &handle)?;
            send(call.tx, &handle)
        }),
    ]
}

pub fn upload(call: &Call) -> Result<Reply> {
    let (db, content) = (call.tx.db, call.upload()?);
    // That is what curl sends when it is told nothing.
    let content_type = call.content_type.filter(|sent| *sent != "application/x-www-form-urlencoded");
    let (name, bytes) = (call.query.required("fileName")?, content.reader(db)?);
    Reply::created(show(&create(call.tx, name, content_type.unwrap_or(ANY_BYTES), bytes, content.length(db)?)?, true))
}

pub fn link(call: &Call) -> Result<Reply> {
    let given: &str = call.body.required("externalURL")?;
    let is_fit =
        |url: &Url| LINK_SCHEMES.contains(&url.scheme()) && url.as_str().len().max(given.len()) <= LONGEST_LINK;
    let url = Url::parse(given).ok().filter(is_fit).filter(|_| !given.contains(char::is_control));
    let url = url.ok_or_else(|| {
        let schemes = LINK_SCHEMES.join(", ");
        Code::InvalidValue.because(format!(
            "externalURL must be a whole address ({schemes}) of at most {LONGEST_LINK} bytes, not '{}'.",
            excerpt(given)
        ))
    })?;
    call.body.optional::<u64>("contentSize")?;
    let mut draft = call.tx.draft(SET).with("ExternalURL", given).with("CreatedBy", call.user()?);
    if !call.body.has("fileName") {
        let last = url.path_segments().and_then(|mut segments| segments.rfind(|segment| !segment.is_empty()));
        draft.put("FileName", last.unwrap_or("link"));
    }
    Reply::created(show(&call.tx.insert(HANDLE.fill(draft, call.body)?)?, true))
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
