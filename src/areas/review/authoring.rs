//! What an author does: write a content, offer it to a program, edit it and submit it.

use std::collections::BTreeSet;

use super::contents::{self, Fields};
use super::error::{Parsed, forbidden, invalid, missing_key, wrong_state};
use super::saving::save;
use super::tables::{Contents, Contributions, Programs, Status};
use super::{contributions, programs, rounds};
use crate::areas::people::Users;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// What a contributor says about a new contribution.
pub struct Offer<'a> {
    pub contributor: i64,
    pub name: Option<&'a str>,
    pub user_name: Option<&'a str>,
    pub collection: Option<String>,
    pub unit: Option<String>,
}

/// The creator may be someone other than the contributor.
pub fn new_content(tx: &Transaction, creator: i64, fields: Fields) -> Result<Record<Contents>> {
    if tx.find(Users, creator)?.is_none() {
        return Err(invalid(format!("content.createdBy is {creator}, and no user has that id.")));
    }
    contents::create(tx, creator, fields, false)
}

pub fn reusable_content(tx: &Transaction, user: i64, identifier: &str) -> Result<Record<Contents>> {
    let content = contents::named(tx, identifier)?;
    require_creator(&content, user)?;
    Ok(content)
}

pub fn offer(
    tx: &Transaction,
    content: &Record<Contents>,
    program: &Record<Programs>,
    offer: Offer,
) -> Result<Record<Contributions>> {
    let mut draft = tx
        .draft(Contributions)
        .with(Contributions::ProgramID, program.id())
        .with(Contributions::UserID, offer.contributor)
        .with(Contributions::CollectionID, offer.collection)
        .with(Contributions::UnitID, offer.unit);
    if let Some(name) = offer.name {
        draft.put(Contributions::Name, name);
    }
    if let Some(name) = offer.user_name {
        draft.put(Contributions::UserName, name);
    }
    contributions::create(tx, content, draft)
}

/// Makes a new revision, and returns the contribution. With no fields, it only checks the version key.
pub fn edit(
    tx: &Transaction,
    contribution: Record<Contributions>,
    user: i64,
    key: Parsed<Option<String>>,
    fields: Fields,
) -> Result<Record<Contributions>> {
    let content = tx.parent(&contribution, Contributions::Content)?;
    if !fields.is_empty() {
        require_creator(&content, user)?;
    }
    contents::check_key(&content, Some(&key?.ok_or_else(missing_key)?))?;
    if fields.is_empty() {
        return Ok(contribution);
    }
    contents::edit(tx, &content, fields)?;
    save(tx, &contribution, contribution.edit())
}

/// Starts a round of review, and returns the contribution.
pub fn submit(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    user: i64,
    key: Parsed<Option<String>>,
) -> Result<Record<Contributions>> {
    if contribution.get(Contributions::UserID) != user {
        return Err(forbidden("Only its contributor submits a contribution."));
    }
    let content = tx.parent(contribution, Contributions::Content)?;
    contents::require_authored(&content)?;
    contents::check_key(&content, key?.as_deref())?;
    match contribution.get(Contributions::Status) {
        Status::Draft | Status::RequestChanges => {}
        Status::Live if Some(content.get(Contents::Revision)) != contribution.get(Contributions::Revision) => {}
        Status::Live => return Err(wrong_state("This revision is Live already. Edit the content first.")),
        status => return Err(wrong_state(format!("The contribution is {status}, and cannot be submitted."))),
    }
    programs::require_live(&tx.parent(contribution, Contributions::Program)?)?;
    if content.get(Contents::ArtifactUrl).is_none() && content.get(Contents::Body).is_none() {
        return Err(invalid("The content needs an artifactUrl or a body before it can be reviewed."));
    }
    rounds::start_round(tx, contribution, &BTreeSet::new())
}

fn require_creator(content: &Record<Contents>, user: i64) -> Result<()> {
    if content.get(Contents::CreatedBy) != user {
        return Err(forbidden("Only its creator edits or reuses a content."));
    }
    contents::require_authored(content)
}
