//! Contributions, each of which ties one content to one program.

use super::contents::{self, Fields};
use super::error::exists;
use super::programs;
use super::rows::{insert_identified, stamps};
use super::status::Status;
use super::visibility::visible;
use crate::areas::people::name_of;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

pub const SET: &str = "Contributions";
const OF_CONTRIBUTION: &[(&str, &str)] = &[("ID", "ContributionID")];

const LONGEST_TEXT: usize = 1_000;

pub fn set() -> EntitySet {
    let description = "A content in a program. Round is the latest, Index its highest open level, and both start at 0.";
    let revision = |name, pairs| Navigation::one(name, "ContentRevisions", pairs);
    EntitySet::new(SET, "Contribution", description)
        .numbered()
        .columns(["Identifier", "Name", "Status", "UserName"].map(|name| Column::text(name).required()))
        .columns(["ContentID", "ProgramID", "UserID"].map(|name| Column::int64(name).required()))
        .columns(["CollectionID", "UnitID"].map(Column::text))
        .columns(["Round", "Index"].map(|name| Column::int32(name).required().or(0)))
        .columns(["Revision", "PublishedRevision"].map(Column::int32))
        .columns([Column::int64("LastPublishedBy"), Column::time("LastPublishedOn")])
        .columns(stamps())
        .navigations([
            Navigation::parent("Content", "Contents", &[("ContentID", "ID")]).back(SET),
            Navigation::parent("Program", "Programs", &[("ProgramID", "ID")]).back(SET),
            Navigation::parent("User", "Users", &[("UserID", "ID")]),
            revision("SubmittedContent", &[("ContentID", "ContentID"), ("Revision", "Revision")]),
            revision("PublishedContent", &[("ContentID", "ContentID"), ("PublishedRevision", "Revision")]),
            Navigation::many("Reviewers", "RoundReviewers", OF_CONTRIBUTION).owning(),
            Navigation::many("Reviews", "Reviews", OF_CONTRIBUTION).owning(),
        ])
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &visible(""))
}

/// Stores a contribution whose program and contributor are set.
pub fn create(tx: &Transaction, content: &Record, mut draft: Draft) -> Result<Record> {
    let program = tx.parent(&draft, "Program")?;
    programs::require_live(&program)?;
    if draft.get("Name").is_null() {
        draft.put("Name", content.string("Name").chars().take(LONGEST_TEXT).collect::<String>());
    }
    if draft.get("UserName").is_null() {
        draft.put("UserName", name_of(tx, draft.number("UserID"))?);
    }
    ["Name", "UserName", "CollectionID", "UnitID"].iter().try_for_each(|text| draft.check_text(text, LONGEST_TEXT))?;
    if let Some(twin) = of_both(tx, content, &program)?.iter().find(|old| !draft.changes(Some(old), "CollectionID")) {
        let identifier = twin.string("Identifier");
        return Err(exists(format!("That content is in that program and collection already, as {identifier}.")));
    }
    insert_identified(tx, draft.with("ContentID", content.id()).with("Status", Status::Draft), "CO:")
}

/// A contribution with a content that the server writes.
pub fn generate(tx: &Transaction, contribution: Draft, fields: Fields) -> Result<Record> {
    create(tx, &contents::create(tx, contribution.number("UserID"), fields, true)?, contribution)
}

pub fn regenerate(tx: &Transaction, contribution: &Record, fields: Fields) -> Result<()> {
    contents::edit(tx, &tx.parent(contribution, "Content")?, fields).map(drop)
}

pub fn of_both(tx: &Transaction, content: &Record, program: &Record) -> Result<Vec<Record>> {
    tx.rows(SET).equal("ContentID", content.id()).equal("ProgramID", program.id()).all()
}
