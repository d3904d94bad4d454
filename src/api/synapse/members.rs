//! Membership of teams.

use http::StatusCode;
use serde_json::{Value as Json, json};

use super::teams::show_each;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::members::{self, Joining};
use crate::areas::people::{MembershipRequests, TeamMembers, Teams, Users, name_of};
use crate::base::Result;
use crate::engine::model::{Col, Int64};
use crate::engine::write::{Record, Transaction};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::put("/repo/v1/team/{id}/member/{userId}", join),
        Route::delete("/repo/v1/team/{id}/member/{userId}", leave),
        Route::put("/repo/v1/team/{id}/member/{userId}/permission", set_permission),
        Route::get("/repo/v1/teamMembers/{id}", |call| {
            let members = call.tx.rows(TeamMembers).equal(TeamMembers::TeamID, call.in_path(Teams, "id")?.id());
            call.page(&members, |member| show(call.tx, member))
        }),
        Route::get("/repo/v1/team/{id}/pending", |call| {
            let team = call.in_path(Teams, "id")?;
            members::require_team_admin(call.tx, &team)?;
            pending(call, MembershipRequests::TeamID, team.id())
        }),
        Route::get("/repo/v1/membership/pending", |call| pending(call, MembershipRequests::UserID, call.user()?)),
        Route::reading_post("/repo/v1/team/{id}/memberList", |call| {
            let team = call.in_path(Teams, "id")?.id();
            show_each(call, "TeamMember", |user| show(call.tx, &members::membership(call.tx, team, user)?))
        })
        .open(),
        Route::reading_post("/repo/v1/user/{id}/memberList", |call| {
            let user = call.in_path(Users, "id")?.id();
            show_each(call, "TeamMember", |team| show(call.tx, &members::membership(call.tx, team, user)?))
        })
        .open(),
    ]
}

fn show(tx: &Transaction, member: &Record<TeamMembers>) -> Result<Json> {
    let user = member.get(TeamMembers::UserID);
    Ok(json!({
        "teamId": member.get(TeamMembers::TeamID).to_string(),
        "isAdmin": member.get(TeamMembers::IsAdmin),
        "member": { "ownerId": user.to_string(), "userName": name_of(tx, user)?, "isIndividual": true },
    }))
}

fn pending(call: &Call, side: Col<MembershipRequests, Int64>, id: i64) -> Result<Reply> {
    call.page(&call.tx.rows(MembershipRequests).equal(side, id), |request| {
        Ok(json!({
            "teamId": request.get(MembershipRequests::TeamID).to_string(),
            "userId": request.get(MembershipRequests::UserID).to_string(),
            "isInvitation": request.get(MembershipRequests::IsInvitation),
        }))
    })
}

fn join(call: &Call) -> Result<Reply> {
    match members::join(call.tx, &call.in_path(Teams, "id")?, call.in_path(Users, "userId")?.id())? {
        Joining::Joined => Reply::DONE,
        Joining::WaitingForOtherSide => Ok(Reply::Empty(StatusCode::ACCEPTED)),
    }
}

fn leave(call: &Call) -> Result<Reply> {
    members::leave(call.tx, &call.in_path(Teams, "id")?, call.in_path(Users, "userId")?.id()).and(Reply::DONE)
}

fn set_permission(call: &Call) -> Result<Reply> {
    let team = call.in_path(Teams, "id")?;
    members::require_team_admin(call.tx, &team)?;
    let member = members::membership(call.tx, team.id(), call.path.required("userId")?)?;
    let is_admin: bool = call.query.required("isAdmin")?;
    call.tx.update(&member, member.edit().with(TeamMembers::IsAdmin, is_admin)).and(Reply::DONE)
}
