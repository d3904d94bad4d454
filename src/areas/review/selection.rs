//! Finding the contribution that a request is about.

use super::error::{forbidden, invalid};
use super::tables::{Contents, Contributions, Programs};
use super::{contributions, visibility};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

/// The ways to name a contribution. All that are given must agree.
pub struct Selector {
    pub identifiers: Vec<String>,
    pub content: Option<Record<Contents>>,
    pub program: Option<Record<Programs>>,
    pub collection: Option<String>,
}

impl Selector {
    /// The one contribution that matches, if the caller has a part in it.
    pub fn select(&self, tx: &Transaction) -> Result<Record<Contributions>> {
        let contribution = match self.identifiers.first() {
            Some(identifier) => self.by_identifier(tx, identifier)?,
            None => self.by_content_and_program(tx)?,
        };
        let selected = tx.rows(Contributions).equal(Contributions::ID, contribution.id());
        // A reviewer who acts on a draft is told that it has not been submitted, and is shown nothing of it.
        let is_awaited = Contributions::Round.eq(0).and(visibility::caller_reviews_program());
        if !selected.clone().visible().exists()? && !selected.filter(is_awaited).exists()? {
            return Err(forbidden(format!("{} has no part in that contribution.", tx.context.caller.name)));
        }
        Ok(contribution)
    }

    fn by_identifier(&self, tx: &Transaction, identifier: &str) -> Result<Record<Contributions>> {
        match tx.rows(Contributions).equal(Contributions::Identifier, identifier).one()? {
            None => Err(Code::NotFound.because(format!("There is no contribution '{}'.", excerpt(identifier)))),
            Some(contribution) if self.matches(&contribution) => Ok(contribution),
            Some(_) => Err(invalid(format!("The request's other selectors do not all name {identifier}."))),
        }
    }

    fn by_content_and_program(&self, tx: &Transaction) -> Result<Record<Contributions>> {
        let (Some(content), Some(program)) = (&self.content, &self.program) else {
            return Err(invalid("Name the contribution by its identifier, or by contentId and programId."));
        };
        let candidates = contributions::of_content_in_program(tx, content, program)?;
        let mut matching = candidates.into_iter().filter(|row| self.matches(row));
        match (matching.next(), matching.next()) {
            (Some(only), None) => Ok(only),
            (None, _) => Err(Code::NotFound.because("That content has no such contribution to that program.")),
            _ => Err(invalid("That content is in that program more than once. Add collectionId, or use identifier.")),
        }
    }

    fn matches(&self, contribution: &Record<Contributions>) -> bool {
        self.identifiers.iter().all(|identifier| contribution.get(Contributions::Identifier) == identifier)
            && self.content.as_ref().is_none_or(|content| content.id() == contribution.get(Contributions::ContentID))
            && self.program.as_ref().is_none_or(|program| program.id() == contribution.get(Contributions::ProgramID))
            && self.collection.as_deref().is_none_or(|id| contribution.get(Contributions::CollectionID) == Some(id))
    }
}
