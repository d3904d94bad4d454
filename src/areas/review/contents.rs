//! Content, its revisions, and the key that guards an edit.

use serde_json::{Map, Value as Json};

use super::error::{forbidden, invalid, stale_key};
use super::rows::{insert_identified, save, stamps};
use super::status::Status;
use super::visibility;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

const SET: &str = "Contents";
const REVISIONS: &str = "ContentRevisions";
const OF_CONTENT: &[(&str, &str)] = &[("ID", "ContentID")];

/// The fields that have a column. Any others are kept together in `Metadata`, as JSON.
const FIELDS: [(&str, &str); 9] = [
    ("name", "Name"),
    ("mimeType", "MimeType"),
    ("primaryCategory", "PrimaryCategory"),
    ("contentType", "ContentType"),
    ("creator", "Creator"),
    ("artifactUrl", "ArtifactUrl"),
    ("previewUrl", "PreviewUrl"),
    ("downloadUrl", "DownloadUrl"),
    ("body", "Body"),
];
pub const REQUIRED: [&str; 3] = ["name", "mimeType", "primaryCategory"];
const METADATA: &str = "Metadata";

const LARGEST_REVISION: usize = 1 << 20;

fn revised_columns() -> impl Iterator<Item = Column> {
    let column = |(field, name)| Column { nullable: !REQUIRED.contains(&field), ..Column::text(name) };
    FIELDS.into_iter().map(column).chain([Column::text(METADATA)])
}

pub fn sets() -> Vec<EntitySet> {
    let visible = |path: &str| format!("{path}Contributions/any(c:{})", visibility::visible("c/"));
    let contents = EntitySet::new(SET, "Content", "What is contributed, as its latest revision has it.")
        .numbered()
        .columns(["Identifier", "Status"].map(|name| Column::text(name).required()))
        .columns([Column::int64("CreatedBy").required(), Column::int32("Revision").required().or(1)])
        .columns([Column::int64("VersionKey").required(), Column::flag("IsGenerated", false)])
        .columns(revised_columns().chain(stamps()))
        .navigations([
            Navigation::parent("CreatedByUser", "Users", &[("CreatedBy", "ID")]),
            Navigation::many("Revisions", REVISIONS, OF_CONTENT).owning(),
            Navigation::many("Contributions", "Contributions", OF_CONTENT).owning(),
        ])
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &visible(""));
    let revisions = EntitySet::new(REVISIONS, "ContentRevision", "Each state that a content has had.")
        .key([Column::int64("ContentID"), Column::int32("Revision")])
        .columns(revised_columns().chain([Column::timestamp("CreatedOn")]))
        .navigations([Navigation::parent("Content", SET, &[("ContentID", "ID")]).back("Revisions")])
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &visible("Content/"));
    vec![contents, revisions]
}

/// The fields of a content, by their names in a request.
pub type Fields = Map<String, Json>;

pub fn named(tx: &Transaction, identifier: &str) -> Result<Record> {
    let found = tx.find_by(SET, &[("Identifier", &identifier.into())])?;
    found.ok_or_else(|| Code::NotFound.because(format!("There is no content '{}'.", excerpt(identifier))))
}

/// Generated content is the server's account of something else, and so nobody's to edit, reuse or submit.
pub fn create(tx: &Transaction, creator: i64, fields: Fields, is_generated: bool) -> Result<Record> {
    let content = tx.draft(SET).with("CreatedBy", creator).with("IsGenerated", is_generated);
    let content = content.with("Status", Status::Draft).with("VersionKey", tx.context.now);
    keep_revision(tx, insert_identified(tx, merged(content, fields)?, "do_")?)
}

pub fn edit(tx: &Transaction, content: &Record, fields: Fields) -> Result<Record> {
    let changed = merged(with_new_key(tx, content), fields)?.with("Revision", content.number("Revision") + 1);
    keep_revision(tx, save(tx, content, changed)?)
}

pub fn renew_key(tx: &Transaction, content: &Record) -> Result<Record> {
    save(tx, content, with_new_key(tx, content))
}

fn with_new_key(tx: &Transaction, content: &Record) -> Draft {
    content.edit().with("VersionKey", tx.context.now.max(content.number("VersionKey") + 1))
}

fn merged(mut content: Draft, fields: Fields) -> Result<Draft> {
    let mut metadata = metadata(&content);
    for (name, value) in fields {
        match (FIELDS.iter().find(|(field, _)| *field == name), value) {
            (Some((_, column)), Json::String(text)) if !text.trim().is_empty() => content.put(column, text),
            (Some(_), _) => return Err(invalid(format!("content.{name} must be text, and not blank."))),
            (None, value) => drop(metadata.insert(name, value)),
        }
    }
    content.put(METADATA, (!metadata.is_empty()).then(|| Json::from(metadata).to_string()));
    if revised_columns().map(|column| content.string(column.name).len()).sum::<usize>() > LARGEST_REVISION {
        return Err(invalid(format!("A content may hold {LARGEST_REVISION} bytes. Link to more by artifactUrl.")));
    }
    Ok(content)
}

fn metadata(revision: &Record) -> Fields {
    serde_json::from_str(revision.string(METADATA)).unwrap_or_default()
}

/// The free metadata of the revision that a contribution's latest round is about.
pub fn pinned_metadata(tx: &Transaction, contribution: &Record) -> Result<Fields> {
    Ok(tx.first_related(contribution, "SubmittedContent")?.as_ref().map(metadata).unwrap_or_default())
}

fn keep_revision(tx: &Transaction, content: Record) -> Result<Record> {
    let columns: Vec<_> = revised_columns().map(|column| column.name).chain(["Revision"]).collect();
    tx.insert(tx.draft(REVISIONS).with("ContentID", content.id()).with_those_of(&content, &columns))?;
    Ok(content)
}

/// Works out a content's status afresh, after a change to one of its contributions.
pub fn refresh_status(tx: &Transaction, content: &Record) -> Result<()> {
    let weight = |of: &Record| if of.get("PublishedRevision").is_null() { Status::of(of) } else { Status::Live };
    let status = tx.related(content, "Contributions")?.iter().map(weight).max().unwrap_or(Status::Draft);
    tx.update(content, content.edit().with("Status", status)).map(drop)
}

/// All the fields of a revision, or of a content as its latest revision has them.
pub fn fields(revision: &Record) -> Fields {
    let known = FIELDS.iter().filter_map(|(field, column)| Some(((*field).to_owned(), revision.text(column)?.into())));
    known.chain(metadata(revision)).collect()
}

/// Passes if no key was sent.
pub(super) fn check_key(content: &Record, key: Option<&str>) -> Result<()> {
    match key {
        Some(key) if key != content.number("VersionKey").to_string() => Err(stale_key()),
        _ => Ok(()),
    }
}

pub(super) fn require_authored(content: &Record) -> Result<()> {
    if content.flag("IsGenerated") {
        return Err(forbidden("The server keeps this content, which holds a task's scores. Change the task instead."));
    }
    Ok(())
}
