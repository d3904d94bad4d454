//! A challenge that began two weeks ago: three teams and a lone entrant forecast a river's level.

use serde_json::{Value as Json, json};

use super::script::{Script, id};
use super::{ADMIN, PARTICIPANT};
use crate::areas::challenges::{SubmissionStatus, Submissions};
use crate::areas::people::users::SIGNED_IN;
use crate::areas::shapes::time_text;
use crate::base::calendar::DAY;
use crate::cli::Result;

const EXTRAS: [&str; 6] = ["entrant-1", "entrant-2", "entrant-3", "entrant-4", "entrant-5", "entrant-6"];

/// The first member founds the team. With no name, they enter alone.
const SIDES: [(Option<&str>, &[&str]); 4] = [
    (Some("High Water"), &[PARTICIPANT, EXTRAS[0]]),
    (Some("Gauge Readers"), &[EXTRAS[1], EXTRAS[2]]),
    (Some("Slow Current"), &[EXTRAS[3], EXTRAS[4]]),
    (None, &[EXTRAS[5]]),
];

/// The river's level in centimetres on five days, which is what is to be forecast.
const MEASURED: [i64; 5] = [212, 231, 268, 254, 240];

/// A day apart. Each is a side, which of its members submits, and a forecast.
const ENTRIES: [(usize, usize, &[i64]); 9] = [
    (1, 0, &[200, 200, 200, 200, 200]),
    (0, 0, &[205, 215, 225, 235, 245]),
    (3, 0, &[220, 240, 250, 250, 250]),
    (2, 0, &[210, 230, 260]),
    (2, 1, &[210, 226, 251, 262, 249]),
    (1, 1, &[214, 236, 259, 256, 237]),
    (0, 1, &[209, 228, 255, 259, 246]),
    (3, 0, &[216, 238, 252, 258, 250]),
    (0, 0, &[211, 233, 262, 251, 243]),
];

pub(super) fn stage(script: &mut Script) -> Result {
    script.add_extras(&EXTRAS)?;
    let today = script.now;
    script.now -= 14 * DAY;
    let (challenge, queue) = open(script)?;
    let teams =
        SIDES.iter().map(|(name, members)| enter(script, &challenge, *name, members)).collect::<Result<Vec<_>>>()?;
    for (place, (side, submitter, forecast)) in ENTRIES.into_iter().enumerate() {
        script.now += DAY;
        let members = SIDES[side].1;
        let submission = submit(script, &queue, &teams[side], members[submitter], members, forecast)?;
        // The latest is left for the organiser to score.
        if place + 1 < ENTRIES.len() {
            score(script, &submission, forecast)?;
        }
    }
    script.now = today;
    Ok(())
}

/// Returns the challenge and its queue.
fn open(script: &Script) -> Result<(Json, Json)> {
    let post = |path: &str, body: Json| script.call(ADMIN, &format!("POST /repo/v1/{path}"), &body);
    let project = script.add_entity(ADMIN, "Project", json!({ "name": "River Level Forecast" }))?;
    let everyone = post("team", json!({ "name": "River Level Forecast participants", "canPublicJoin": true }))?;
    let challenge = post("challenge", json!({ "projectId": project["id"], "participantTeamId": everyone["id"] }))?;
    let queue = json!({
        "name": "Five-day forecast",
        "contentSource": project["id"],
        "description": "Scored by the mean error in centimetres, so lower is better.",
        "submissionInstructionsMessage": "Send a CSV file with the columns day and level, for days 1 to 5.",
        "higherIsBetter": false,
    });
    let queue = post("evaluation", queue)?;
    let limits =
        [("DAILY", 3), ("TOTAL", 20)].map(|(kind, most)| json!({ "limitType": kind, "maximumSubmissions": most }));
    let round =
        json!({ "roundStart": time_text(script.now), "roundEnd": time_text(script.now + 365 * DAY), "limits": limits });
    post(&format!("evaluation/{}/round", id(&queue)), round)?;

    let project_list = format!("/repo/v1/entity/{}/acl", id(&project));
    script.grant(ADMIN, [&project_list; 2], &SIGNED_IN.into(), &["READ"])?;
    let queue_list = [&format!("/repo/v1/evaluation/{}/acl", id(&queue)), "/repo/v1/evaluation/acl"];
    script.grant(ADMIN, queue_list, &SIGNED_IN.into(), &["READ"])?;
    script.grant(ADMIN, queue_list, &everyone["id"], &["SUBMIT"])?;
    Ok((challenge, queue))
}

/// Returns the team, or null for a lone entrant.
fn enter(script: &Script, challenge: &Json, name: Option<&str>, members: &[&str]) -> Result<Json> {
    let join = |by: &str, team: &str, user: &str| {
        script.call(by, &format!("PUT /repo/v1/team/{team}/member/{}", script.id_of(user)?), &Json::Null).map(drop)
    };
    let participants = challenge["participantTeamId"].as_str().unwrap_or_default();
    members.iter().try_for_each(|member| join(member, participants, member))?;
    let Some(name) = name else { return Ok(Json::Null) };
    let team = script.call(members[0], "POST /repo/v1/team", &json!({ "name": name }))?;
    for member in &members[1..] {
        [members[0], member].iter().try_for_each(|by| join(by, id(&team), member))?;
    }
    script.call(
        members[0],
        &format!("POST /repo/v1/challenge/{}/challengeTeam", id(challenge)),
        &json!({ "teamId": team["id"] }),
    )?;
    Ok(team)
}

fn submit(
    script: &Script,
    queue: &Json,
    team: &Json,
    submitter: &str,
    members: &[&str],
    forecast: &[i64],
) -> Result<Json> {
    let name =
        json!({ "name": format!("Forecasts by {submitter}"), "entityName": format!("Forecasts by {submitter}") });
    let found = script.call(submitter, "POST /repo/v1/entity/child", &name);
    let project = found.or_else(|_| script.add_entity(submitter, "Project", name))?;
    let rows: String = (1..).zip(forecast).map(|(day, level)| format!("{day},{level}\n")).collect();
    let name = format!("forecast-{}.csv", &time_text(script.now)[..10]);
    let file = script.add_file(submitter, &project, &name, "text/csv", &format!("day,level\n{rows}"))?;
    let contributors = members.iter().map(|member| Ok(json!({ "principalId": script.id_of(member)? })));
    let submission = json!({
        "evaluationId": queue["id"],
        "entityId": file["id"],
        "teamId": team["id"],
        "contributors": contributors.collect::<Result<Vec<_>>>()?,
    });
    let etag = file["etag"].as_str().unwrap_or_default();
    script.call(submitter, &format!("POST /repo/v1/evaluation/submission?etag={etag}"), &submission)
}

fn score(script: &Script, submission: &Json, forecast: &[i64]) -> Result {
    let error: i64 = forecast.iter().zip(MEASURED).map(|(guess, level)| (guess - level).abs()).sum();
    let (status, score) = match forecast.len() == MEASURED.len() {
        true => (SubmissionStatus::Scored, Some(error as f64 / MEASURED.len() as f64)),
        false => (SubmissionStatus::Invalid, None),
    };
    let id = id(submission).parse()?;
    script.act(ADMIN, |tx| {
        let old = tx.get(Submissions, id)?;
        tx.update(&old, old.edit().with(Submissions::Status, status).with(Submissions::Score, score)).map(drop)
    })
}
