//! The two replies of an asynchronous call: its token, and then its result.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply};
use crate::areas::files::{JobKind, jobs};
use crate::base::Result;
use crate::engine::write::Transaction;

pub fn finish(tx: &Transaction, kind: JobKind, result: &Json) -> Result<Reply> {
    Reply::created(json!({ "token": jobs::finish(tx, kind, result)?.to_string() }))
}

pub fn result(call: &Call, kind: JobKind) -> Result<Reply> {
    Reply::ok(jobs::result(call.tx, kind, call.path.required("token")?)?)
}
