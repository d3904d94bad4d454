//! Contents, their revisions, and the version key that guards an edit.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json};

use super::error::{forbidden, invalid, stale_key};
use super::saving::save;
use super::tables::{ContentRevisions, Contents, Contributions, Status};
use super::visibility;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Col, Declaration, Table, Text};
use crate::engine::write::{Draft, Record, Transaction};

/// The fields of a content, by their names in a request.
pub type Fields = Map<String, Json>;

/// A field that has a column of its own. All the others are stored together in `Metadata`.
struct Field<K> {
    name: &'static str,
    in_content: Col<Contents, K>,
    in_revision: Col<ContentRevisions, K>,
}

const REQUIRED: [Field<Text>; 3] = [
    Field { name: "name", in_content: Contents::Name, in_revision: ContentRevisions::Name },
    Field { name: "mimeType", in_content: Contents::MimeType, in_revision: ContentRevisions::MimeType },
    Field {
        name: "primaryCategory",
        in_content: Contents::PrimaryCategory,
        in_revision: ContentRevisions::PrimaryCategory,
    },
];
const OPTIONAL: [Field<Option<Text>>; 6] = [
    Field { name: "contentType", in_content: Contents::ContentType, in_revision: ContentRevisions::ContentType },
    Field { name: "creator", in_content: Contents::Creator, in_revision: ContentRevisions::Creator },
    Field { name: "artifactUrl", in_content: Contents::ArtifactUrl, in_revision: ContentRevisions::ArtifactUrl },
    Field { name: "previewUrl", in_content: Contents::PreviewUrl, in_revision: ContentRevisions::PreviewUrl },
    Field { name: "downloadUrl", in_content: Contents::DownloadUrl, in_revision: ContentRevisions::DownloadUrl },
    Field { name: "body", in_content: Contents::Body, in_revision: ContentRevisions::Body },
];

/// In bytes, over all its fields.
const LARGEST_REVISION: usize = 1 << 20;

pub(super) fn set() -> Declaration<Contents> {
    Contents::declaration().read_by(OVERSEERS).read_where(MEMBERS, visibility::contents())
}

pub(super) fn revisions() -> Declaration<ContentRevisions> {
    ContentRevisions::declaration().read_by(OVERSEERS).read_where(MEMBERS, visibility::revisions())
}

pub fn required_fields() -> [&'static str; 3] {
    REQUIRED.map(|field| field.name)
}

pub fn named(tx: &Transaction, identifier: &str) -> Result<Record<Contents>> {
    let content = tx.rows(Contents).equal(Contents::Identifier, identifier).one()?;
    content.ok_or_else(|| Code::NotFound.because(format!("There is no content '{}'.", excerpt(identifier))))
}

pub(super) fn create(tx: &Transaction, creator: i64, fields: Fields, is_generated: bool) -> Result<Record<Contents>> {
    let draft = with_fields(tx.draft(Contents).with(Contents::IsGenerated, is_generated), fields)?;
    let id = tx.next_id(Contents)?;
    let draft = draft
        .with(Contents::ID, id)
        .with(Contents::Identifier, format!("do_{id}"))
        .with(Contents::CreatedBy, creator)
        .with(Contents::Status, Status::Draft)
        .with(Contents::VersionKey, tx.context.now);
    let content = tx.insert(draft)?;
    store_revision(tx, &content)?;
    Ok(content)
}

pub(super) fn edit(tx: &Transaction, content: &Record<Contents>, fields: Fields) -> Result<()> {
    let changed = with_fields(with_new_key(tx, content), fields)?;
    let saved = save(tx, content, changed.with(Contents::Revision, content.get(Contents::Revision) + 1))?;
    store_revision(tx, &saved)
}

/// Its creator, and everyone who has contributed it anywhere, since one of those wrote its first revision.
pub(super) fn authors(tx: &Transaction, content: &Record<Contents>) -> Result<BTreeSet<i64>> {
    let contributions = tx.related(content, Contents::Contributions)?;
    let contributors = contributions.iter().map(|contribution| contribution.get(Contributions::UserID));
    Ok(contributors.chain([content.get(Contents::CreatedBy)]).collect())
}

pub(super) fn require_authored(content: &Record<Contents>) -> Result<()> {
    if content.get(Contents::IsGenerated) {
        return Err(forbidden("The server keeps this content, which holds a task's scores. Change the task instead."));
    }
    Ok(())
}

