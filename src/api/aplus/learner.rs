//! What a learner does: seeing an exercise, submitting its form, and reading the result.

use std::sync::Arc;

use http::{Response, StatusCode};
use serde_json::{Value as Json, json};

use super::callback;
use super::form::{Entry, Form};
use super::pages::{self, Feedback};
use super::routes::{self, Exchange, Incoming, Route};
use crate::api::rest;
use crate::areas::challenges::{self, queues, submissions};
use crate::areas::files::handles;
use crate::areas::grading::attempt::{self, HOLD};
use crate::areas::grading::gradings::{self, DEFAULT_LANGUAGE};
use crate::areas::grading::reply::Page;
use crate::areas::grading::request::{self, Learner, Request};
use crate::areas::grading::tokens::{Seat, Token};
use crate::areas::grading::{Desk, graders};
use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION, SUBMIT, UPDATE_SUBMISSION};
use crate::areas::people::{Users, users};
use crate::base::json::Object;
use crate::base::{Code, Error, Result, clock, excerpt};
use crate::engine::Session;
use crate::engine::model::Caller;
use crate::engine::write::{Record, Transaction};
use crate::jobs::http::{Failure, TRIES};
use crate::odata::protocol::Body;

/// The form's field for us, which the grader never sees.
const METADATA: &str = "__aplus__";

/// The user whom a token names, as long as they could sign in.
pub fn seated(tx: &Transaction, seat: Seat) -> Result<Caller> {
    let user = tx.find(Users, seat.user)?.filter(users::is_enabled);
    Ok(users::caller(&user.ok_or_else(|| Code::Unauthorized.because("The token's user cannot sign in."))?))
}

/// Who is asking, by the token in the address or else by credentials, and the seat that a token is for.
async fn identify(desk: &Desk, exchange: &Exchange) -> Result<(Session, Option<Seat>)> {
    let (caller, seat) = match exchange.query("token") {
        Some(token) => {
            let read =
                move |tx: &Transaction| match Token::read(tx, &token)? {
                    Some(Token::Form(seat)) => Ok((seated(tx, seat)?, Some(seat))),
                    _ => Err(Code::Unauthorized
                        .because("The address is not valid, or has expired. Open the exercise again.")),
                };
            desk.session.read(read).await?
        }
        None => {
            let caller = exchange.caller.clone().ok_or_else(rest::no_credentials)?;
            rest::refuse_forgery(&exchange.head).map(|()| (caller, None))?
        }
    };
    if exchange.head.method == http::Method::POST {
        rest::refuse_reporter(&caller)?;
    }
    Ok((Session { caller, ..desk.session.clone() }, seat))
}

fn other_exercise() -> Error {
    Code::Forbidden.because("The token is for another exercise.")
}

async fn take_seat(desk: &Desk, exchange: &Exchange) -> Result<(Session, Seat)> {
    let (session, seat) = identify(desk, exchange).await?;
    let team = exchange.query("teamId").map(|team| team.parse()).transpose();
    let team = team.map_err(|_| Code::InvalidValue.because("teamId must be a whole number."))?;
    let seat = seat.unwrap_or(Seat {
        user: session.caller.id.unwrap_or_default(),
        team,
        exercise: exchange.id,
        since: clock::now(),
    });
    if seat.exercise != exchange.id || team.is_some_and(|team| Some(team) != seat.team) {
        return Err(other_exercise());
    }
    Ok((session, seat))
}

/// The queue, its grader, and who would be named on a submission, if the caller may submit.
fn admit(tx: &Transaction, seat: Seat) -> Result<(Record, Record, Vec<i64>)> {
    let queue = tx.numbered(queues::SET, seat.exercise)?;
    grants::require(tx, &queue, SUBMIT)?;
    let teammates =
        seat.team.map(|team| challenges::eligible_members(tx, &queue, team)).transpose()?.unwrap_or_default();
    Ok((queue.clone(), graders::of(tx, &queue)?, teammates.into_iter().chain([seat.user]).collect()))
}

fn language(given: Option<&str>) -> Result<String> {
    let code = given.unwrap_or(DEFAULT_LANGUAGE);
    if (1..=16).contains(&code.len()) && code.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    {
        return Ok(code.to_owned());
    }
    Err(Code::InvalidValue.because(format!("lang must be a code such as en, not '{}'.", excerpt(code))))
}

