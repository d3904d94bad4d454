//! Listing the contributions that the caller may see.

use super::tables::{Contents, Contributions, Reviews, RoundReviewers, Status};
use crate::engine::model::Condition;
use crate::engine::write::{Lookup, Transaction};

/// Each keeps the contributions that have any of its values.
pub enum Filter {
    Identifier(Vec<String>),
    Program(Vec<i64>),
    Collection(Vec<String>),
    Unit(Vec<String>),
    /// By the content's identifier.
    Content(Vec<String>),
    Contributor(Vec<i64>),
    /// The user has a review in the latest round, or may claim one.
    Reviewer(Vec<i64>),
    Status(Vec<Status>),
}

impl Filter {
    fn condition(self) -> Condition<Contributions> {
        match self {
            Self::Identifier(identifiers) => Contributions::Identifier.is_in(identifiers),
            Self::Program(ids) => Contributions::ProgramID.is_in(ids),
            Self::Collection(ids) => Contributions::CollectionID.is_in(ids),
            Self::Unit(ids) => Contributions::UnitID.is_in(ids),
            Self::Content(identifiers) => Contributions::Content.has(Contents::Identifier.is_in(identifiers)),
            Self::Contributor(users) => Contributions::UserID.is_in(users),
            Self::Reviewer(users) => {
                let is_theirs = Reviews::ReviewerID.is_in(users.clone());
                let is_unclaimed = Reviews::ReviewerID.is_null().and(Reviews::Status.eq(Status::Submitted));
                let is_open_to_them =
                    is_unclaimed.and(Reviews::LevelReviewers.any(RoundReviewers::UserID.is_in(users)));
                Contributions::Reviews.any_with(Reviews::Round, Contributions::Round, is_theirs.or(is_open_to_them))
            }
            Self::Status(statuses) => Contributions::Status.is_in(statuses),
        }
    }
}

/// Those that pass every filter, with the most recently changed first.
pub fn contributions<'a>(tx: &'a Transaction, filters: Vec<Filter>) -> Lookup<'a, Contributions> {
    let visible = tx.rows(Contributions).visible();
    let matching = filters.into_iter().fold(visible, |rows, filter| rows.filter(filter.condition()));
    matching.order_by_descending(Contributions::LastUpdatedOn).order_by(Contributions::Identifier)
}
