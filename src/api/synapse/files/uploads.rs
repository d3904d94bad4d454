//! Uploads in parts.

use serde_json::json;
use sha2::{Digest, Sha256};

use super::entities::in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::handles::{self, STORAGE_LOCATION};
use crate::areas::files::uploads::{MOST_PARTS, PARTS, UPLOADS, has_lapsed, part, part_count, part_size};
use crate::areas::people::grants::{self, READ};
use crate::areas::people::is_admin;
use crate::areas::shapes::Field::Plain;
use crate::areas::shapes::{Shape, concrete_type};
use crate::base::secret::random_secret;
use crate::base::{Code, Result};
use crate::engine::model::Caller;
use crate::engine::write::{Record, Transaction};
use crate::store::blobs;

pub const REQUEST: Shape = Shape(&[
    Plain("fileName", "FileName"),
    Plain("contentType", "ContentType"),
    Plain("contentMD5Hex", "ContentMD5"),
    Plain("fileSizeBytes", "Size"),
    Plain("partSizeBytes", "PartSize"),
]);

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/file/v1/entity/{id}/uploadDestination", destination),
        Route::post("/file/v1/file/multipart", start),
        Route::ask("/file/v1/file/multipart/{id}/presigned/url/batch", addresses),
        Route::put("/file/v1/file/multipart/{id}/part/{number}", receive)
            .uploading(|call| addressed_part(call).map(|(_, _, size)| size))
            .open(),
        Route::put("/file/v1/file/multipart/{id}/add/{number}", confirm),
        Route::put("/file/v1/file/multipart/{id}/complete", complete),
    ]
}

pub fn destination(call: &Call) -> Result<Reply> {
    grants::require(call.tx, &in_path(call)?, READ)?;
    let kind = concrete_type("file.S3UploadDestination");
    Reply::ok(json!({ "concreteType": kind, "storageLocationId": STORAGE_LOCATION, "uploadType": "S3" }))
}

pub fn start(call: &Call) -> Result<Reply> {
    let (tx, most) = (call.tx, call.tx.context.limits.media);
    let (size, part_size): (u64, u64) = (call.body.required("fileSizeBytes")?, call.body.required("partSizeBytes")?);
    if size > most {
        return Err(Code::TooLarge.because(format!("A file may have at most {most} bytes.")));
    }
    if part_size == 0 || size.div_ceil(part_size) > MOST_PARTS {
        return Err(
            Code::InvalidValue.because(format!("partSizeBytes must be above 0, and give at most {MOST_PARTS} parts."))
        );
    }
    let oldest = tx.rows(UPLOADS).ordered_by("CreatedOn").page(0, 4)?;
    oldest.iter().filter(|upload| has_lapsed(tx, upload)).try_for_each(|upload| tx.delete(upload))?;

    let draft = tx.draft(UPLOADS).with("CreatedBy", call.user()?).with("Secret", random_secret::<24>()?);
    let upload = tx.insert(REQUEST.fill(draft, call.body)?)?;
    let same = ["CreatedBy", "ContentMD5", "FileName", "ContentType", "Size", "PartSize"];
    let same = same.iter().fold(tx.rows(UPLOADS), |rows, column| rows.equal(column, upload.get(column).clone()));
    let unfinished = same.such_that("FileHandleID eq null").first()?.filter(|earlier| earlier.key() != upload.key());
    let restarts = call.query.optional("forceRestart")?.unwrap_or(false);
    let upload = match unfinished {
        Some(earlier) if restarts || has_lapsed(tx, &earlier) => tx.delete(&earlier).map(|()| upload)?,
        Some(earlier) => tx.delete(&upload).map(|()| earlier)?,
        None => upload,
    };
    Reply::created(status(tx, &upload)?)
}

pub fn status(tx: &Transaction, upload: &Record) -> Result<serde_json::Value> {
    let handle = upload.integer("FileHandleID");
    let mut parts = vec![if handle.is_some() { '1' } else { '0' }; part_count(upload) as usize];
    for part in tx.related(upload, "Parts")?.iter().filter(|part| part.flag("IsAdded")) {
        parts[part.number("Number") as usize - 1] = '1';
    }
    let state = if handle.is_some() { "COMPLETED" } else { "UPLOADING" };
    let mut status =
        json!({ "uploadId": upload.id().to_string(), "state": state, "partsState": String::from_iter(parts) });
    if let Some(handle) = handle {
        status["resultFileHandleId"] = handle.to_string().into();
    }
    Ok(status)
}

