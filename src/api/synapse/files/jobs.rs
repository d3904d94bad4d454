//! Asynchronous calls.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply};
use crate::areas::files::jobs::SET;
use crate::areas::people::is_admin;
use crate::base::calendar::DAY;
use crate::base::{Code, Result};
use crate::engine::write::Transaction;

pub fn finish(tx: &Transaction, kind: &str, result: Json) -> Result<Reply> {
    let oldest = tx.rows(SET).page(0, 4)?;
    oldest.iter().filter(|job| job.number("CreatedOn") + DAY < tx.context.now).try_for_each(|job| tx.delete(job))?;
    let job = tx.draft(SET).with("CreatedBy", tx.context.caller.id).with("Kind", kind);
    Reply::created(json!({ "token": tx.insert(job.with("ResultJSON", result.to_string()))?.id().to_string() }))
}

pub fn result(call: &Call, kind: &str) -> Result<Reply> {
    let job = call.record(SET, "token")?;
    if job.string("Kind") != kind {
        return Err(Code::NotFound.because(format!("Job {} is of another kind.", job.id())));
    }
    if job.number("CreatedBy") != call.user()? && !is_admin(call.tx) {
        return Err(Code::Forbidden.because(format!("Job {} is someone else's.", job.id())));
    }
    Reply::ok(serde_json::from_str(job.string("ResultJSON")).unwrap_or_default())
}
