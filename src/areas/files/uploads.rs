//! Uploads in parts, as Synapse clients make them.

use std::io::{self, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

use super::handles;
use super::tables::{FileHandles, UploadParts, Uploads};
use crate::areas::people::is_admin;
use crate::areas::people::signatures::{self, Signer};
use crate::base::calendar::DAY;
use crate::base::secret::random_secret;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Content, Draft, Lookup, Record, Rule, Transaction};
use crate::store::blobs;

pub const MOST_PARTS: u64 = 10_000;

pub(super) fn set() -> Declaration<Uploads> {
    Uploads::declaration().ruled_by(UploadMetadata).internal()
}

pub(super) fn parts() -> Declaration<UploadParts> {
    UploadParts::declaration().ruled_by(PartBytes).internal()
}

struct UploadMetadata;

impl Rule<Uploads> for UploadMetadata {
    const SUMMARY: &str = "An upload describes its file as a file handle must.";

    fn before_write(&self, _tx: &Transaction, _old: Option<&Record<Uploads>>, new: &mut Draft<Uploads>) -> Result<()> {
        handles::check_metadata(new, Uploads::FileName, Uploads::ContentType, Uploads::ContentMD5)
    }
}

struct PartBytes;

impl Rule<UploadParts> for PartBytes {
    const SUMMARY: &str = "A part's bytes are deleted with it.";

    fn before_delete(&self, tx: &Transaction, old: &Record<UploadParts>) -> Result<()> {
        // Thousands of parts can go at once, so even a short one is left to the background.
        Ok(blobs::discard(tx.db, old.get(UploadParts::BlobID))?)
    }
}

pub(super) fn lapses_at(upload: &Record<Uploads>) -> i64 {
    upload.get(Uploads::CreatedOn) + DAY + 1
}

pub(super) fn has_lapsed(tx: &Transaction, upload: &Record<Uploads>) -> bool {
    lapses_at(upload) <= tx.context.now
}

/// Even an empty file has one.
fn part_count(upload: &Record<Uploads>) -> u64 {
    upload.get(Uploads::Size).unsigned_abs().div_ceil(upload.get(Uploads::PartSize).unsigned_abs()).max(1)
}

pub fn part_size(upload: &Record<Uploads>, number: u64) -> Result<u64> {
    let count = part_count(upload);
    if !(1..=count).contains(&number) {
        return Err(Code::InvalidValue.because(format!("The upload has parts 1 to {count}, and no part {number}.")));
    }
    let each = upload.get(Uploads::PartSize).unsigned_abs();
    Ok(each.min(upload.get(Uploads::Size).unsigned_abs() - (number - 1) * each))
}

fn part(tx: &Transaction, upload: &Record<Uploads>, number: u64) -> Result<Option<Record<UploadParts>>> {
    tx.find(UploadParts, (upload.id(), number as i64))
}

/// A new upload of the caller's, if its sizes are allowed.
pub fn draft(tx: &Transaction, size: u64, part_size: u64) -> Result<Draft<Uploads>> {
    let most = tx.context.limits.media;
    if size > most {
        return Err(Code::TooLarge.because(format!("A file may have at most {most} bytes.")));
    }
    if part_size == 0 || size.div_ceil(part_size) > MOST_PARTS {
        return Err(
            Code::InvalidValue.because(format!("partSizeBytes must be above 0, and give at most {MOST_PARTS} parts."))
        );
    }
    Ok(tx
        .draft(Uploads)
        .with(Uploads::CreatedBy, tx.context.caller.user()?)
        .with(Uploads::Secret, random_secret::<24>()?))
}

/// Keeps one of a new upload and an unfinished one of the same file: the earlier, unless it has lapsed or
/// the client `restarts`.
pub fn resume(tx: &Transaction, upload: Record<Uploads>, restarts: bool) -> Result<Record<Uploads>> {
    let same = tx
        .rows(Uploads)
        .equal(Uploads::CreatedBy, upload.get(Uploads::CreatedBy))
        .equal(Uploads::ContentMD5, upload.get(Uploads::ContentMD5))
        .equal(Uploads::FileName, upload.get(Uploads::FileName))
        .equal(Uploads::ContentType, upload.get(Uploads::ContentType))
        .equal(Uploads::Size, upload.get(Uploads::Size))
        .equal(Uploads::PartSize, upload.get(Uploads::PartSize));
    match same.filter(Uploads::FileHandleID.is_null()).first()?.filter(|earlier| earlier.key() != upload.key()) {
        Some(earlier) if restarts || has_lapsed(tx, &earlier) => tx.delete(&earlier).map(|()| upload),
        Some(earlier) => tx.delete(&upload).map(|()| earlier),
        None => Ok(upload),
    }
}

/// Only its creator or an admin may continue an upload.
pub fn own(tx: &Transaction, id: i64) -> Result<Record<Uploads>> {
    let upload = tx.get(Uploads, id)?;
    if Some(upload.get(Uploads::CreatedBy)) != tx.context.caller.id && !is_admin(tx) {
        return Err(Code::Forbidden.because(format!("Upload {id} is someone else's.")));
    }
    Ok(upload)
}

/// The uploads that count against a user's quota, newest first. Only they or an admin may ask.
pub fn unfinished<'a>(tx: &'a Transaction, user: i64) -> Result<Lookup<'a, Uploads>> {
    if Some(user) != tx.context.caller.id && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only an admin may list someone else's uploads."));
    }
    let own = tx.rows(Uploads).equal(Uploads::CreatedBy, user);
    Ok(own.filter(Uploads::FileHandleID.is_null()).order_by_descending(Uploads::ID))
}