/// Passes if no key was sent.
pub(super) fn check_key(content: &Record<Contents>, key: Option<&str>) -> Result<()> {
    match key {
        Some(key) if key != content.get(Contents::VersionKey).to_string() => Err(stale_key()),
        _ => Ok(()),
    }
}

pub(super) fn renew_key(tx: &Transaction, content: &Record<Contents>) -> Result<()> {
    save(tx, content, with_new_key(tx, content)).map(drop)
}

fn with_new_key(tx: &Transaction, content: &Record<Contents>) -> Draft<Contents> {
    content.edit().with(Contents::VersionKey, tx.context.now.max(content.get(Contents::VersionKey) + 1))
}

/// Fields that are not among `fields` keep their values.
fn with_fields(mut content: Draft<Contents>, fields: Fields) -> Result<Draft<Contents>> {
    let mut metadata = parse_metadata(content.get(Contents::Metadata));
    for (name, value) in fields {
        let text = || {
            let text = value.as_str().filter(|text| !text.trim().is_empty());
            text.ok_or_else(|| invalid(format!("content.{name} must be text, and not blank.")))
        };
        if let Some(field) = REQUIRED.iter().find(|field| field.name == name) {
            content.put(field.in_content, text()?);
        } else if let Some(field) = OPTIONAL.iter().find(|field| field.name == name) {
            content.put(field.in_content, text()?);
        } else {
            metadata.insert(name, value);
        }
    }
    content.put(Contents::Metadata, (!metadata.is_empty()).then(|| Json::from(metadata).to_string()));
    if size(&content) > LARGEST_REVISION {
        return Err(invalid(if content.needed(Contents::IsGenerated)? {
            format!("A review may hold {LARGEST_REVISION} bytes of scores and comments. Shorten the comments.")
        } else {
            format!("A content may hold {LARGEST_REVISION} bytes. Link to more by artifactUrl.")
        }));
    }
    Ok(content)
}

fn size(content: &Draft<Contents>) -> usize {
    let required = REQUIRED.map(|field| content.get(field.in_content));
    let optional = OPTIONAL.map(|field| content.get(field.in_content));
    required.into_iter().chain(optional).chain([content.get(Contents::Metadata)]).flatten().map(str::len).sum()
}

fn parse_metadata(stored: Option<&str>) -> Fields {
    stored.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default()
}

fn store_revision(tx: &Transaction, content: &Record<Contents>) -> Result<()> {
    let mut revision = tx
        .draft(ContentRevisions)
        .with(ContentRevisions::ContentID, content.id())
        .with(ContentRevisions::Revision, content.get(Contents::Revision))
        .with(ContentRevisions::Metadata, content.get(Contents::Metadata));
    REQUIRED.iter().for_each(|field| revision.put(field.in_revision, content.get(field.in_content)));
    OPTIONAL.iter().for_each(|field| revision.put(field.in_revision, content.get(field.in_content)));
    tx.insert(revision).map(drop)
}

pub fn fields(revision: &Record<ContentRevisions>) -> Fields {
    let required = REQUIRED.iter().map(|field| (field.name, revision.get(field.in_revision)));
    let optional = OPTIONAL.iter().filter_map(|field| Some((field.name, revision.get(field.in_revision)?)));
    let in_columns = required.chain(optional).map(|(name, text)| (name.to_owned(), text.into()));
    in_columns.chain(parse_metadata(revision.get(ContentRevisions::Metadata))).collect()
}

/// The metadata of the revision that a contribution's latest round is about.
pub fn submitted_metadata(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Fields> {
    let revision = tx.first_related(contribution, Contributions::SubmittedContent)?;
    Ok(parse_metadata(revision.as_ref().and_then(|revision| revision.get(ContentRevisions::Metadata))))
}

/// Recomputes a content's status from its contributions'. One that has ever been published counts as Live.
pub(super) fn refresh_status(tx: &Transaction, content: &Record<Contents>) -> Result<()> {
    let status_of = |contribution: &Record<Contributions>| match contribution.get(Contributions::PublishedRevision) {
        Some(_) => Status::Live,
        None => contribution.get(Contributions::Status),
    };
    let status = tx.related(content, Contents::Contributions)?.iter().map(status_of).max().unwrap_or(Status::Draft);
    tx.update(content, content.edit().with(Contents::Status, status)).map(drop)
}
