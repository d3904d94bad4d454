//! File handles: stored bytes, or a link to bytes elsewhere. A handle's bytes never change.

use serde_json::Value as Json;
use url::Url;

use super::tables::{FileHandles, Uploads};
use crate::areas::people::is_admin;
use crate::areas::people::role::OVERSEERS;
use crate::areas::shapes::{Mapping, concrete_type, field};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Col, Declaration, Fits, Kind, Table, Text};
use crate::engine::write::{Content, Draft, Record, Rule, Transaction};
use crate::store::blobs;

/// Synapse clients expect one, though the only storage is the tenant's database.
pub const STORAGE_LOCATION: i64 = 1;
/// A redirect to one of these cannot run a script in this server's origin.
const LINK_SCHEMES: [&str; 8] = ["http", "https", "ftp", "ftps", "sftp", "s3", "gs", "file"];
const LONGEST_LINK: usize = 4_096;

pub const HANDLE: Mapping<FileHandles> = Mapping(&[
    field::id("id", FileHandles::ID),
    field::etag(),
    field::plain("fileName", FileHandles::FileName),
    field::plain("contentType", FileHandles::ContentType),
    field::plain("contentMd5", FileHandles::ContentMD5),
    field::plain("contentSize", FileHandles::ContentSize),
    field::id("createdBy", FileHandles::CreatedBy),
    field::plain("createdOn", FileHandles::CreatedOn),
]);

pub(super) fn set() -> Declaration<FileHandles> {
    FileHandles::declaration().ruled_by(FileMetadata).ruled_by(FileBytes).read_by(OVERSEERS)
}

struct FileMetadata;

impl Rule<FileHandles> for FileMetadata {
    const SUMMARY: &str = "A file has a name and a media type, and any digest is an MD5 in lower case.";

    fn before_write(
        &self,
        _: &Transaction,
        _: Option<&Record<FileHandles>>,
        new: &mut Draft<FileHandles>,
    ) -> Result<()> {
        check_metadata(new, FileHandles::FileName, FileHandles::ContentType, FileHandles::ContentMD5)
    }
}

struct FileBytes;

impl Rule<FileHandles> for FileBytes {
    const SUMMARY: &str = "A handle's bytes are deleted with it, and so is the upload that made it.";

    fn before_delete(&self, tx: &Transaction, old: &Record<FileHandles>) -> Result<()> {
        forget_upload(tx, old)?;
        Ok(old.get(FileHandles::BlobID).map_or(Ok(()), |blob| blobs::delete(tx.db, blob))?)
    }
}

/// Checks what describes a file, in a handle or in an upload, and puts its digest in lower case.
pub(super) fn check_metadata<S: Table, K: Kind<Base = Text>>(
    new: &mut Draft<S>,
    name: Col<S, Text>,
    content_type: Col<S, Text>,
    digest: Col<S, K>,
) -> Result<()>
where
    String: Fits<K>,
{
    new.check_text(name, 256)?;
    new.check_text(content_type, 256)?;
    let content_type = new.needed(content_type)?;
    if !content_type.contains('/') || !content_type.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return Err(Code::InvalidValue.because("contentType must be a media type such as text/csv."));
    }
    if let Some(given) = new.get(digest) {
        if given.len() != 32 || !given.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Code::InvalidValue.because("An MD5 digest is 32 hexadecimal digits."));
        }
        new.put(digest, given.to_ascii_lowercase());
    }
    Ok(())
}

/// The blob that holds a file's bytes, and its length. A link has none.
pub fn blob(handle: &Record<FileHandles>) -> Option<(i64, u64)> {
    let length = handle.get(FileHandles::ContentSize).unwrap_or_default().unsigned_abs();
    Some((handle.get(FileHandles::BlobID)?, length))
}

pub fn is_link(handle: &Record<FileHandles>) -> bool {
    handle.get(FileHandles::BlobID).is_none()
}

/// A link's address in a form that a header can hold. It is stored as it was given.
pub fn location(link: &Record<FileHandles>) -> String {
    Url::parse(link.get(FileHandles::ExternalURL).unwrap_or_default()).map(String::from).unwrap_or_default()
}

