//! Who could submit now, and what is left of their quota.

use serde_json::{Value as Json, json};

use super::queues::queue_in_path;
use super::rounds::show_limit;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::quota::Entrant;
use crate::areas::challenges::{Challenges, eligibility, registrations};
use crate::areas::people::{Access, TeamMembers};
use crate::areas::shapes::time_text;
use crate::base::Result;
use crate::base::calendar::STORABLE;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/evaluation/{id}/team/{teamId}/submissionEligibility", of_team),
        Route::get("/repo/v1/evaluation/{id}/quota", quota),
        Route::get("/repo/v1/challenge/{id}/submissionTeams", submission_teams),
    ]
}

fn of_team(call: &Call) -> Result<Reply> {
    let queue = queue_in_path(call, Access::Submit)?;
    let team: i64 = call.path.required("teamId")?;
    let report = eligibility::team_report(call.tx, &queue, team)?;
    let mut json = json!(report);
    json["eligibilityStateHash"] = report.state_hash().into();
    json["teamId"] = team.to_string().into();
    json["evaluationId"] = queue.id().to_string().into();
    Reply::ok(json)
}

fn quota(call: &Call) -> Result<Reply> {
    let queue = queue_in_path(call, Access::Submit)?;
    let (entrant, id_field, id) = match call.query.optional("teamId")? {
        Some(team) => (Entrant::Team(team), "teamId", team),
        None => (Entrant::Person(call.user()?), "principalId", call.user()?),
    };
    let usage = eligibility::usage_for(call.tx, &queue, entrant)?;
    let mut limits = Vec::new();
    for limit in &usage.round.limits {
        let used = usage.used(entrant, limit.period, i64::MAX)?;
        let mut json = show_limit(limit);
        json["used"] = used.into();
        json["left"] = (limit.maximum - used).max(0).into();
        add_time(&mut json, "resetsOn", usage.window(limit.period).end);
        limits.push(json);
    }
    let mut json = json!({ "evaluationId": queue.id().to_string(), id_field: id.to_string(), "limits": limits });
    add_time(&mut json, "roundStart", usage.round.span.start);
    add_time(&mut json, "roundEnd", usage.round.span.end);
    Reply::ok(json)
}

/// Leaves out the start or end of a span that has none.
fn add_time(json: &mut Json, name: &str, time: i64) {
    if STORABLE.contains(&time) {
        json[name] = time_text(time).into();
    }
}

fn submission_teams(call: &Call) -> Result<Reply> {
    let challenge = call.in_path(Challenges, "id")?;
    let user = call.query.optional("principalId")?.unwrap_or(call.user()?);
    let memberships = registrations::registered_memberships(call.tx, &challenge, user)?;
    let Some(queue) = call.query.optional("evaluationId")? else {
        return call.page_of_column(&memberships, TeamMembers::TeamID);
    };
    let teams: Vec<_> = memberships.all()?.iter().map(|membership| membership.get(TeamMembers::TeamID)).collect();
    let eligible = eligibility::eligible_teams(call.tx, &challenge, queue, user, &teams)?;
    call.page_of(eligible.iter().map(|team| team.to_string().into()).collect())
}
