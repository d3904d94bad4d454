//! Replies that wait for the annotation cache.

use crate::api::rest::Reply;
use crate::areas::files::Entities;
use crate::areas::requirements::cache;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// Holds the reply until the queued work is done, so that the caller's next query sees the result.
pub fn after_refresh(reply: Reply) -> Reply {
    Reply::After(Box::new(reply), cache::work)
}

/// The reply to a change of one entity waits only if the change affects what is beneath it.
pub fn after_refresh_of(tx: &Transaction, entity: &Record<Entities>, reply: Reply) -> Result<Reply> {
    Ok(if cache::is_queued(tx, entity)? { after_refresh(reply) } else { reply })
}
