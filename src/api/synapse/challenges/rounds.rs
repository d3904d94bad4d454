//! A queue's rounds.

use serde_json::{Value as Json, json};

use super::queues::queue_in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::limits::{Limit, Period};
use crate::areas::challenges::{EvaluationRounds, rounds};
use crate::areas::people::Access;
use crate::areas::shapes::{Mapping, field};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::Type;
use crate::engine::write::{Draft, Record, Transaction};

const PAGE: u64 = 50;

const ROUND: Mapping<EvaluationRounds> = Mapping(&[
    field::id("id", EvaluationRounds::ID),
    field::etag(),
    field::id("evaluationId", EvaluationRounds::EvaluationID),
    field::plain("roundStart", EvaluationRounds::RoundStart),
    field::plain("roundEnd", EvaluationRounds::RoundEnd),
]);

pub(super) fn routes() -> Vec<Route> {
    const ONE: &str = "/repo/v1/evaluation/{id}/round/{round}";
    vec![
        Route::post("/repo/v1/evaluation/{id}/round", create),
        Route::reading_post("/repo/v1/evaluation/{id}/round/list", list).open(),
        Route::get(ONE, |call| Reply::ok(show(call.tx, &in_path(call, Access::Read)?)?)).open(),
        Route::put(ONE, update),
        Route::delete(ONE, |call| call.tx.delete(&in_path(call, Access::Update)?).and(Reply::DONE)),
    ]
}

fn in_path(call: &Call, access: Access) -> Result<Record<EvaluationRounds>> {
    rounds::get(call.tx, &queue_in_path(call, access)?, call.path.required("round")?)
}

fn show(tx: &Transaction, round: &Record<EvaluationRounds>) -> Result<Json> {
    let mut json = ROUND.show(tx, round)?;
    let limits = rounds::limits(round);
    if !limits.is_empty() {
        json["limits"] = limits.iter().map(show_limit).collect();
    }
    Ok(json)
}

pub(super) fn show_limit(limit: &Limit) -> Json {
    json!({ "limitType": limit.period.stored(), "maximumSubmissions": limit.maximum })
}

fn with_limits(mut draft: Draft<EvaluationRounds>, body: Object) -> Result<Draft<EvaluationRounds>> {
    Period::ALL.iter().for_each(|period| draft.clear(period.column()));
    for limit in body.list::<Object>("limits")? {
        let name = limit.required("limitType")?;
        let Some(period) = Period::from_stored(name) else {
            let problem = format!("limitType must be TOTAL, DAILY, WEEKLY or MONTHLY, not '{}'.", excerpt(name));
            return Err(Code::InvalidValue.because(problem));
        };
        if !draft.is_null(period.column()) {
            return Err(Code::InvalidValue.because(format!("The limitType {period} is given twice.")));
        }
        let maximum: i64 = limit.required("maximumSubmissions")?;
        // Reading it as an Int32 refuses one that is too large, under the field's own name.
        limit.value("maximumSubmissions", Type::Int32)?;
        draft.put(period.column(), maximum);
    }
    Ok(draft)
}

fn create(call: &Call) -> Result<Reply> {
    let queue = queue_in_path(call, Access::Update)?;
    call.check_same("evaluationId", queue.id())?;
    let draft = call.tx.draft(EvaluationRounds).with(EvaluationRounds::EvaluationID, queue.id());
    let draft = with_limits(ROUND.fill(draft, call.body)?, call.body)?;
    Reply::created(show(call.tx, &call.tx.insert(draft)?)?)
}

fn update(call: &Call) -> Result<Reply> {
    let old = in_path(call, Access::Update)?;
    let new = with_limits(ROUND.revise(&old, call.body)?, call.body)?;
    Reply::ok(show(call.tx, &call.tx.update(&old, new)?)?)
}

fn list(call: &Call) -> Result<Reply> {
    let rounds = rounds::of_queue(call.tx, &queue_in_path(call, Access::Read)?);
    let offset: u64 = call.body.optional("nextPageToken")?.unwrap_or(0);
    // One more than a page shows whether another follows.
    let rounds = rounds.page(offset, PAGE + 1)?;
    let page = rounds.iter().take(PAGE as usize).map(|round| show(call.tx, round)).collect::<Result<Vec<_>>>()?;
    let mut reply = json!({ "page": page });
    if rounds.len() as u64 > PAGE {
        reply["nextPageToken"] = (offset + PAGE).to_string().into();
    }
    Reply::ok(reply)
}
