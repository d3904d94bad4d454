//! The addresses that learners and staff call: seeing an exercise, submitting its form, and reading the result.

use http::{Method, Response, StatusCode};
use serde_json::json;

use super::exchange::Exchange;
use super::form::{self, FileRoom, Incoming};
use super::routes::Route;
use super::{json, pages};
use crate::api::rest;
use crate::areas::challenges::SubmissionStatus;
use crate::areas::grading::exercises::{self, View};
use crate::areas::grading::feedback::{self, Feedback};
use crate::areas::grading::seat::Seat;
use crate::areas::grading::submitting::{self, FirstTry};
use crate::areas::grading::tokens::FormToken;
use crate::areas::grading::{GradingService, links};
use crate::areas::people::role;
use crate::areas::quota;
use crate::base::{Code, Result, clock};
use crate::engine::Session;
use crate::engine::repeats::Repeat;
use crate::engine::write::Transaction;
use crate::odata::protocol::{Body, repeatability};

const NOT_REGRADED: &str = "This form has been submitted before, so this is its earlier result. \
    Open the exercise again to make a new submission.";

/// Who is asking, by the token in the address or else by credentials.
async fn identify(service: &GradingService, exchange: &Exchange) -> Result<(Session, Option<FormToken>)> {
    let (caller, token) = match exchange.query("token") {
        Some(token) => {
            let (caller, token) = service.session.read(move |tx| exercises::read_form_token(tx, &token)).await?;
            (caller, Some(token))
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
    Ok((service.session.for_caller(caller), token))
}

async fn take_seat(service: &GradingService, exchange: &Exchange) -> Result<(Session, FormToken)> {
    let (session, token) = identify(service, exchange).await?;
    let team = exchange.query("teamId").map(|team| team.parse()).transpose();
    let team = team.map_err(|_| Code::InvalidValue.because("teamId must be a whole number."))?;
    let mut asked =
        Seat { user: session.caller.user()?, team, named: None, exercise: exchange.id, since: clock::now() };
    if let Some(chosen) = chosen_contributors(exchange)? {
        asked = asked.naming(chosen);
    }
    Ok((session, exercises::take_seat(asked, token)?))
}

/// An empty list is a choice too: nobody but the submitter.
fn chosen_contributors(exchange: &Exchange) -> Result<Option<Vec<i64>>> {
    let lists: Vec<_> = exchange.query_values("contributors").collect();
    let ids = lists.iter().flat_map(|list| list.split(',')).filter(|id| !id.is_empty()).map(str::parse);
    let ids = ids.collect::<Result<_, _>>();
    let ids = ids.map_err(|_| Code::InvalidValue.because("contributors must be user ids, separated by commas."))?;
    Ok((!lists.is_empty()).then_some(ids))
}

/// The exercise's settings, and an address of its page that a frame can open without credentials.
pub(super) async fn exercise(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, FormToken { seat, .. }) = take_seat(service, exchange).await?;
    let root = exchange.root.clone();
    let describe = move |tx: &Transaction| {
        let (exercise, _) = exercises::admit(tx, &seat)?;
        let mut json = json::exercise(tx, &root, &exercise)?;
        json["page_url"] = links::page_url(tx, &root, seat.clone())?.into();
        Ok(json)
    };
    json::ok(&session.read(describe).await?)
}

pub(super) async fn page(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, FormToken { seat, .. }) = take_seat(service, exchange).await?;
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
    let (session, token) = take_seat(service, exchange).await?;
    let repeat = repeatability::of_head(&exchange.head, &session.caller, session.limits)?;
    let seat = token.seat.clone();
    let room = room_for_files(&session, token.clone(), repeat.clone()).await?;
    let form = form::read(&session, &exchange.head.headers, body, Some(&room)).await?;
    let page_url = format!("{}{}exercises/{}/page/?{}", exchange.root, links::PREFIX, exchange.id, exchange.head.query);
    let stored = match submitting::store(&session, token, form, exchange.query("lang"), repeat).await {
        Err(stale) if stale.code == Code::Conflict && exchange.is_from_browser() => {
            return Ok(pages::stale_form(&stale.message, &page_url));
        }
        outcome => outcome?,
    };
    // The files count as stored now, and must not also count as arriving while the grader works.
    drop(room);
    let is_repeat = stored.is_repeat();
    let mut feedback = feedback_after(&session, exchange, stored.try_grader(service).await, Some(seat)).await?;
    if is_repeat && feedback.status == SubmissionStatus::Invalid {
        feedback.failure =
            Some(feedback.failure.map_or(NOT_REGRADED.into(), |cause| format!("{cause} {NOT_REGRADED}")));
        if exchange.is_from_browser() {
            return Ok(pages::feedback(StatusCode::CREATED, feedback, Some(&page_url)));
        }
    }
    Ok(respond(exchange, StatusCode::CREATED, feedback))
}

/// Someone who may not submit is refused before their files are read. A retry needs no right to submit once more.
async fn room_for_files(session: &Session, token: FormToken, repeat: Option<Repeat>) -> Result<FileRoom> {
    let admit = move |tx: &Transaction| {
        let may_be_retry = submitting::may_be_retry(tx, &token, repeat.as_ref())?;
        if !may_be_retry {
            exercises::admit(tx, &token.seat)?;
        }
        Ok((quota::allowance(tx)?, may_be_retry))
    };
    let (allowance, may_be_retry) = session.read(admit).await?;
    Ok(FileRoom { arrival: session.backend.arrivals.begin(allowance), may_be_retry })
}

pub(super) async fn submission(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, token) = identify(service, exchange).await?;
    let feedback = read_feedback(&session, exchange, exchange.id, token.map(|token| token.seat)).await?;
    Ok(respond(exchange, StatusCode::OK, feedback))
}

pub(super) async fn regrade(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let (session, token) = identify(service, exchange).await?;
    if token.is_some() {
        return Err(Code::Forbidden.because("This needs credentials, and not a token."));
    }
    let repeat = repeatability::of_head(&exchange.head, &session.caller, session.limits)?;
    let Some(first_try) = submitting::regrade(service, &session, exchange.id, repeat).await? else {
        return json::ok(&json!({ "id": exchange.id }));
    };
    let feedback = feedback_after(&session, exchange, first_try, None).await?;
    Ok(respond(exchange, StatusCode::OK, feedback))
}

async fn read_feedback(session: &Session, exchange: &Exchange, id: i64, seat: Option<Seat>) -> Result<Feedback> {
    let root = exchange.root.clone();
    session.read(move |tx| feedback::read(tx, id, seat.as_ref(), &root)).await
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
        pages::feedback(status, feedback, None)
    } else {
        rest::respond(status, Some(&json::submission(feedback)))
    }
}
