//! Membership of teams.

use http::StatusCode;
use serde_json::{Value as Json, json};

use super::teams::listed;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::members::{MEMBERS, REQUESTS, add, existing, is_member, require_team_admin, row};
use crate::areas::people::{is_admin, name_of};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::put("/repo/v1/team/{id}/member/{userId}", join),
        Route::delete("/repo/v1/team/{id}/member/{userId}", leave),
        Route::put("/repo/v1/team/{id}/member/{userId}/permission", promote),
        Route::get("/repo/v1/teamMembers/{id}", |call| {
            let members = call.tx.rows(MEMBERS).equal("TeamID", call.record("Teams", "id")?.id());
            call.page(&members, |member| show(call.tx, member))
        }),
        Route::get("/repo/v1/team/{id}/pending", |call| {
            let team = call.record("Teams", "id")?;
            require_team_admin(call.tx, &team)?;
            pending(call, "TeamID", team.id())
        }),
        Route::get("/repo/v1/membership/pending", |call| pending(call, "UserID", call.user()?)),
        Route::ask("/repo/v1/team/{id}/memberList", |call| {
            let team = call.record("Teams", "id")?.id();
            listed(call, "TeamMember", |user| show(call.tx, &existing(call.tx, team, user)?))
        })
        .open(),
        Route::ask("/repo/v1/user/{id}/memberList", |call| {
            let user = call.record("Users", "id")?.id();
            listed(call, "TeamMember", |team| show(call.tx, &existing(call.tx, team, user)?))
        })
        .open(),
    ]
}

fn show(tx: &Transaction, member: &Record) -> Result<Json> {
    let user = member.number("UserID");
    Ok(json!({
        "teamId": member.number("TeamID").to_string(),
        "isAdmin": member.flag("IsAdmin"),
        "member": { "ownerId": user.to_string(), "userName": name_of(tx, user)?, "isIndividual": true },
    }))
}

fn pending(call: &Call, column: &str, id: i64) -> Result<Reply> {
    call.page(&call.tx.rows(REQUESTS).equal(column, id), |request| {
        let [team, user] = ["TeamID", "UserID"].map(|column| request.number(column).to_string());
        Ok(json!({ "teamId": team, "userId": user, "isInvitation": request.flag("IsInvitation") }))
    })
}

/// The team and the user in the path, whom the caller must be or be an admin over.
fn parties(call: &Call) -> Result<(Record, i64)> {
    let (team, user) = (call.record("Teams", "id")?, call.record("Users", "userId")?.id());
    if user != call.user()? {
        require_team_admin(call.tx, &team)?;
    }
    Ok((team, user))
}

fn join(call: &Call) -> Result<Reply> {
    let (tx, (team, user)) = (call.tx, parties(call)?);
    if is_member(tx, team.id(), user)? {
        return Reply::DONE;
    }
    let (is_invitation, waiting) = (user != call.user()?, row(tx, REQUESTS, team.id(), user)?);
    let other_side_agrees = waiting.as_ref().is_some_and(|request| request.flag("IsInvitation") != is_invitation);
    if is_admin(tx) || other_side_agrees || (!is_invitation && team.flag("CanPublicJoin")) {
        waiting.iter().try_for_each(|request| tx.delete(request))?;
        add(tx, team.id(), user, false)?;
        return Reply::DONE;
    }
    if !is_invitation && !team.flag("CanRequestMembership") {
        return Err(
            Code::Forbidden.because(format!("Team '{}' takes only those whom it invites.", team.string("Name")))
        );
    }
    if waiting.is_none() {
        tx.insert(
            tx.draft(REQUESTS).with("TeamID", team.id()).with("UserID", user).with("IsInvitation", is_invitation),
        )?;
    }
    Ok(Reply::Empty(StatusCode::ACCEPTED))
}

/// Also withdraws or declines whatever is waiting.
fn leave(call: &Call) -> Result<Reply> {
    let (team, user) = parties(call)?;
    for set in [MEMBERS, REQUESTS] {
        row(call.tx, set, team.id(), user)?.iter().try_for_each(|row| call.tx.delete(row))?;
    }
    Reply::DONE
}

fn promote(call: &Call) -> Result<Reply> {
    let team = call.record("Teams", "id")?;
    require_team_admin(call.tx, &team)?;
    let member = existing(call.tx, team.id(), call.path.required("userId")?)?;
    call.tx.update(&member, member.edit().with("IsAdmin", call.query.required::<bool>("isAdmin")?))?;
    Reply::DONE
}
