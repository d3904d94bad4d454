//! The routes of a queue's rounds.

use serde_json::{Value as Json, json};

use super::queues::queue_in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::limits::{Limit, Period};
use crate::areas::challenges::rounds::{self, SET};
use crate::areas::people::grants::{READ, UPDATE};
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::Type;
use crate::engine::write::{Draft, Record};

const PAGE: u64 = 50;

const ROUND: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Id("evaluationId", "EvaluationID"),
    Plain("roundStart", "RoundStart"),
    Plain("roundEnd", "RoundEnd"),
]);

pub(super) fn routes() -> Vec<Route> {
    const ONE: &str = "/repo/v1/evaluation/{id}/round/{round}";
    vec![
        Route::post("/repo/v1/evaluation/{id}/round", create),
        Route::ask("/repo/v1/evaluation/{id}/round/list", list).open(),
        Route::get(ONE, |call| Reply::ok(show(&in_path(call, READ)?))).open(),
        Route::put(ONE, |call| {
            let old = in_path(call, UPDATE)?;
            Reply::ok(show(&call.tx.update(&old, with_limits(ROUND.revise(&old, call.body)?, call.body)?)?))
        }),
        Route::delete(ONE, |call| call.tx.delete(&in_path(call, UPDATE)?).and(Reply::DONE)),
    ]
}

fn show(round: &Record) -> Json {
    let mut json = ROUND.show(round);
    let limits = rounds::limits(round);
    if !limits.is_empty() {
        let show = |limit: Limit| json!({ "limitType": limit.period.name(), "maximumSubmissions": limit.maximum });
        json["limits"] = limits.into_iter().map(show).collect();
    }
    json
}

fn with_limits(mut draft: Draft, body: Object) -> Result<Draft> {
    Period::ALL.iter().for_each(|period| draft.put(period.column(), None::<i64>));
    for limit in body.list::<Object>("limits")? {
        let name: &str = limit.required("limitType")?;
        let unknown = || format!("limitType must be TOTAL, DAILY, WEEKLY or MONTHLY, not '{}'.", excerpt(name));
        let period = Period::ALL.into_iter().find(|period| period.name() == name);
        let column = period.ok_or_else(|| Code::InvalidValue.because(unknown()))?.column();
        if !draft.get(column).is_null() {
            return Err(Code::InvalidValue.because(format!("The limitType {name} is given twice.")));
        }
        limit.required::<i64>("maximumSubmissions")?;
        draft.put(column, limit.value("maximumSubmissions", Type::Int32)?);
    }
    Ok(draft)
}

fn in_path(call: &Call, access: &str) -> Result<Record> {
    rounds::get(call.tx, &queue_in_path(call, access)?, call.path.required("round")?)
}

fn create(call: &Call) -> Result<Reply> {
    let queue = queue_in_path(call, UPDATE)?;
    call.check_same("evaluationId", queue.id())?;
    let draft = ROUND.fill(call.tx.draft(SET).with("EvaluationID", queue.id()), call.body)?;
    Reply::created(show(&call.tx.insert(with_limits(draft, call.body)?)?))
}

fn list(call: &Call) -> Result<Reply> {
    let rounds = call.tx.rows(SET).equal("EvaluationID", queue_in_path(call, READ)?.id()).ordered_by("RoundStart");
    let offset: u64 = call.body.optional("nextPageToken")?.unwrap_or(0);
    let page = rounds.page(offset, PAGE + 1)?;
    let mut reply = json!({ "page": page.iter().take(PAGE as usize).map(show).collect::<Vec<_>>() });
    if page.len() as u64 > PAGE {
        reply["nextPageToken"] = (offset + PAGE).to_string().into();
    }
    Reply::ok(reply)
}
