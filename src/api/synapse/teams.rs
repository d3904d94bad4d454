//! Teams.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::{TeamMembers, Teams, Users, teams};
use crate::areas::shapes::{Mapping, concrete_type, field};
use crate::base::{Code, Result};

const LONGEST_LIST: usize = 1_000;

const TEAM: Mapping<Teams> = Mapping(&[
    field::id("id", Teams::ID),
    field::etag(),
    field::plain("name", Teams::Name),
    field::plain("description", Teams::Description),
    field::plain("icon", Teams::Icon),
    field::plain("canPublicJoin", Teams::CanPublicJoin),
    field::plain("canRequestMembership", Teams::CanRequestMembership),
    field::plain("createdOn", Teams::CreatedOn),
    field::id("createdBy", Teams::CreatedBy),
    field::plain("modifiedOn", Teams::ModifiedOn),
    field::id("modifiedBy", Teams::ModifiedBy),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/team", create),
        Route::put("/repo/v1/team", update),
        Route::get("/repo/v1/team/{id}", |call| Reply::ok(TEAM.show(call.tx, &call.in_path(Teams, "id")?)?)),
        Route::get("/repo/v1/teams", search),
        Route::get("/repo/v1/user/{id}/team", of_user),
        Route::reading_post("/repo/v1/teamList", |call| {
            show_each(call, "Team", |id| TEAM.show(call.tx, &call.tx.get(Teams, id)?))
        })
        .open(),
    ]
}

fn create(call: &Call) -> Result<Reply> {
    let team = teams::create(call.tx, |draft| TEAM.fill(draft, call.body))?;
    Reply::created(TEAM.show(call.tx, &team)?)
}

fn update(call: &Call) -> Result<Reply> {
    let old = call.tx.get(Teams, call.body.required("id")?)?;
    let team = teams::update(call.tx, &old, || TEAM.revise(&old, call.body))?;
    Reply::ok(TEAM.show(call.tx, &team)?)
}

fn search(call: &Call) -> Result<Reply> {
    let fragment = call.query.optional("fragment")?.unwrap_or_default();
    call.page(&call.tx.rows(Teams).filter(Teams::Name.contains_in_any_case(fragment)), |team| TEAM.show(call.tx, team))
}

fn of_user(call: &Call) -> Result<Reply> {
    let memberships = call.tx.rows(TeamMembers).equal(TeamMembers::UserID, call.in_path(Users, "id")?.id());
    call.page(&memberships, |membership| TEAM.show(call.tx, &call.tx.parent(membership, TeamMembers::Team)?))
}

/// Answers a list of ids with what `show` makes of each, in the same order.
pub(super) fn show_each(call: &Call, type_name: &str, show: impl Fn(i64) -> Result<Json>) -> Result<Reply> {
    let name = if call.body.has("set") && !call.body.has("list") { "set" } else { "list" };
    if call.body.required::<&[Json]>(name)?.len() > LONGEST_LIST {
        return Err(Code::InvalidValue.because(format!("{name} may hold at most {LONGEST_LIST} ids.")));
    }
    let list = call.body.list(name)?.into_iter().map(show).collect::<Result<Vec<_>>>()?;
    Reply::ok(json!({ "concreteType": concrete_type(type_name), "list": list }))
}
