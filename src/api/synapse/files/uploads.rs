//! Routes of an upload in parts. The "presigned" address of a part is one of them.

use serde_json::json;

use super::entities::in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::Uploads;
use crate::areas::files::handles::STORAGE_LOCATION;
use crate::areas::files::uploads::{self, ExpectedPart, MOST_PARTS, part_size};
use crate::areas::people::role::refuse_reporter;
use crate::areas::people::{Access, access_lists};
use crate::areas::quota;
use crate::areas::shapes::{Mapping, concrete_type, field};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

const REQUEST: Mapping<Uploads> = Mapping(&[
    field::plain("fileName", Uploads::FileName),
    field::plain("contentType", Uploads::ContentType),
    field::plain("contentMD5Hex", Uploads::ContentMD5),
    field::plain("fileSizeBytes", Uploads::Size),
    field::plain("partSizeBytes", Uploads::PartSize),
]);

const LISTED: Mapping<Uploads> = Mapping(&[
    field::id("uploadId", Uploads::ID),
    field::plain("fileName", Uploads::FileName),
    field::plain("fileSizeBytes", Uploads::Size),
    field::id("startedBy", Uploads::CreatedBy),
    field::plain("startedOn", Uploads::CreatedOn),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/file/v1/entity/{id}/uploadDestination", destination),
        Route::post("/file/v1/file/multipart", start),
        Route::get("/file/v1/file/multipart", list),
        Route::reading_post("/file/v1/file/multipart/{id}/presigned/url/batch", addresses),
        Route::put("/file/v1/file/multipart/{id}/part/{number}", receive)
            .uploading(|call| addressed_part(call).map(|part| part.size))
            .storing(|call| Ok(quota::reserved_allowance(call.tx, &addressed_part(call)?.upload)))
            .open(),
        Route::put("/file/v1/file/multipart/{id}/add/{number}", confirm),
        Route::reading_put("/file/v1/file/multipart/{id}/complete", complete),
        Route::delete("/file/v1/file/multipart/{id}", |call| call.tx.delete(&own(call)?).and(Reply::DONE)),
    ]
}

fn destination(call: &Call) -> Result<Reply> {
    access_lists::require(call.tx, &in_path(call)?, Access::Read)?;
    let kind = concrete_type("file.S3UploadDestination");
    Reply::ok(json!({ "concreteType": kind, "storageLocationId": STORAGE_LOCATION, "uploadType": "S3" }))
}

fn start(call: &Call) -> Result<Reply> {
    let draft = uploads::draft(call.tx, call.body.required("fileSizeBytes")?, call.body.required("partSizeBytes")?)?;
    let upload = call.tx.insert(REQUEST.fill(draft, call.body)?)?;
    let upload = uploads::resume(call.tx, upload, call.query.optional("forceRestart")?.unwrap_or(false))?;
    Reply::created(status(call.tx, &upload)?)
}

fn list(call: &Call) -> Result<Reply> {
    let user = call.query.optional("startedBy")?.map_or_else(|| call.user(), Ok)?;
    call.page(&uploads::unfinished(call.tx, user)?, |upload| Ok(LISTED.show_unmasked(upload)))
}

fn status(tx: &Transaction, upload: &Record<Uploads>) -> Result<serde_json::Value> {
    let handle = upload.get(Uploads::FileHandleID);
    let parts: String = uploads::added_parts(tx, upload)?.iter().map(|added| if *added { '1' } else { '0' }).collect();
    let state = if handle.is_some() { "COMPLETED" } else { "UPLOADING" };
    let mut status = json!({ "uploadId": upload.id().to_string(), "state": state, "partsState": parts });
    if let Some(handle) = handle {
        status["resultFileHandleId"] = handle.to_string().into();
    }
    Ok(status)
}

fn own(call: &Call) -> Result<Record<Uploads>> {
    uploads::own(call.tx, call.path.required("id")?)
}

fn addresses(call: &Call) -> Result<Reply> {
    let upload = own(call)?;
    let numbers: Vec<u64> = call.body.list("partNumbers")?;
    if numbers.len() as u64 > MOST_PARTS {
        return Err(Code::InvalidValue.because(format!("partNumbers may name at most {MOST_PARTS} parts.")));
    }
    let query = uploads::address_query(call.tx, &upload)?;
    let address = |number: u64| {
        let url = format!("{}/file/v1/file/multipart/{}/part/{number}?{query}", call.root, upload.id());
        part_size(&upload, number).map(|_| json!({ "partNumber": number, "uploadPresignedUrl": url }))
    };
    Reply::ok(json!({ "partPresignedUrls": numbers.into_iter().map(address).collect::<Result<Vec<_>>>()? }))
}

fn addressed_part(call: &Call) -> Result<ExpectedPart> {
    let upload = call.path.required("id")?;
    let number = call.path.required("number")?;
    let signer = call.query.optional("signer")?.unwrap_or_default();
    ExpectedPart::admit(call.tx, upload, number, signer, call.query.optional("secret")?.unwrap_or_default())
}

fn receive(call: &Call) -> Result<Reply> {
    addressed_part(call)?.receive(call.tx, call.upload()?)?;
    Reply::BLANK
}

fn confirm(call: &Call) -> Result<Reply> {
    let upload = own(call)?;
    let number = call.path.required("number")?;
    uploads::add_part(call.tx, &upload, number, call.query.required("partMD5Hex")?)?;
    Reply::ok(json!({ "uploadId": upload.id().to_string(), "partNumber": number, "addPartState": "ADD_SUCCESS" }))
}

fn complete(call: &Call) -> Result<Reply> {
    refuse_reporter(call.tx.context.caller)?;
    let upload = own(call)?;
    let id = upload.id();
    Reply::prepared_file(
        quota::reserved_allowance(call.tx, &upload),
        move |tx, spool| Ok((uploads::join(tx, &tx.get(Uploads, id)?, spool)?, ())),
        move |tx, joined, ()| Reply::ok(status(tx, &uploads::complete(tx, tx.get(Uploads, id)?, joined)?)?),
    )
}
