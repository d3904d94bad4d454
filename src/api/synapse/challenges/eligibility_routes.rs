//! Who could submit now, and what is left of their quota.

use serde_json::{Value as Json, json};

use super::queue_routes;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::eligibility::{Judge, closed, own_team};
use crate::areas::challenges::quota::{Ledger, Payer};
use crate::areas::challenges::{challenge, queues};
use crate::areas::people::grants::SUBMIT;
use crate::areas::people::is_admin;
use crate::areas::shapes::time_text;
use crate::base::calendar::STORABLE;
use crate::base::{Code, Result};

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/evaluation/{id}/team/{teamId}/submissionEligibility", of_team),
        Route::get("/repo/v1/evaluation/{id}/quota", quota),
        Route::get("/repo/v1/challenge/{id}/submissionTeams", submission_teams),
    ]
}

fn of_team(call: &Call) -> Result<Reply> {
    let (queue, team) = (queue_routes::permitted(call, SUBMIT)?, own_team(call.tx, call.path.required("teamId")?)?);
    let mut report = Judge::of(call.tx, &queue)?.ok_or_else(|| closed(Code::InvalidValue, &queue))?.report(team)?;
    report["teamId"] = team.to_string().into();
    report["evaluationId"] = queue.id().to_string().into();
    Reply::ok(report)
}

fn quota(call: &Call) -> Result<Reply> {
    let queue = queue_routes::permitted(call, SUBMIT)?;
    let (payer, name, id) = match call.query.optional("teamId")? {
        Some(team) => (Payer::Team(own_team(call.tx, team)?), "teamId", team),
        None => (Payer::Person(call.user()?), "principalId", call.user()?),
    };
    let ledger = Ledger::open(call.tx, &queue)?.ok_or_else(|| closed(Code::InvalidValue, &queue))?;
    let with_time = |mut json: Json, name: &str, time: i64| {
        if STORABLE.contains(&time) {
            json[name] = time_text(time).into();
        }
        json
    };
    let mut limits = Vec::new();
    for (period, most) in ledger.round.limits.iter().copied() {
        let used = ledger.used(payer, period, i64::MAX)?;
        let limit = json!({ "limitType": period.name(), "maximumSubmissions": most, "used": used, "left": (most - used).max(0) });
        limits.push(with_time(limit, "resetsOn", ledger.window(period).end));
    }
    let reply = json!({ "evaluationId": queue.id().to_string(), name: id.to_string(), "limits": limits });
    Reply::ok(with_time(with_time(reply, "roundStart", ledger.round.span.start), "roundEnd", ledger.round.span.end))
}

fn submission_teams(call: &Call) -> Result<Reply> {
    let (tx, challenge) = (call.tx, call.record(challenge::SET, "id")?);
    let user = tx.numbered("Users", call.query.optional("principalId")?.unwrap_or(call.user()?))?.id();
    if user != call.user()? && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only an admin may list another user's teams."));
    }
    let registered = tx.rows("TeamMembers").such_that("Team/Registrations/any(r:r/ChallengeID eq @challenge)");
    let registered = registered.equal("UserID", user).given("challenge", challenge.id());
    let Some(queue) = call.query.optional("evaluationId")? else { return call.page_of_ids(&registered, "TeamID") };
    let queue = tx.numbered(queues::SET, queue)?;
    if queue.get("ContentSource") != challenge.get("ProjectID") {
        return Err(Code::InvalidValue.because(format!("Evaluation {} is not a queue of this challenge.", queue.id())));
    }
    let mut eligible = Vec::new();
    if let Some(judge) = Judge::of(tx, &queue)? {
        for team in registered.all()?.iter().map(|membership| membership.number("TeamID")) {
            if judge.team(team)?.is_eligible() && judge.person(user, Some(team))?.is_eligible() {
                eligible.push(team.to_string().into());
            }
        }
    }
    call.page_of(eligible)
}
