//! The addresses that learners and staff call: seeing an exercise, submitting its form, and reading the result.

use http::{Method, Response, StatusCode};
use serde_json::json;

use super::exchange::Exchange;
use super::form::{self, Incoming};
use super::routes::Route;
use super::{json, pages};
use crate::api::rest;
use crate::areas::grading::exercises::{self, View};
use crate::areas::grading::feedback::{self, Feedback};
use crate::areas::grading::submitting::{self, FirstTry};
use crate::areas::grading::tokens::Seat;
use crate::areas::grading::{GradingService, links};
use crate::areas::people::role;
use crate::base::{Code, Result, clock};
use crate::engine::Session;
use crate::engine::write::Transaction;
use crate::odata::protocol::Body;

/// Who is asking, by the token in the address or else by credentials, and the seat that a token is for.
async fn identify(service: &GradingService, exchange: &Exchange) -> Result<(Session, Option<Seat>)> {
    let (caller, seat) = match exchange.query("token") {
        Some(token) => {
            let (caller, seat) = service.session.read(move |tx| exercises::read_form_token(tx, &token)).await?;
            (caller, Some(seat))
        }
        None => {
            let caller = exchange.caller.clone().ok_or_else(rest::no_credentials)?;
            rest::refuse_forgery(&exchange.head)?;
            (caller, None)
        }
    };
    if exchange.head.method == Method::POST {
        role::refuse_reporter(&caller)?;
    }
    Ok((Session { caller, ..service.session.clone() }, seat))
}

async fn take_seat(service: &GradingService, exchange: &Exchange) -> Result<(Session, Seat)> {
    let (session, token_seat) = identify(service, exchange).await?;
    let team = exchange.query("teamId").map(|team| team.parse()).transpose();
    let team = team.map_err(|_| Code::InvalidValue.because("teamId must be a whole number."))?;
    let asked = Seat { user: session.caller.id.unwrap_or_default(), team, exercise: exchange.id, since: clock::now() };
    Ok((session, exercises::take_seat(asked, token_seat)?))
}

/// The exercise's settings, and an address of its page that a frame can open without credentials.
pub(super) async fn exercise(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, seat) = take_seat(service, exchange).await?;
    let root = exchange.root.clone();
    let describe = move |tx: &Transaction| {
        let (exercise, _) = exercises::admit(tx, seat)?;
        let mut json = json::exercise(tx, &root, &exercise)?;
        json["page_url"] = links::page_url(tx, &root, seat)?.into();
        Ok(json)
    };
    json::ok(&session.read(describe).await?)
}

pub(super) async fn page(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, seat) = take_seat(service, exchange).await?;
    let language = exchange.query("lang");
    Ok(match exercises::view(service, &session, seat, language.as_deref(), exchange.root.clone()).await? {
        View::Attachment { exercise, post_url } => pages::attachment_exercise(&exercise, &post_url),
        View::FromGrader { exercise, page, post_url } => pages::exercise(&exercise, &page, &post_url),
        View::Unavailable { reason } => {
            let notice = format!("Connection error: the exercise cannot be shown now. {reason}");
            pages::notice(StatusCode::BAD_GATEWAY, &notice)
        }
    })
}

pub(super) async fn submit(service: &GradingService, exchange: &Exchange, body: Incoming) -> Result<Response<Body>> {
    let (session, seat) = take_seat(service, exchange).await?;
    // Someone who may not submit is refused before their files are read.
    session.read(move |tx| exercises::admit(tx, seat).map(drop)).await?;
    let form = form::read(&session, &exchange.head.headers, body).await?;
    let first_try = submitting::submit(service, &session, seat, form, exchange.query("lang")).await?;
    let feedback = feedback_after(&session, exchange, first_try, Some(seat)).await?;
    Ok(respond(exchange, StatusCode::CREATED, feedback))
}

pub(super) async fn submission(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, seat) = identify(service, exchange).await?;
    let feedback = read_feedback(&session, exchange, exchange.id, seat).await?;
    Ok(respond(exchange, StatusCode::OK, feedback))
}

pub(super) async fn regrade(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, seat) = identify(service, exchange).await?;
    if seat.is_some() {
        return Err(Code::Forbidden.because("This needs credentials, and not a token."));
    }
    let Some(first_try) = submitting::regrade(service, &session, exchange.id).await? else {
        return json::ok(&json!({ "id": exchange.id }));
    };
    let feedback = feedback_after(&session, exchange, first_try, None).await?;
    Ok(respond(exchange, StatusCode::OK, feedback))
}

async fn read_feedback(session: &Session, exchange: &Exchange, id: i64, seat: Option<Seat>) -> Result<Feedback> {
    let root = exchange.root.clone();
    session.read(move |tx| feedback::read(tx, id, seat, &root)).await
}

async fn feedback_after(
    session: &Session,
    exchange: &Exchange,
    first_try: FirstTry,
    seat: Option<Seat>,
) -> Result<Feedback> {
    let stored = read_feedback(session, exchange, first_try.submission, seat).await?;
    Ok(Feedback { content: first_try.fresh_feedback.or(stored.content), ..stored })
}

fn respond(exchange: &Exchange, status: StatusCode, feedback: Feedback) -> Response<Body> {
    let wants_page =
        exchange.route == Route::Feedback || (exchange.route != Route::Submission && exchange.is_from_browser());
    if wants_page {
        pages::feedback(status, feedback)
    } else {
        rest::respond(status, Some(&json::submission(feedback)))
    }
}