/// Only its creator or an admin may attach a handle, fetch it by its id or delete it.
pub fn own(tx: &Transaction, id: i64) -> Result<Record<FileHandles>> {
    let handle = tx.get(FileHandles, id)?;
    if is_released(&handle) {
        return Err(
            Code::NotFound.because(format!("FileHandle {id} has been deleted. Only submissions keep its file."))
        );
    }
    if is_admin(tx) || Some(handle.get(FileHandles::CreatedBy)) == tx.context.caller.id {
        return Ok(handle);
    }
    Err(Code::Forbidden.because(format!("Only its creator may use file handle {id}.")))
}

/// Stores the bytes as a new handle of the caller's.
pub fn create(tx: &Transaction, name: &str, content_type: &str, content: &Content) -> Result<Record<FileHandles>> {
    tx.insert(draft(tx, name, content_type, content)?)
}

/// Stores the bytes, and returns the handle that is to hold them.
pub fn draft(tx: &Transaction, name: &str, content_type: &str, content: &Content) -> Result<Draft<FileHandles>> {
    Ok(tx
        .draft(FileHandles)
        .with(FileHandles::FileName, name)
        .with(FileHandles::ContentType, content_type)
        .with(FileHandles::ContentMD5, content.md5(tx.db)?)
        .with(FileHandles::ContentSize, content.length(tx.db)? as i64)
        .with(FileHandles::BlobID, content.put(tx.db)?)
        .with(FileHandles::CreatedBy, tx.context.caller.user()?))
}

pub fn is_released(handle: &Record<FileHandles>) -> bool {
    handle.get(FileHandles::ReleasedOn).is_some()
}

/// Takes a handle from its creator as deleting would, and leaves its bytes to the rows that use it.
pub fn release(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    forget_upload(tx, handle)?;
    let released = handle.edit().with(FileHandles::ReleasedOn, tx.context.now).without(FileHandles::ExpiresOn);
    tx.update(handle, released).map(drop)
}

fn forget_upload(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    tx.rows(Uploads).equal(Uploads::FileHandleID, handle.id()).delete_all()
}

/// A link's address, checked.
pub struct Link<'a> {
    given: &'a str,
    url: Url,
}

impl<'a> Link<'a> {
    pub fn parse(given: &'a str) -> Result<Self> {
        let is_allowed =
            |url: &Url| LINK_SCHEMES.contains(&url.scheme()) && url.as_str().len().max(given.len()) <= LONGEST_LINK;
        let url = Url::parse(given).ok().filter(is_allowed).filter(|_| !given.contains(char::is_control));
        url.map(|url| Self { given, url }).ok_or_else(|| {
            let schemes = LINK_SCHEMES.join(", ");
            Code::InvalidValue.because(format!(
                "externalURL must be a whole address ({schemes}) of at most {LONGEST_LINK} bytes, not '{}'.",
                excerpt(given)
            ))
        })
    }

    /// A new handle of the caller's. Its name defaults to the last segment of the address.
    pub fn draft(&self, tx: &Transaction, name: Option<&str>) -> Result<Draft<FileHandles>> {
        let last_segment = || self.url.path_segments()?.rfind(|segment| !segment.is_empty());
        Ok(tx
            .draft(FileHandles)
            .with(FileHandles::ExternalURL, self.given)
            .with(FileHandles::FileName, name.or_else(last_segment).unwrap_or("link"))
            .with(FileHandles::CreatedBy, tx.context.caller.user()?))
    }
}

/// Whoever knows a link's address can fetch the file, so it is included only `with_address`.
pub fn document(handle: &Record<FileHandles>, with_address: bool) -> Json {
    let mut json = HANDLE.show_unmasked(handle);
    if is_link(handle) {
        json["concreteType"] = concrete_type("file.ExternalFileHandle").into();
        if with_address {
            json["externalURL"] = handle.get(FileHandles::ExternalURL).into();
        }
    } else {
        json["concreteType"] = concrete_type("file.S3FileHandle").into();
        json["storageLocationId"] = STORAGE_LOCATION.into();
    }
    json
}
