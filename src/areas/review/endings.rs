//! The ways in which a review ends without its reviewers' verdicts.

use std::collections::BTreeSet;

use super::error::{forbidden, wrong_state};
use super::rounds;
use super::tables::{Contributions, Reviews, Status};
use crate::areas::people::is_admin;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// Takes a contribution out of review at the caller's wish. Doing it again changes nothing.
pub fn withdraw_on_request(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    round: Option<i64>,
) -> Result<Record<Contributions>> {
    if tx.context.caller.id != Some(contribution.get(Contributions::UserID)) && !is_admin(tx) {
        return Err(forbidden("Only its contributor, or an admin, withdraws a contribution."));
    }
    rounds::require_latest(contribution, round)?;
    if contribution.get(Contributions::Status) != Status::Draft {
        require_in_review(contribution, "withdrawn")?;
    }
    rounds::withdraw(tx, contribution)
}

/// The caller must be an admin.
pub fn restart_on_request(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    round: Option<i64>,
    others_concerned: &BTreeSet<i64>,
) -> Result<Record<Contributions>> {
    rounds::require_latest(contribution, round)?;
    require_in_review(contribution, "restarted")?;
    rounds::restart_round(tx, contribution, others_concerned)
}

fn require_in_review(contribution: &Record<Contributions>, outcome: &str) -> Result<()> {
    match contribution.get(Contributions::Status) {
        Status::Submitted => Ok(()),
        status => {
            Err(wrong_state(format!("The contribution is {status}, and only what is Submitted can be {outcome}.")))
        }
    }
}

/// Ends a contribution for good.
pub fn close(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Record<Contributions>> {
    let withdrawn = rounds::withdraw(tx, contribution)?;
    rounds::save_with_content(tx, &withdrawn, withdrawn.edit().with(Contributions::Status, Status::Closed))
}

/// Closes a contribution, and passes the requests for changes that it had to answer on to its successor.
pub fn hand_over(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    successor: &Record<Contributions>,
) -> Result<Record<Contributions>> {
    let mut requests = tx.related(contribution, Contributions::Reviews)?;
    requests.retain(|review| review.get(Reviews::Status) == Status::RequestChanges);
    requests.extend(tx.related(contribution, Contributions::EarlierReviews)?);
    for request in &requests {
        tx.update(request, request.edit().with(Reviews::SuccessorID, successor.id()))?;
    }
    close(tx, contribution)
}