/// Whether each part has been added, in order.
pub fn added_parts(tx: &Transaction, upload: &Record<Uploads>) -> Result<Vec<bool>> {
    let mut added = vec![upload.get(Uploads::FileHandleID).is_some(); part_count(upload) as usize];
    for part in tx.related(upload, Uploads::Parts)?.iter().filter(|part| part.get(UploadParts::IsAdded)) {
        added[part.get(UploadParts::Number) as usize - 1] = true;
    }
    Ok(added)
}

/// The query of an address for the upload's parts, which lasts as long as the caller's credential does.
pub fn address_query(tx: &Transaction, upload: &Record<Uploads>) -> Result<String> {
    let signer = Signer::of(tx.context.caller)?.prove(tx, &claim(upload))?;
    Ok(format!("signer={signer}&secret={}", upload.get(Uploads::Secret)))
}

fn claim(upload: &Record<Uploads>) -> String {
    format!("upload {}", upload.id())
}

/// A part that its sender is allowed to send.
pub struct ExpectedPart {
    pub upload: Record<Uploads>,
    number: u64,
    pub size: u64,
}

impl ExpectedPart {
    /// What [`address_query`] gave stands in for credentials.
    pub fn admit(tx: &Transaction, upload: i64, number: u64, signer: &str, secret: &str) -> Result<Self> {
        let is_open = |upload: &Record<Uploads>| {
            // Digests are compared, so that the time taken reveals nothing of the secret.
            let is_known = Sha256::digest(secret) == Sha256::digest(upload.get(Uploads::Secret));
            is_known && !has_lapsed(tx, upload) && upload.get(Uploads::FileHandleID).is_none()
        };
        let Some(upload) = tx.find(Uploads, upload)?.filter(is_open) else {
            return Err(Code::Forbidden.because("This address is not valid, or no longer is. Start the upload again."));
        };
        if signatures::verify(tx, &claim(&upload), signer)?.is_none() {
            return Err(Code::Unauthorized.because(match signer {
                "" => "This address is tied to no credential. It may be from before an upgrade, so ask for a new one.",
                _ => "The credential that this address was made under is not valid. Sign in, and ask for a new one.",
            }));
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
        let digest = content.md5(tx.db)?;
        let blob = content.put(tx.db)?;
        let part =
            tx.draft(UploadParts).with(UploadParts::UploadID, upload.id()).with(UploadParts::Number, number as i64);
        tx.insert(part.with(UploadParts::BlobID, blob).with(UploadParts::ContentMD5, digest)).map(drop)
    }
}

/// Accepts a part that has arrived with the digest that the client expects.
pub fn add_part(tx: &Transaction, upload: &Record<Uploads>, number: u64, digest: &str) -> Result<()> {
    let missing = || Code::InvalidValue.because(format!("Part {number} has not arrived."));
    let part = part(tx, upload, number)?.ok_or_else(missing)?;
    if !digest.eq_ignore_ascii_case(part.get(UploadParts::ContentMD5)) {
        return Err(
            Code::InvalidValue.because(format!("Part {number} arrived with another MD5 digest. Send it again."))
        );
    }
    tx.update(&part, part.edit().with(UploadParts::IsAdded, true)).map(drop)
}

/// Copies the parts into one temporary file in `folder`. An upload that is complete has none left.
pub fn join(tx: &Transaction, upload: &Record<Uploads>, folder: &Path) -> Result<Content> {
    let parts =
        tx.rows(UploadParts).equal(UploadParts::UploadID, upload.id()).equal(UploadParts::IsAdded, true).all()?;
    let added = parts.len() as u64;
    let wanted = part_count(upload);
    if added != wanted && upload.get(Uploads::FileHandleID).is_none() {
        return Err(Code::InvalidValue.because(format!("Only {added} of the {wanted} parts have been added.")));
    }
    let bytes = blobs::reader(tx.db, parts.iter().map(|part| part.get(UploadParts::BlobID)).collect());
    let mut file = tempfile::tempfile_in(folder)?;
    io::copy(&mut BufReader::with_capacity(blobs::CHUNK as usize, bytes), &mut file)?;
    Ok(Content::File(file.into()))
}

/// Makes a file handle of the joined parts, unless that has been done.
pub fn complete(tx: &Transaction, upload: Record<Uploads>, joined: &Content) -> Result<Record<Uploads>> {
    if upload.get(Uploads::FileHandleID).is_some() {
        return Ok(upload);
    }
    let handle = handles::draft(tx, upload.get(Uploads::FileName), upload.get(Uploads::ContentType), joined)?;
    if handle.get(FileHandles::ContentMD5) != Some(upload.get(Uploads::ContentMD5)) {
        return Err(Code::InvalidValue.because("The parts together do not have the digest in contentMD5Hex."));
    }
    // The handle is the uploader's even if an admin completes it.
    let handle = tx.insert(handle.with(FileHandles::CreatedBy, upload.get(Uploads::CreatedBy)))?;
    tx.rows(UploadParts).equal(UploadParts::UploadID, upload.id()).delete_all()?;
    tx.update(&upload, upload.edit().with(Uploads::FileHandleID, handle.id()))
}
