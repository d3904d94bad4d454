//! Which of a queue's submissions a listing route asks for.

use super::queues::queue_in_path;
use crate::api::rest::Call;
use crate::areas::challenges::{queues, statuses, submissions};
use crate::base::Result;
use crate::engine::write::{Lookup, Record};

pub(super) struct Listing<'a> {
    pub submissions: Lookup<'a>,
    pub with_annotations: bool,
}

impl<'a> Listing<'a> {
    /// Everyone's submissions, for a caller who holds `access` on the queue.
    pub fn all(call: &Call<'a>, access: &str) -> Result<Self> {
        Self::of(call, &queue_in_path(call, access)?)
    }

    pub fn own(call: &Call<'a>) -> Result<Self> {
        let all = Self::of(call, &call.record(queues::SET, "id")?)?;
        let as_contributor = call.query.optional("asContributor")?.unwrap_or(false);
        Ok(Self { submissions: submissions::only_own(all.submissions, as_contributor), ..all })
    }

    fn of(call: &Call<'a>, queue: &Record) -> Result<Self> {
        Ok(Self {
            submissions: submissions::of_queue(call.tx, queue, call.query.optional("status")?)?,
            with_annotations: statuses::may_see_annotations(call.tx, queue)?,
        })
    }
}