/// The exercise's settings, and an address of its page that a frame can open without credentials.
pub async fn exercise(desk: &Desk, exchange: &Arc<Exchange>) -> Result<Response<Body>> {
    let ((session, seat), root) = (take_seat(desk, exchange).await?, exchange.root.clone());
    let describe = move |tx: &Transaction| {
        let (queue, grader, _) = admit(tx, seat)?;
        let mut json = callback::exercise(tx, &root, &queue, &grader)?;
        json["page_url"] = crate::areas::grading::links::link(
            tx,
            &root,
            &format!("exercises/{}/page", seat.exercise),
            Token::Form(seat),
        )?
        .into();
        Ok(json)
    };
    routes::ok(&session.read(describe).await?)
}

pub async fn page(desk: &Desk, exchange: &Arc<Exchange>) -> Result<Response<Body>> {
    let ((session, seat), root, service) = (take_seat(desk, exchange).await?, exchange.root.clone(), desk.service);
    let language = language(exchange.query("lang").as_deref())?;
    let prepare = move |tx: &Transaction| {
        let (queue, grader, contributors) = admit(tx, seat)?;
        let (uid, ordinal) = (gradings::uid(contributors), gradings::ordinal(tx, seat.exercise, seat.user, None)?);
        let request = request::view(
            tx,
            &service.settings,
            &grader,
            &Learner { seat, uid: &uid, ordinal, language: &language },
            &root,
        )?;
        Ok((queue, grader, request, crate::areas::grading::links::post_url(tx, &root, seat)?))
    };
    let (queue, grader, request, post_url) = session.read(prepare).await?;
    if graders::has_attachment(&grader) {
        return Ok(pages::attachment_exercise(&queue, &grader, &post_url));
    }
    match fetch(desk, &graders::host(&grader)?, &request).await {
        Ok(page) => Ok(pages::exercise(&queue, &page, &post_url)),
        Err(Failure { reason, .. }) => {
            let notice = pages::notice(
                StatusCode::BAD_GATEWAY,
                &format!("Connection error: the exercise cannot be shown now. {reason}"),
            );
            desk.session
                .write(move |tx| {
                    attempt::tell_staff(tx, &grader, &format!("The exercise could not be shown. {reason}"))
                })
                .await?;
            Ok(notice)
        }
    }
}

async fn fetch(desk: &Desk, host: &str, request: &Request) -> Result<Page, Failure> {
    let mut tries = 1;
    loop {
        let slot = desk.service.await_slot(host).await.ok_or_else(|| Failure::lasting("The grader is too busy."))?;
        match desk.service.call(&desk.session.backend, request).await {
            Err(failure) if failure.may_pass && tries < TRIES => drop(slot),
            outcome => return outcome,
        }
        tokio::time::sleep(desk.service.settings.retry_after).await;
        tries += 1;
    }
}

/// Makes a submission that needs no entity, under the acceptance rule. Returns its grading.
pub fn enter(tx: &Transaction, seat: Seat, language: &str) -> Result<Record> {
    let (queue, _, contributors) = admit(tx, seat)?;
    gradings::begin(tx, &submissions::submit_form(tx, &queue, seat.team, &contributors)?, language)
}

pub async fn submit(desk: &Arc<Desk>, exchange: &Arc<Exchange>, body: Incoming) -> Result<Response<Body>> {
    let (session, seat) = take_seat(desk, exchange).await?;
    session.read(move |tx| admit(tx, seat).map(drop)).await?;
    let form = exchange.form(desk, body).await?;
    let language = language(form_language(&form)?.or_else(|| exchange.query("lang")).as_deref())?;
    let store = move |tx: &Transaction| {
        let grading = enter(tx, seat, &language)?;
        store_fields(tx, &grading, &form)?;
        gradings::schedule(tx, &grading, HOLD)
    };
    let item = session.write(store).await?;
    let id = item.subject;
    // The attempt goes on if the learner leaves.
    let fresh = tokio::spawn(attempt::run(Arc::clone(desk), item, None)).await.ok().flatten();
    report(&session, exchange, id, Some(seat), fresh, StatusCode::CREATED).await
}

fn form_language(form: &Form) -> Result<Option<String>> {
    let Some(metadata) = form.text(METADATA) else { return Ok(None) };
    match serde_json::from_str(&metadata) {
        Ok(Json::Object(metadata)) => Ok(Object(&metadata).optional::<&str>("lang")?.map(str::to_owned)),
        _ => Err(Code::InvalidValue.because(format!("{METADATA} must be a JSON object."))),
    }
}

