//! The routes of the A+ API. They take forms and wait for graders, so none is a plain JSON route.

use std::net::IpAddr;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use http::header::ACCEPT;
use http::{Method, Response, StatusCode};
use serde_json::json;

use super::form::Form;
use super::{callback, learner, pages};
use crate::api::rest;
use crate::areas::grading::Desk;
use crate::areas::grading::links::PREFIX;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::Caller;
use crate::odata::protocol::{Body, Head};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Exercise,
    Page,
    Submit,
    ExerciseCallback,
    Submission,
    Feedback,
    Regrade,
    SubmissionCallback,
}

/// Each route, its path below [`PREFIX`], and its methods.
const ROUTES: [(Route, &str, &str); 8] = [
    (Route::Exercise, "exercises/{id}", "GET"),
    // A form with no action posts to the page that it is on.
    (Route::Page, "exercises/{id}/page", "GET, POST"),
    (Route::Submit, "exercises/{id}/submit", "POST"),
    (Route::ExerciseCallback, "exercises/{id}/grader", "GET, POST"),
    (Route::Submission, "submissions/{id}", "GET"),
    (Route::Feedback, "submissions/{id}/feedback", "GET"),
    (Route::Regrade, "submissions/{id}/regrade", "POST"),
    (Route::SubmissionCallback, "submissions/{id}/grader", "GET, POST"),
];

pub struct Exchange {
    pub route: Route,
    /// Of the exercise or the submission.
    pub id: i64,
    pub head: Head,
    /// Whom the credentials name, if the route [`Route::takes_credentials`] and there were any.
    pub caller: Option<Caller>,
    /// This tenant's `/rest` root as the caller reaches it, without a final slash.
    pub root: String,
    pub peer: IpAddr,
}

pub type Incoming = BoxStream<'static, Result<Bytes>>;

impl Route {
    /// The route, its path as `/metrics` names it, and the id in it.
    pub fn find(method: &Method, path: &str) -> Result<(Self, &'static str, i64)> {
        let below = path.strip_prefix(PREFIX).unwrap_or(path).trim_end_matches('/');
        let found = ROUTES.into_iter().find_map(|(route, pattern, methods)| {
            let (start, end) = pattern.split_once("{id}")?;
            Some((route, pattern, methods, below.strip_prefix(start)?.strip_suffix(end)?.parse().ok()?))
        });
        let (route, pattern, methods, id) =
            found.ok_or_else(|| Code::NotFound.because(format!("There is no route {}.", excerpt(path))))?;
        if methods.split(", ").all(|taken| method != taken) {
            return Err(Error {
                allow: Some(methods.into()),
                ..Code::MethodNotAllowed.because(format!("This address takes {methods}."))
            });
        }
        Ok((route, pattern, id))
    }

    /// A grader's `Authorization` header holds its JWT, and no user's credentials.
    pub fn takes_credentials(self) -> bool {
        !matches!(self, Self::ExerciseCallback | Self::SubmissionCallback)
    }
}

impl Exchange {
    pub fn query(&self, wanted: &str) -> Option<String> {
        let mut pairs = url::form_urlencoded::parse(self.head.query.as_bytes());
        pairs.find(|(name, value)| name == wanted && !value.is_empty()).map(|(_, value)| value.into_owned())
    }

    pub fn is_from_browser(&self) -> bool {
        self.head
            .headers
            .get_all(ACCEPT)
            .iter()
            .any(|accepted| accepted.to_str().is_ok_and(|types| types.contains("text/html")))
    }

    pub async fn form(&self, desk: &Desk, body: Incoming) -> Result<Form> {
        Form::read(body, &self.head.headers, desk.session.limits, &desk.session.backend.spool).await
    }
}

pub async fn serve(desk: &Arc<Desk>, exchange: Exchange, body: Incoming) -> Response<Body> {
    let exchange = Arc::new(exchange);
    let answer = match (exchange.route, exchange.head.method == Method::POST) {
        (Route::ExerciseCallback | Route::SubmissionCallback, true) => callback::receive(desk, &exchange, body).await,
        (Route::ExerciseCallback | Route::SubmissionCallback, false) => callback::describe(desk, &exchange).await,
        (Route::Exercise, _) => learner::exercise(desk, &exchange).await,
        (Route::Page, false) => learner::page(desk, &exchange).await,
        (Route::Page | Route::Submit, _) => learner::submit(desk, &exchange, body).await,
        (Route::Submission | Route::Feedback, _) => learner::submission(desk, &exchange).await,
        (Route::Regrade, _) => learner::regrade(desk, &exchange).await,
    };
    answer.unwrap_or_else(|error| match exchange.route.takes_credentials() {
        true if exchange.is_from_browser() => rest::refusal_as(&error, pages::notice),
        true => rest::refusal(&error),
        false => rest::refusal_as(&error, |status, reason| rest::respond(status, Some(&json!({ "detail": reason })))),
    })
}

pub fn ok(json: &serde_json::Value) -> Result<Response<Body>> {
    Ok(rest::respond(StatusCode::OK, Some(json)))
}
