//! File handles: stored bytes, or a link to bytes elsewhere. A handle never changes and is never deleted.

use std::io::Read;

use md5::{Digest, Md5};
use serde_json::Value as Json;
use url::Url;

use super::tables::FileHandles;
use crate::areas::people::is_admin;
use crate::areas::people::role::OVERSEERS;
use crate::areas::shapes::{Mapping, concrete_type, field};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Col, Declaration, Fits, Kind, Table, Text};
use crate::engine::write::{Draft, Record, Rule, Transaction};
use crate::store::{self, blobs};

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
    FileHandles::declaration().ruled_by(FileMetadata).read_by(OVERSEERS)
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

/// Only its creator may attach a handle or fetch it by its id.
pub fn own(tx: &Transaction, id: i64) -> Result<Record<FileHandles>> {
    let handle = tx.get(FileHandles, id)?;
    if is_admin(tx) || Some(handle.get(FileHandles::CreatedBy)) == tx.context.caller.id {
        return Ok(handle);
    }
    Err(Code::Forbidden.because(format!("Only its creator may use file handle {id}.")))
}

/// Stores `length` bytes as a new handle of the caller's.
pub fn create(
    tx: &Transaction,
    name: &str,
    content_type: &str,
    bytes: impl Read,
    length: u64,
) -> Result<Record<FileHandles>> {
    let (blob, digest) = store_bytes(tx, bytes, length)?;
    let handle = tx
        .draft(FileHandles)
        .with(FileHandles::FileName, name)
        .with(FileHandles::ContentType, content_type)
        .with(FileHandles::BlobID, blob);
    tx.insert(
        handle
            .with(FileHandles::ContentMD5, digest)
            .with(FileHandles::ContentSize, length as i64)
            .with(FileHandles::CreatedBy, tx.context.caller.user()?),
    )
}

/// Returns the blob's id and its MD5 digest.
pub fn store_bytes(tx: &Transaction, bytes: impl Read, length: u64) -> store::Result<(i64, String)> {
    let mut digesting = Digesting(bytes, Md5::new());
    let blob = blobs::put(tx.db, &mut digesting, length)?;
    Ok((blob, digesting.1.finalize().iter().map(|byte| format!("{byte:02x}")).collect()))
}

struct Digesting<R>(R, Md5);

impl<R: Read> Read for Digesting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer).inspect(|length| self.1.update(&buffer[..*length]))
    }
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
