//! File handles: stored bytes, or a link to bytes elsewhere. A handle never changes and is never deleted.

use std::io::Read;

use md5::{Digest, Md5};
use serde_json::Value as Json;
use url::Url;

use crate::areas::people::is_admin;
use crate::areas::people::role::OVERSEERS;
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::{Shape, concrete_type};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};
use crate::store::{self, blobs};

const SET: &str = "FileHandles";
pub const ANY_BYTES: &str = "application/octet-stream";
/// Synapse clients expect one, and we have only the tenant's own database.
pub const STORAGE_LOCATION: i64 = 1;
/// A browser that is redirected to one of these runs nothing of ours.
const LINK_SCHEMES: [&str; 8] = ["http", "https", "ftp", "ftps", "sftp", "s3", "gs", "file"];
const LONGEST_LINK: usize = 4_096;

pub const HANDLE: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Plain("fileName", "FileName"),
    Plain("contentType", "ContentType"),
    Plain("contentMd5", "ContentMD5"),
    Plain("contentSize", "ContentSize"),
    Id("createdBy", "CreatedBy"),
    Plain("createdOn", "CreatedOn"),
]);

pub fn set() -> EntitySet {
    EntitySet::new(SET, "FileHandle", "What is known of each uploaded or linked file, without its bytes.")
        .numbered()
        .columns([Column::text("FileName").required(), Column::text("ContentType").required().or(ANY_BYTES)])
        .columns([Column::text("ContentMD5"), Column::int64("ContentSize")])
        .columns([Column::int64("CreatedBy").required().computed(), Column::timestamp("CreatedOn")])
        .columns([Column::int64("BlobID").hidden(), Column::text("ExternalURL").hidden()])
        .navigations([Navigation::many("Entities", "Entities", &[("ID", "FileHandleID")])])
        .ruled_by(&FileRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
}

/// For whatever has a `FileName`, a `ContentType` and a `ContentMD5`.
pub struct FileRules;

impl Rules for FileRules {
    fn before_write(&self, _tx: &Transaction, _old: Option<&Record>, new: &mut Draft) -> Result<()> {
        ["FileName", "ContentType"].iter().try_for_each(|column| new.check_text(column, 256))?;
        let (content_type, digest) = (new.string("ContentType"), new.string("ContentMD5"));
        if !content_type.contains('/') || !content_type.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            return Err(Code::InvalidValue.because("contentType must be a media type such as text/csv."));
        }
        if !new.get("ContentMD5").is_null() {
            if digest.len() != 32 || !digest.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                return Err(Code::InvalidValue.because("An MD5 digest is 32 hexadecimal digits."));
            }
            new.put("ContentMD5", digest.to_ascii_lowercase());
        }
        Ok(())
    }
}

pub fn is_link(handle: &Record) -> bool {
    handle.get("BlobID").is_null()
}

/// A link's address as a header can hold it. It is stored as it was given.
pub fn location(link: &Record) -> String {
    Url::parse(link.string("ExternalURL")).map(String::from).unwrap_or_default()
}

/// A link's address is as good as its bytes, so it is shown only `with_address`.
pub fn show(handle: &Record, with_address: bool) -> Json {
    let mut json = HANDLE.show(handle);
    json["concreteType"] =
        concrete_type(if is_link(handle) { "file.ExternalFileHandle" } else { "file.S3FileHandle" }).into();
    match is_link(handle) {
        true if with_address => json["externalURL"] = handle.string("ExternalURL").into(),
        true => {}
        false => json["storageLocationId"] = STORAGE_LOCATION.into(),
    }
    json
}

/// Only its creator may attach a handle or fetch it by its id.
pub fn own(tx: &Transaction, id: i64) -> Result<Record> {
    let handle = tx.numbered(SET, id)?;
    if is_admin(tx) || handle.integer("CreatedBy") == tx.context.caller.id {
        return Ok(handle);
    }
    Err(Code::Forbidden.because(format!("Only its creator may use file handle {id}.")))
}

/// Stores `length` bytes as a new handle of the caller's.
pub fn create(tx: &Transaction, name: &str, content_type: &str, bytes: impl Read, length: u64) -> Result<Record> {
    let (blob, digest) = store_bytes(tx, bytes, length)?;
    let handle = tx.draft(SET).with("FileName", name).with("ContentType", content_type).with("BlobID", blob);
    tx.insert(
        handle.with("ContentMD5", digest).with("ContentSize", length as i64).with("CreatedBy", tx.context.caller.id),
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
    pub fn draft(&self, tx: &Transaction, name: Option<&str>) -> Draft {
        let last_segment = || self.url.path_segments()?.rfind(|segment| !segment.is_empty());
        tx.draft(SET)
            .with("ExternalURL", self.given)
            .with("FileName", name.or_else(last_segment).unwrap_or("link"))
            .with("CreatedBy", tx.context.caller.id)
    }
}
