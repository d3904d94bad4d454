//! The results of asynchronous calls, which clients fetch by a token. The work is done before the token is given.

use serde_json::Value as Json;

use super::tables::{JobKind, Jobs};
use crate::areas::people::is_admin;
use crate::base::calendar::DAY;
use crate::base::{Code, Result};
use crate::engine::write::Transaction;

/// Stores a result, and returns the token to fetch it by.
pub fn finish(tx: &Transaction, kind: JobKind, result: &Json) -> Result<i64> {
    let oldest = tx.rows(Jobs).page(0, 4)?;
    oldest.iter().filter(|job| job.get(Jobs::CreatedOn) + DAY < tx.context.now).try_for_each(|job| tx.delete(job))?;
    let job = tx.draft(Jobs).with(Jobs::CreatedBy, tx.context.caller.user()?).with(Jobs::Kind, kind);
    Ok(tx.insert(job.with(Jobs::ResultJSON, result.to_string()))?.id())
}

pub fn result(tx: &Transaction, kind: JobKind, token: i64) -> Result<Json> {
    let job = tx.get(Jobs, token)?;
    if job.get(Jobs::Kind) != kind {
        return Err(Code::NotFound.because(format!("Job {token} is of another kind.")));
    }
    if Some(job.get(Jobs::CreatedBy)) != tx.context.caller.id && !is_admin(tx) {
        return Err(Code::Forbidden.because(format!("Job {token} is someone else's.")));
    }
    Ok(serde_json::from_str(job.get(Jobs::ResultJSON)).unwrap_or_default())
}
