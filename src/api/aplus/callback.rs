//! The addresses that graders call.

use http::Response;
use serde_json::json;

use super::exchange::Exchange;
use super::form::{self, Incoming};
use super::json;
use super::routes::Route;
use crate::areas::challenges::Submissions;
use crate::areas::grading::callback::{self, Proof, Target};
use crate::areas::grading::links::PREFIX;
use crate::areas::grading::tokens::Token;
use crate::areas::grading::{GradingService, Gradings, gradings};
use crate::areas::shapes::time_text;
use crate::base::Result;
use crate::engine::write::Transaction;
use crate::odata::protocol::{Body, repeatability};

async fn admit(service: &GradingService, exchange: &Exchange) -> Result<Token> {
    let target = match exchange.route {
        Route::SubmissionCallback => Target::Submission(exchange.id),
        _ => Target::Exercise(exchange.id),
    };
    let proof = Proof { jwt: exchange.bearer_token(), token: exchange.query("token"), source: exchange.source };
    callback::admit(service, target, proof).await
}

pub(super) async fn receive(service: &GradingService, exchange: &Exchange, body: Incoming) -> Result<Response<Body>> {
    let token = admit(service, exchange).await?;
    let owner = match &token {
        Token::Submission(id) => format!("grader of submission {id}"),
        Token::Exercise(seat) => format!("grader of user {} at exercise {}", seat.user, seat.exercise),
    };
    let repeat = repeatability::of_head_for(&owner, &exchange.head, service.session.limits)?;
    let form = form::read(&service.session, &exchange.head.headers, body, None).await?;
    let errors = callback::receive(service, token, &form, repeat).await?;
    json::ok(&json!({ "success": errors.is_empty(), "errors": errors }))
}

pub(super) async fn describe(service: &GradingService, exchange: &Exchange) -> Result<Response<Body>> {
    let token = admit(service, exchange).await?;
    let root = exchange.root.clone();
    let own_url = format!("{root}{}", exchange.head.path);
    let read = move |tx: &Transaction| {
        let exercise = json::exercise(tx, &root, &callback::exercise_of(tx, &token)?)?;
        let mut json = json!({ "url": own_url, "exercise": exercise });
        if let Token::Submission(id) = token {
            let submission = tx.get(Submissions, id)?;
            let url = format!("{root}{PREFIX}submissions/{id}/");
            let grade = gradings::grade_of(&submission);
            json["is_graded"] = grade.is_some().into();
            json["submission"] = json!({
                "id": id,
                "url": url,
                "html_url": format!("{url}feedback/"),
                "submission_time": time_text(submission.get(Submissions::CreatedOn)),
                "grade": json::grade(grade.unwrap_or(0.0)),
            });
            json["grading_data"] = gradings::last_callback(&tx.get(Gradings, id)?).into();
            // We keep no record of what a learner has read.
            json["feedback_response_seen"] = false.into();
        }
        Ok(json)
    };
    json::ok(&service.session.read(read).await?)
}