fn store_fields(tx: &Transaction, grading: &Record, form: &Form) -> Result<()> {
    for (position, (name, entry)) in form.0.iter().filter(|(name, _)| name != METADATA).enumerate() {
        let field = gradings::field(tx, grading, position, name);
        tx.insert(match entry {
            Entry::Text(text) => {
                let unfit = |_| Code::InvalidBody.because(format!("The field '{}' is not UTF-8.", excerpt(name)));
                field.with("Value", str::from_utf8(text).map_err(unfit)?)
            }
            Entry::File { name, content } => {
                let (name, bytes) = (request::safe_name(name), content.reader(tx.db)?);
                field.with(
                    "FileHandleID",
                    handles::create(tx, &name, handles::ANY_BYTES, bytes, content.length(tx.db)?)?.id(),
                )
            }
        })?;
    }
    Ok(())
}

pub async fn submission(desk: &Desk, exchange: &Arc<Exchange>) -> Result<Response<Body>> {
    let (session, seat) = identify(desk, exchange).await?;
    report(&session, exchange, exchange.id, seat, None, StatusCode::OK).await
}

/// A submission's state, as a page or as JSON. A token's `seat` opens only the learner's own at its exercise.
async fn report(
    session: &Session,
    exchange: &Arc<Exchange>,
    id: i64,
    seat: Option<Seat>,
    fresh: Option<String>,
    status: StatusCode,
) -> Result<Response<Body>> {
    let asked = Arc::clone(exchange);
    let read = move |tx: &Transaction| {
        let submission = tx.numbered(submissions::SET, id)?;
        let (queue, user) = (tx.parent(&submission, "Evaluation")?, tx.context.caller.id.unwrap_or_default());
        let is_own = submissions::lists(tx, &submission, user)?;
        if seat.is_some_and(|seat| seat.exercise != queue.id() || !is_own) {
            return Err(other_exercise());
        }
        submissions::permit_reading(tx, &submission)?;
        let grading = tx.numbered(gradings::SET, id)?;
        let mut state = gradings::show(&submission, &grading, fresh.as_deref());
        if seat.is_none()
            && grading.text("CallbackJSON").is_some()
            && grants::holds(tx, &queue, READ_PRIVATE_SUBMISSION)?
        {
            state["grading_data"] = callback::last_fields(&grading);
        }
        let own = Seat { user, team: submission.integer("TeamID"), exercise: queue.id(), since: tx.context.now };
        let token = Token::Form(seat.unwrap_or(own)).write(tx)?;
        let address =
            |path: String| format!("{}{}{path}/?token={token}", asked.root, crate::areas::grading::links::PREFIX);
        Ok(Feedback {
            exercise: queue.string("Name").to_owned(),
            most: tx.first_related(&queue, "Grader")?.map(|grader| grader.number("MaxPoints")),
            state,
            head: grading.string("FeedbackHead").to_owned(),
            own_url: if is_own { address(format!("submissions/{id}/feedback")) } else { String::new() },
            // Someone else's feedback may hold their script, which must not get a token of the reader's.
            post_url: if is_own { address(format!("exercises/{}/submit", queue.id())) } else { String::new() },
        })
    };
    let feedback = session.read(read).await?;
    let wants_page =
        exchange.route == Route::Feedback || (exchange.route != Route::Submission && exchange.is_from_browser());
    Ok(if wants_page { pages::feedback(status, &feedback) } else { rest::respond(status, Some(&feedback.state)) })
}

/// Sends the same request again, and waits for its first try as a learner would.
pub async fn regrade(desk: &Arc<Desk>, exchange: &Arc<Exchange>) -> Result<Response<Body>> {
    let ((session, seat), id) = (identify(desk, exchange).await?, exchange.id);
    if seat.is_some() {
        return Err(Code::Forbidden.because("This needs credentials, and not a token."));
    }
    let restart = move |tx: &Transaction| {
        let submission = tx.numbered(submissions::SET, id)?;
        let queue = tx.parent(&submission, "Evaluation")?;
        grants::require(tx, &queue, UPDATE_SUBMISSION)?;
        graders::of(tx, &queue)?;
        let grading = gradings::for_regrade(tx, &submission)?;
        let afresh =
            grading.edit().with("Tries", 0).with("Resends", 0).with("IsResting", false).with("IsRegrade", true);
        let item = gradings::schedule(tx, &tx.update(&grading, afresh)?, HOLD)?;
        Ok((item, submissions::permit_reading(tx, &submission).is_ok()))
    };
    let (item, may_read) = session.write(restart).await?;
    let fresh = tokio::spawn(attempt::run(Arc::clone(desk), item, None)).await.ok().flatten();
    if may_read {
        report(&session, exchange, id, None, fresh, StatusCode::OK).await
    } else {
        routes::ok(&json!({ "id": id }))
    }
}
