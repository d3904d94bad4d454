//! Uploads in parts, as Synapse clients make them.

use sha2::{Digest, Sha256};

use super::handles::{self, ANY_BYTES, FileRules};
use crate::areas::people::is_admin;
use crate::base::calendar::DAY;
use crate::base::secret::random_secret;
use crate::base::{Code, Result};
use crate::engine::model::{Caller, Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Content, Draft, Record, Rules, Transaction};
use crate::store::blobs;

pub const UPLOADS: &str = "Uploads";
const PARTS: &str = "UploadParts";
pub const MOST_PARTS: u64 = 10_000;

pub fn set() -> EntitySet {
    EntitySet::new(UPLOADS, "Upload", "Uploads that began in the last day.")
        .numbered()
        .columns(["FileName", "ContentMD5", "Secret"].map(|name| Column::text(name).required()))
        .columns(["Size", "PartSize", "CreatedBy"].map(|name| Column::int64(name).required()))
        .columns([Column::text("ContentType").required().or(ANY_BYTES), Column::timestamp("CreatedOn")])
        .columns([Column::int64("FileHandleID")])
        .navigations([Navigation::many("Parts", PARTS, &[("ID", "UploadID")]).owning()])
        .ruled_by(&FileRules)
        .exposed(Exposure::Internal)
}

pub fn parts() -> EntitySet {
    EntitySet::new(PARTS, "UploadPart", "The parts that have arrived.")
        .key([Column::int64("UploadID"), Column::int64("Number")])
        .columns([
            Column::int64("BlobID").required(),
            Column::text("ContentMD5").required(),
            Column::flag("IsAdded", false),
        ])
        .ruled_by(&PartRules)
        .exposed(Exposure::Internal)
}

struct PartRules;

impl Rules for PartRules {
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        Ok(blobs::delete(tx.db, old.number("BlobID"))?)
    }
}

fn has_lapsed(tx: &Transaction, upload: &Record) -> bool {
    upload.number("CreatedOn") + DAY < tx.context.now
}

/// Even an empty file has one.
fn part_count(upload: &Record) -> u64 {
    upload.number("Size").unsigned_abs().div_ceil(upload.number("PartSize").unsigned_abs()).max(1)
}

pub fn part_size(upload: &Record, number: u64) -> Result<u64> {
    let (size, each, count) =
        (upload.number("Size").unsigned_abs(), upload.number("PartSize").unsigned_abs(), part_count(upload));
    if !(1..=count).contains(&number) {
        return Err(Code::InvalidValue.because(format!("The upload has parts 1 to {count}, and no part {number}.")));
    }
    Ok(each.min(size - (number - 1) * each))
}

fn part(tx: &Transaction, upload: &Record, number: u64) -> Result<Option<Record>> {
    tx.rows(PARTS).equal("UploadID", upload.id()).equal("Number", number as i64).first()
}

/// A new upload of the caller's, if its sizes are allowed.
pub fn draft(tx: &Transaction, size: u64, part_size: u64) -> Result<Draft> {
    let most = tx.context.limits.media;
    if size > most {
        return Err(Code::TooLarge.because(format!("A file may have at most {most} bytes.")));
    }
    if part_size == 0 || size.div_ceil(part_size) > MOST_PARTS {
        return Err(
            Code::InvalidValue.because(format!("partSizeBytes must be above 0, and give at most {MOST_PARTS} parts."))
        );
    }
    Ok(tx.draft(UPLOADS).with("CreatedBy", tx.context.caller.id).with("Secret", random_secret::<24>()?))
}

/// Stores a new upload, and deletes a few that have lapsed.
pub fn start(tx: &Transaction, draft: Draft) -> Result<Record> {
    let oldest = tx.rows(UPLOADS).ordered_by("CreatedOn").page(0, 4)?;
    oldest.iter().filter(|upload| has_lapsed(tx, upload)).try_for_each(|upload| tx.delete(upload))?;
    tx.insert(draft)
}

/// Keeps one of a new upload and an unfinished one of the same file: the earlier, unless it has lapsed or
/// the client `restarts`.
pub fn resume(tx: &Transaction, upload: Record, restarts: bool) -> Result<Record> {
    let same = ["CreatedBy", "ContentMD5", "FileName", "ContentType", "Size", "PartSize"];
    let same = same.iter().fold(tx.rows(UPLOADS), |rows, column| rows.equal(column, upload.get(column).clone()));
    match same.such_that("FileHandleID eq null").first()?.filter(|earlier| earlier.key() != upload.key()) {
        Some(earlier) if restarts || has_lapsed(tx, &earlier) => tx.delete(&earlier).map(|()| upload),
        Some(earlier) => tx.delete(&upload).map(|()| earlier),
        None => Ok(upload),
    }
}

