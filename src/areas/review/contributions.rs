//! Contributions, each of which ties one content to one program.

use super::contents::{self, Fields};
use super::error::exists;
use super::notices::RemoveNotices;
use super::programs;
use super::tables::{Contents, Contributions, Programs, Status};
use super::visibility;
use crate::areas::people::name_of;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::Result;
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Record, Transaction};

const LONGEST_TEXT: usize = 1_000;

pub(super) fn set() -> Declaration<Contributions> {
    Contributions::declaration()
        .ruled_by(RemoveNotices)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, visibility::contributions())
}

/// The draft must have its program and its contributor.
pub(super) fn create(
    tx: &Transaction,
    content: &Record<Contents>,
    mut draft: Draft<Contributions>,
) -> Result<Record<Contributions>> {
    let program = tx.parent(&draft, Contributions::Program)?;
    programs::require_live(&program)?;
    if draft.is_null(Contributions::Name) {
        draft.put(Contributions::Name, content.get(Contents::Name).chars().take(LONGEST_TEXT).collect::<String>());
    }
    if draft.is_null(Contributions::UserName) {
        draft.put(Contributions::UserName, name_of(tx, draft.needed(Contributions::UserID)?)?);
    }
    draft.check_text(Contributions::Name, LONGEST_TEXT)?;
    draft.check_text(Contributions::UserName, LONGEST_TEXT)?;
    draft.check_text(Contributions::CollectionID, LONGEST_TEXT)?;
    draft.check_text(Contributions::UnitID, LONGEST_TEXT)?;
    let collection = draft.get(Contributions::CollectionID);
    let earlier = of_content_in_program(tx, content, &program)?;
    if let Some(duplicate) = earlier.iter().find(|other| other.get(Contributions::CollectionID) == collection) {
        let identifier = duplicate.get(Contributions::Identifier);
        return Err(exists(format!("That content is in that program and collection already, as {identifier}.")));
    }
    let id = tx.next_id(Contributions)?;
    let draft = draft
        .with(Contributions::ID, id)
        .with(Contributions::Identifier, format!("CO:{id}"))
        .with(Contributions::ContentID, content.id())
        .with(Contributions::Status, Status::Draft);
    tx.insert(draft)
}

/// Creates a contribution whose content the server writes.
pub fn generate(tx: &Transaction, draft: Draft<Contributions>, fields: Fields) -> Result<Record<Contributions>> {
    let content = contents::create(tx, draft.needed(Contributions::UserID)?, fields, true)?;
    create(tx, &content, draft)
}

/// Gives a generated content a new revision.
pub fn regenerate(tx: &Transaction, contribution: &Record<Contributions>, fields: Fields) -> Result<()> {
    contents::edit(tx, &tx.parent(contribution, Contributions::Content)?, fields)
}

pub(super) fn of_content_in_program(
    tx: &Transaction,
    content: &Record<Contents>,
    program: &Record<Programs>,
) -> Result<Vec<Record<Contributions>>> {
    let of_content = tx.rows(Contributions).equal(Contributions::ContentID, content.id());
    of_content.equal(Contributions::ProgramID, program.id()).all()
}
