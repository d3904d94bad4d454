//! The actions that withdraw and restart a round. They serve any contribution, and keep a moderated task in step.

use super::submission;
use super::tasks::hand_back;
use crate::areas::people::role::{ADMIN, WRITERS};
use crate::areas::review::{Contributions, Status, endings};
use crate::base::{Code, Result, json};
use crate::engine::model::{Action, Column, Declarations, Table, Type};
use crate::engine::write::{Record, RowOf, Transaction};
use crate::store::Value;

const CONTRIBUTION_ID: &str = "ContributionID";

pub(super) fn declare(sets: &mut Declarations) {
    let parameters = || vec![Column::new(CONTRIBUTION_ID, Type::Int64), Column::new("Round", Type::Int32)];
    sets.add_action(Action {
        name: "WithdrawContribution",
        description: "Takes a contribution out of review, for its contributor. Round, if given, must be its latest.",
        parameters: parameters(),
        returns: Contributions::NAME,
        roles: WRITERS,
        search: |_, _, _| Ok(None),
        run: |tx, arguments, _| withdraw(tx, arguments),
    });
    sets.add_action(Action {
        name: "RestartReview",
        description: "Starts a contribution's open round again under its program's present levels. \
            Round, if given, must be its latest.",
        parameters: parameters(),
        returns: Contributions::NAME,
        roles: &[ADMIN],
        search: |_, _, _| Ok(None),
        run: |tx, arguments, _| restart(tx, arguments),
    });
}

fn withdraw(tx: &Transaction, arguments: &[Value]) -> Result<Option<Record>> {
    let (contribution, round) = read_arguments(tx, arguments)?;
    let withdrawn = endings::withdraw_on_request(tx, &contribution, round)?;
    if contribution.get(Contributions::Status) == Status::Submitted
        && let Some(task) = tx.first_related(&contribution, Contributions::ScoringTask)?
    {
        hand_back(tx, &task)?;
    }
    Ok(Some(withdrawn.untyped()))
}

fn restart(tx: &Transaction, arguments: &[Value]) -> Result<Option<Record>> {
    let (contribution, round) = read_arguments(tx, arguments)?;
    let task = tx.first_related(&contribution, Contributions::ScoringTask)?;
    let left_out = task.map(|task| submission::left_out_of_restart(tx, &task)).transpose()?.unwrap_or_default();
    Ok(Some(endings::restart_on_request(tx, &contribution, round, &left_out)?.untyped()))
}

/// The contribution, and the round if one is named.
fn read_arguments(tx: &Transaction, arguments: &[Value]) -> Result<(Record<Contributions>, Option<i64>)> {
    let id = arguments[0].cell().integer().ok_or_else(|| json::missing(CONTRIBUTION_ID).about(CONTRIBUTION_ID))?;
    let contribution = tx.rows(Contributions).visible().equal(Contributions::ID, id).one()?;
    let contribution = contribution.ok_or_else(|| Code::NotFound.because(format!("There is no Contribution {id}.")))?;
    Ok((contribution, arguments[1].cell().integer()))
}