pub fn own(call: &Call) -> Result<Record> {
    let upload = call.record(UPLOADS, "id")?;
    if upload.number("CreatedBy") != call.user()? && !is_admin(call.tx) {
        return Err(Code::Forbidden.because(format!("Upload {} is someone else's.", upload.id())));
    }
    Ok(upload)
}

pub fn addresses(call: &Call) -> Result<Reply> {
    let upload = own(call)?;
    let numbers: Vec<u64> = call.body.list("partNumbers")?;
    if numbers.len() as u64 > MOST_PARTS {
        return Err(Code::InvalidValue.because(format!("partNumbers may name at most {MOST_PARTS} parts.")));
    }
    let address = |number: u64| {
        let (root, id, secret) = (call.root, upload.id(), upload.string("Secret"));
        let url = format!("{root}/file/v1/file/multipart/{id}/part/{number}?secret={secret}");
        part_size(&upload, number).map(|_| json!({ "partNumber": number, "uploadPresignedUrl": url }))
    };
    Reply::ok(json!({ "partPresignedUrls": numbers.into_iter().map(address).collect::<Result<Vec<_>>>()? }))
}

/// The upload, the part's number and its size. The secret in the address stands in for credentials.
pub fn addressed_part(call: &Call) -> Result<(Record, u64, u64)> {
    let (upload, number) = (call.record(UPLOADS, "id")?, call.path.required("number")?);
    let sent: &str = call.query.optional("secret")?.unwrap_or_default();
    // Comparing digests takes a time that says nothing of the secret.
    let is_known = Sha256::digest(sent) == Sha256::digest(upload.string("Secret"));
    if !is_known || has_lapsed(call.tx, &upload) || !upload.get("FileHandleID").is_null() {
        return Err(Code::Forbidden.because("This address is not valid, or no longer is. Start the upload again."));
    }
    part_size(&upload, number).map(|size| (upload, number, size))
}

pub fn receive(call: &Call) -> Result<Reply> {
    let (tx, (upload, number, size), content) = (call.tx, addressed_part(call)?, call.upload()?);
    let length = content.length(tx.db)?;
    if length != size {
        return Err(Code::InvalidValue.because(format!("Part {number} must have {size} bytes, and {length} came.")));
    }
    part(tx, &upload, number)?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    let (blob, digest) = handles::store_bytes(tx, content.reader(tx.db)?, length)?;
    let part = tx.draft(PARTS).with("UploadID", upload.id()).with("Number", number as i64);
    tx.insert(part.with("BlobID", blob).with("ContentMD5", digest))?;
    Reply::BLANK
}

pub fn confirm(call: &Call) -> Result<Reply> {
    let (upload, number, digest) =
        (own(call)?, call.path.required("number")?, call.query.required::<&str>("partMD5Hex")?);
    let part = part(call.tx, &upload, number)?;
    let part = part.ok_or_else(|| Code::InvalidValue.because(format!("Part {number} has not arrived.")))?;
    if !digest.eq_ignore_ascii_case(part.string("ContentMD5")) {
        return Err(
            Code::InvalidValue.because(format!("Part {number} arrived with another MD5 digest. Send it again."))
        );
    }
    call.tx.update(&part, part.edit().with("IsAdded", true))?;
    Reply::ok(json!({ "uploadId": upload.id().to_string(), "partNumber": number, "addPartState": "ADD_SUCCESS" }))
}

pub fn complete(call: &Call) -> Result<Reply> {
    let (tx, mut upload) = (call.tx, own(call)?);
    if upload.get("FileHandleID").is_null() {
        let parts = tx.rows(PARTS).equal("UploadID", upload.id()).equal("IsAdded", true).all()?;
        let (added, wanted) = (parts.len() as u64, part_count(&upload));
        if added != wanted {
            return Err(Code::InvalidValue.because(format!("Only {added} of the {wanted} parts have been added.")));
        }
        let bytes = blobs::reader(tx.db, parts.iter().map(|part| part.number("BlobID")).collect());
        let (name, content_type) = (upload.string("FileName"), upload.string("ContentType"));
        // The handle is the uploader's even if an admin completes it.
        let uploader = Caller { id: upload.integer("CreatedBy"), ..tx.context.caller.clone() };
        let size = upload.number("Size").unsigned_abs();
        let handle = tx.acting_as(&uploader, |tx| handles::create(tx, name, content_type, bytes, size))?;
        if handle.get("ContentMD5") != upload.get("ContentMD5") {
            return Err(Code::InvalidValue.because("The parts together do not have the digest in contentMD5Hex."));
        }
        parts.iter().try_for_each(|part| tx.delete(part))?;
        upload = tx.update(&upload, upload.edit().with("FileHandleID", handle.id()))?;
    }
    Reply::ok(status(tx, &upload)?)
}