/// Only its creator or an admin may continue an upload.
pub fn own(tx: &Transaction, id: i64) -> Result<Record> {
    let upload = tx.numbered(UPLOADS, id)?;
    if upload.integer("CreatedBy") != tx.context.caller.id && !is_admin(tx) {
        return Err(Code::Forbidden.because(format!("Upload {id} is someone else's.")));
    }
    Ok(upload)
}

/// Whether each part has been added, in order.
pub fn added_parts(tx: &Transaction, upload: &Record) -> Result<Vec<bool>> {
    let mut added = vec![!upload.get("FileHandleID").is_null(); part_count(upload) as usize];
    for part in tx.related(upload, "Parts")?.iter().filter(|part| part.flag("IsAdded")) {
        added[part.number("Number") as usize - 1] = true;
    }
    Ok(added)
}

/// A part that its sender is allowed to send.
pub struct ExpectedPart {
    upload: Record,
    number: u64,
    pub size: u64,
}

impl ExpectedPart {
    /// The upload's secret stands in for credentials.
    pub fn admit(tx: &Transaction, upload: Record, number: u64, secret: &str) -> Result<Self> {
        // Digests are compared, so that the time taken reveals nothing of the secret.
        let is_known = Sha256::digest(secret) == Sha256::digest(upload.string("Secret"));
        if !is_known || has_lapsed(tx, &upload) || !upload.get("FileHandleID").is_null() {
            return Err(Code::Forbidden.because("This address is not valid, or no longer is. Start the upload again."));
        }
        Ok(Self { size: part_size(&upload, number)?, upload, number })
    }

    /// Replaces any earlier copy of the part.
    pub fn receive(self, tx: &Transaction, content: &Content) -> Result<()> {
        let Self { upload, number, size } = self;
        let length = content.length(tx.db)?;
        if length != size {
            return Err(Code::InvalidValue.because(format!("Part {number} must have {size} bytes, and {length} came.")));
        }
        part(tx, &upload, number)?.iter().try_for_each(|earlier| tx.delete(earlier))?;
        let (blob, digest) = handles::store_bytes(tx, content.reader(tx.db)?, length)?;
        let part = tx.draft(PARTS).with("UploadID", upload.id()).with("Number", number as i64);
        tx.insert(part.with("BlobID", blob).with("ContentMD5", digest)).map(drop)
    }
}

/// Accepts a part that has arrived with the digest that the client expects.
pub fn add_part(tx: &Transaction, upload: &Record, number: u64, digest: &str) -> Result<()> {
    let missing = || Code::InvalidValue.because(format!("Part {number} has not arrived."));
    let part = part(tx, upload, number)?.ok_or_else(missing)?;
    if !digest.eq_ignore_ascii_case(part.string("ContentMD5")) {
        return Err(
            Code::InvalidValue.because(format!("Part {number} arrived with another MD5 digest. Send it again."))
        );
    }
    tx.update(&part, part.edit().with("IsAdded", true)).map(drop)
}

/// Joins the parts into a file handle, unless that has been done.
pub fn complete(tx: &Transaction, upload: Record) -> Result<Record> {
    if !upload.get("FileHandleID").is_null() {
        return Ok(upload);
    }
    let parts = tx.rows(PARTS).equal("UploadID", upload.id()).equal("IsAdded", true).all()?;
    let added = parts.len() as u64;
    let wanted = part_count(&upload);
    if added != wanted {
        return Err(Code::InvalidValue.because(format!("Only {added} of the {wanted} parts have been added.")));
    }
    let bytes = blobs::reader(tx.db, parts.iter().map(|part| part.number("BlobID")).collect());
    let size = upload.number("Size").unsigned_abs();
    // The handle is the uploader's even if an admin completes it.
    let uploader = Caller { id: upload.integer("CreatedBy"), ..tx.context.caller.clone() };
    let handle = tx.acting_as(&uploader, |tx| {
        handles::create(tx, upload.string("FileName"), upload.string("ContentType"), bytes, size)
    })?;
    if handle.get("ContentMD5") != upload.get("ContentMD5") {
        return Err(Code::InvalidValue.because("The parts together do not have the digest in contentMD5Hex."));
    }
    parts.iter().try_for_each(|part| tx.delete(part))?;
    tx.update(&upload, upload.edit().with("FileHandleID", handle.id()))
}
