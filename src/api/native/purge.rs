//! `POST /purge`.

use serde_json::{Map, json};

use crate::api::rest::{Call, Reply, Route};
use crate::areas::purge::{self, Participant};
use crate::base::{Code, Result, excerpt};

const FIELDS: [&str; 4] = ["participantName", "userId", "deletedResultId", "dryRun"];

pub fn routes() -> Vec<Route> {
    vec![Route::post("/purge", handle)]
}

fn handle(call: &Call) -> Result<Reply> {
    purge::require_admin(call.tx)?;
    // A dry run that is misspelt or misplaced must not become a real one.
    let unknown = call.body.0.keys().filter(|name| !FIELDS.contains(&name.as_str()));
    if let Some(name) = unknown.chain(call.query.0.keys()).next() {
        let name = excerpt(name);
        let fields = FIELDS.join(", ");
        return Err(Code::InvalidValue.because(format!("'{name}' has no meaning here. The body takes {fields}.")));
    }
    let body = &call.body;
    let whose = (body.optional("participantName")?, body.optional("userId")?, body.optional("deletedResultId")?);
    let participant = match whose {
        (Some(name), None, None) => Participant::Named(name),
        (None, Some(id), None) => Participant::User(id),
        (None, None, Some(id)) => Participant::OfDeletedResult(id),
        _ => return Err(Code::InvalidValue.because("Give either participantName, userId or deletedResultId.")),
    };
    let is_dry_run = call.body.optional("dryRun")?.unwrap_or(false);
    let purged = purge::run(call.tx, &participant, is_dry_run)?;
    let ids: Vec<_> =
        purged.results.iter().map(|result| result.id()).chain(purged.deleted_earlier.iter().copied()).collect();
    let rows: Map<_, _> = purged.counts().map(|(set, count)| (set.to_owned(), count.into())).collect();
    let body = json!({ "dryRun": is_dry_run, "resultIds": ids, "rows": rows });
    if is_dry_run {
        return Reply::ok(body);
    }
    Ok(Reply::Continued(Box::new(|session| {
        Box::pin(async move {
            session.backend.store.scrub().await.map_err(purge::unfinished)?;
            Reply::ok(body)
        })
    })))
}
