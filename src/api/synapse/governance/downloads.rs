//! Routes that download a file entity.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::in_path;
use crate::api::synapse::files::handles::send;
use crate::areas::downloads::access::permit;
use crate::areas::files::{Entities, versions};
use crate::base::{Code, Result};

pub(super) fn routes() -> Vec<Route> {
    vec![Route::get("/repo/v1/entity/{id}/file", file), Route::get("/repo/v1/entity/{id}/version/{version}/file", file)]
}

fn file(call: &Call) -> Result<Reply> {
    let entity = in_path(call)?;
    permit(call.tx, &entity)?;
    let entity = versions::at(call.tx, entity, call.path.optional("version")?)?;
    let handle = call.tx.first_related(&entity, Entities::FileHandle)?;
    send(call.tx, &handle.ok_or_else(|| Code::NotFound.because(format!("syn{} is not a file.", entity.id())))?)
}
