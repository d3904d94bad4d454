//! Hands a request to its handler, and gives an error the shape that its caller expects.

use http::{Method, Response};
use serde_json::json;

use super::exchange::Exchange;
use super::form::Incoming;
use super::routes::Route;
use super::{callback, learner, pages};
use crate::api::rest;
use crate::areas::grading::GradingService;
use crate::odata::protocol::Body;

pub async fn serve(service: &GradingService, exchange: &Exchange, body: Incoming) -> Response<Body> {
    let answer = match (exchange.route, exchange.head.method == Method::POST) {
        (Route::ExerciseCallback | Route::SubmissionCallback, true) => callback::receive(service, exchange, body).await,
        (Route::ExerciseCallback | Route::SubmissionCallback, false) => callback::describe(service, exchange).await,
        (Route::Exercise, _) => learner::exercise(service, exchange).await,
        (Route::Page, false) => learner::page(service, exchange).await,
        (Route::Page | Route::Submit, _) => learner::submit(service, exchange, body).await,
        (Route::Submission | Route::Feedback, _) => learner::submission(service, exchange).await,
        (Route::Regrade, _) => learner::regrade(service, exchange).await,
    };
    answer.unwrap_or_else(|error| match exchange.route.takes_credentials() {
        true if exchange.is_from_browser() => rest::refusal_as(&error, pages::notice),
        true => rest::refusal(&error),
        false => rest::refusal_as(&error, |status, reason| rest::respond(status, Some(&json!({ "detail": reason })))),
    })
}
