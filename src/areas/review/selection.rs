//! Finding the contribution that a request is about.

use super::contributions;
use super::error::{forbidden, invalid};
use super::visibility::visible_contributions;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

/// The ways to name a contribution. All that are given must agree.
pub struct Selector {
    pub identifiers: Vec<String>,
    pub content: Option<Record>,
    pub program: Option<Record>,
    pub collection: Option<String>,
}

impl Selector {
    /// The one contribution that matches, if the caller may see it.
    pub fn select(&self, tx: &Transaction) -> Result<Record> {
        let contribution = match self.identifiers.first() {
            Some(identifier) => self.by_identifier(tx, identifier)?,
            None => self.by_content_and_program(tx)?,
        };
        if !visible_contributions(tx).equal("ID", contribution.id()).exists()? {
            return Err(forbidden(format!("{} has no part in that contribution.", tx.context.caller.name)));
        }
        Ok(contribution)
    }

    fn by_identifier(&self, tx: &Transaction, identifier: &str) -> Result<Record> {
        match tx.find_by(contributions::SET, &[("Identifier", &identifier.into())])? {
            None => Err(Code::NotFound.because(format!("There is no contribution '{}'.", excerpt(identifier)))),
            Some(contribution) if self.matches(&contribution) => Ok(contribution),
            Some(_) => Err(invalid(format!("The request's other selectors do not all name {identifier}."))),
        }
    }

    fn by_content_and_program(&self, tx: &Transaction) -> Result<Record> {
        let (Some(content), Some(program)) = (&self.content, &self.program) else {
            return Err(invalid("Name the contribution by its identifier, or by contentId and programId."));
        };
        let mut matching = contributions::of_both(tx, content, program)?.into_iter().filter(|row| self.matches(row));
        match (matching.next(), matching.next()) {
            (Some(only), None) => Ok(only),
            (None, _) => Err(Code::NotFound.because("That content has no such contribution to that program.")),
            _ => Err(invalid("That content is in that program more than once. Add collectionId, or use identifier.")),
        }
    }

    fn matches(&self, contribution: &Record) -> bool {
        self.identifiers.iter().all(|identifier| contribution.string("Identifier") == identifier)
            && self.content.as_ref().is_none_or(|content| content.id() == contribution.number("ContentID"))
            && self.program.as_ref().is_none_or(|program| program.id() == contribution.number("ProgramID"))
            && self.collection.as_ref().is_none_or(|collection| contribution.string("CollectionID") == collection)
    }
}
