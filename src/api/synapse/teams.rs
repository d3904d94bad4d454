//! Teams.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::members;
use crate::areas::people::teams::signed;
use crate::areas::people::users::new_principal;
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::{Shape, concrete_type};
use crate::base::{Code, Result};

const LONGEST_LIST: usize = 1_000;

const TEAM: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Plain("name", "Name"),
    Plain("description", "Description"),
    Plain("icon", "Icon"),
    Plain("canPublicJoin", "CanPublicJoin"),
    Plain("canRequestMembership", "CanRequestMembership"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
    Plain("modifiedOn", "ModifiedOn"),
    Id("modifiedBy", "ModifiedBy"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/team", create),
        Route::put("/repo/v1/team", update),
        Route::get("/repo/v1/team/{id}", |call| Reply::ok(TEAM.show(&call.record("Teams", "id")?))),
        Route::get("/repo/v1/teams", search),
        Route::get("/repo/v1/user/{id}/team", of_user),
        Route::ask("/repo/v1/teamList", |call| {
            listed(call, "Team", |id| Ok(TEAM.show(&call.tx.numbered("Teams", id)?)))
        })
        .open(),
    ]
}

fn create(call: &Call) -> Result<Reply> {
    let draft = call.tx.draft("Teams").with("ID", new_principal(call.tx.db)?);
    let team = call.tx.insert(signed(call.tx, TEAM.fill(draft, call.body)?))?;
    members::add(call.tx, team.id(), call.user()?, true)?;
    Reply::created(TEAM.show(&team))
}

fn update(call: &Call) -> Result<Reply> {
    let team = call.tx.numbered("Teams", call.body.required("id")?)?;
    members::require_team_admin(call.tx, &team)?;
    Reply::ok(TEAM.show(&call.tx.update(&team, signed(call.tx, TEAM.revise(&team, call.body)?))?))
}

fn search(call: &Call) -> Result<Reply> {
    let fragment: &str = call.query.optional("fragment")?.unwrap_or_default();
    let teams =
        call.tx.rows("Teams").such_that("contains(tolower(Name),tolower(@fragment))").given("fragment", fragment);
    call.page(&teams, |team| Ok(TEAM.show(team)))
}

fn of_user(call: &Call) -> Result<Reply> {
    let memberships = call.tx.rows("TeamMembers").equal("UserID", call.record("Users", "id")?.id());
    call.page(&memberships, |membership| Ok(TEAM.show(&call.tx.parent(membership, "Team")?)))
}

/// Answers a list of ids with what `show` makes of each, in the same order.
pub(super) fn listed(call: &Call, type_name: &str, show: impl Fn(i64) -> Result<Json>) -> Result<Reply> {
    let name = if call.body.has("set") && !call.body.has("list") { "set" } else { "list" };
    if call.body.required::<&[Json]>(name)?.len() > LONGEST_LIST {
        return Err(Code::InvalidValue.because(format!("{name} may hold at most {LONGEST_LIST} ids.")));
    }
    let list = call.body.list(name)?.into_iter().map(show).collect::<Result<Vec<_>>>()?;
    Reply::ok(json!({ "concreteType": concrete_type(type_name), "list": list }))
}
