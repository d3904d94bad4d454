//! Which of a queue's submissions a listing route asks for.

use super::queue_routes;
use crate::api::rest::Call;
use crate::areas::challenges::submissions::SET;
use crate::areas::challenges::{queues, statuses};
use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION};
use crate::base::Result;
use crate::engine::write::{Lookup, Record};

/// Some of a queue's submissions, and whether the caller may see their private annotations.
pub(super) type Listing<'a> = (Lookup<'a>, bool);

fn listing<'a>(call: &Call<'a>, queue: &Record) -> Result<Listing<'a>> {
    let mut rows = call.tx.rows(SET).equal("EvaluationID", queue.id());
    if let Some(status) = call.query.optional("status")? {
        statuses::check(status)?;
        rows = rows.equal("Status", status);
    }
    Ok((rows, grants::holds(call.tx, queue, READ_PRIVATE_SUBMISSION)?))
}

pub(super) fn of_queue<'a>(call: &Call<'a>, access: &str) -> Result<Listing<'a>> {
    listing(call, &queue_routes::permitted(call, access)?)
}

pub(super) fn own<'a>(call: &Call<'a>) -> Result<Listing<'a>> {
    let (rows, sees_private) = listing(call, &call.record(queues::SET, "id")?)?;
    let lists_caller = call.query.optional("asContributor")? == Some(true);
    Ok((
        rows.such_that(if lists_caller { "Contributors/any(c:c/PrincipalID eq @me)" } else { "UserID eq @me" }),
        sees_private,
    ))
}
