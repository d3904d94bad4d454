//! The results of asynchronous calls, which clients fetch by a token. The work is done before the token is given.

use serde_json::Value as Json;

use crate::areas::people::is_admin;
use crate::base::calendar::DAY;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure};
use crate::engine::write::Transaction;

const SET: &str = "Jobs";

pub fn set() -> EntitySet {
    EntitySet::new(SET, "Job", "Results that can be fetched for at least a day.")
        .numbered()
        .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
        .columns(["Kind", "ResultJSON"].map(|name| Column::text(name).required()))
        .exposed(Exposure::Internal)
}

/// Stores a result, and returns the token to fetch it by.
pub fn finish(tx: &Transaction, kind: &str, result: &Json) -> Result<i64> {
    let oldest = tx.rows(SET).page(0, 4)?;
    oldest.iter().filter(|job| job.number("CreatedOn") + DAY < tx.context.now).try_for_each(|job| tx.delete(job))?;
    let job = tx.draft(SET).with("CreatedBy", tx.context.caller.id).with("Kind", kind);
    Ok(tx.insert(job.with("ResultJSON", result.to_string()))?.id())
}

pub fn result(tx: &Transaction, kind: &str, token: i64) -> Result<Json> {
    let job = tx.numbered(SET, token)?;
    if job.string("Kind") != kind {
        return Err(Code::NotFound.because(format!("Job {token} is of another kind.")));
    }
    if job.integer("CreatedBy") != tx.context.caller.id && !is_admin(tx) {
        return Err(Code::Forbidden.because(format!("Job {token} is someone else's.")));
    }
    Ok(serde_json::from_str(job.string("ResultJSON")).unwrap_or_default())
}
