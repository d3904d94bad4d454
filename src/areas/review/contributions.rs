//! Contributions, each of which ties one content to one program.

use super::envelope::Block;
use super::fault::{exists, invalid};
use super::{Fields, Status, contents, insert_identified, programs, save, stamps};
use crate::areas::people::name_of;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::shapes::{Field, Shape};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

pub const SET: &str = "Contributions";
const OF_CONTRIBUTION: &[(&str, &str)] = &[("ID", "ContributionID")];

const LONGEST_TEXT: usize = 1_000;

pub(super) const SHAPE: Shape = Shape(&[
    Field::Plain("identifier", "Identifier"),
    Field::Plain("name", "Name"),
    Field::Id("programId", "ProgramID"),
    Field::Plain("collectionId", "CollectionID"),
    Field::Plain("unitId", "UnitID"),
    Field::Id("userId", "UserID"),
    Field::Plain("userName", "UserName"),
    Field::Plain("status", "Status"),
    Field::Plain("round", "Round"),
    Field::Plain("index", "Index"),
    Field::Plain("publishedRevision", "PublishedRevision"),
    Field::Id("lastPublishedBy", "LastPublishedBy"),
    Field::Plain("lastPublishedOn", "LastPublishedOn"),
    Field::Plain("createdOn", "CreatedOn"),
    Field::Plain("lastUpdatedOn", "LastUpdatedOn"),
]);

/// A filter that is true where the caller may see the contribution. `path` is empty or ends in a slash.
pub(super) fn visible(path: &str) -> String {
    let reviews = |of: &str| format!("{path}{of}Reviewers/any(r:r/UserID eq @me)");
    format!("({path}UserID eq @me or {} or {} or {path}Content/CreatedBy eq @me)", reviews("Program/"), reviews(""))
}

pub(super) fn set() -> EntitySet {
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
pub(super) fn create(tx: &Transaction, content: &Record, mut draft: Draft) -> Result<Record> {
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

/// Saves a change, and with it the statuses that follow from the contribution's reviews.
pub(super) fn restate(tx: &Transaction, old: &Record, changed: Draft) -> Result<Record> {
    let is_live = Status::of(&changed) == Status::Live && !changed.changes(Some(old), "Round");
    let reviews = super::rounds::latest_reviews(tx, &changed)?;
    let saved = save(tx, old, changed.with("Status", if is_live { Status::Live } else { Status::of_round(&reviews) }))?;
    contents::restate(tx, &tx.parent(&saved, "Content")?).map(|()| saved)
}

fn of_both(tx: &Transaction, content: &Record, program: &Record) -> Result<Vec<Record>> {
    tx.rows(SET).equal("ContentID", content.id()).equal("ProgramID", program.id()).all()
}

/// The one contribution that all the selectors in a request agree on.
pub(super) fn select(tx: &Transaction, selector: &Block, review: &Block) -> Result<Record> {
    let identifiers = [review.id("contributionId")?, selector.id("identifier")?];
    let content = selector.id("contentId")?.map(|identifier| contents::named(tx, &identifier)).transpose()?;
    let program = selector.id("programId")?.map(|id| programs::named(tx, &id)).transpose()?;
    let collection = selector.id("collectionId")?;
    let agrees = |found: &Record| {
        identifiers.iter().flatten().all(|identifier| found.string("Identifier") == identifier)
            && content.as_ref().is_none_or(|content| content.id() == found.number("ContentID"))
            && program.as_ref().is_none_or(|program| program.id() == found.number("ProgramID"))
            && collection.as_ref().is_none_or(|collection| found.string("CollectionID") == collection)
    };
    if let Some(identifier) = identifiers.iter().flatten().next() {
        let found = tx.find_by(SET, &[("Identifier", &identifier.as_str().into())])?;
        let unknown = || Code::NotFound.because(format!("There is no contribution '{}'.", excerpt(identifier)));
        let disagreement = || invalid(format!("The request's other selectors do not all name {identifier}."));
        return Some(found.ok_or_else(unknown)?).filter(agrees).ok_or_else(disagreement);
    }
    let Some((content, program)) = content.as_ref().zip(program.as_ref()) else {
        return Err(invalid("Name the contribution by its identifier, or by contentId and programId."));
    };
    let mut matching = of_both(tx, content, program)?.into_iter().filter(agrees);
    match (matching.next(), matching.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(Code::NotFound.because("That content has no such contribution to that program.")),
        _ => Err(invalid("That content is in that program more than once. Add collectionId, or use identifier.")),
    }
}
