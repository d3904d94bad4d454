//! Exercises and submissions as A+ shows them in JSON.

use http::{Response, StatusCode};
use serde_json::{Value as Json, json};

use crate::api::rest;
use crate::areas::challenges::Evaluations;
use crate::areas::grading::Graders;
use crate::areas::grading::exercises::Exercise;
use crate::areas::grading::feedback::Feedback;
use crate::areas::grading::links::PREFIX;
use crate::base::Result;
use crate::engine::write::Transaction;
use crate::odata::protocol::Body;

pub(super) fn ok(json: &Json) -> Result<Response<Body>> {
    Ok(rest::respond(StatusCode::OK, Some(json)))
}

pub(super) fn exercise(tx: &Transaction, root: &str, exercise: &Exercise) -> Result<Json> {
    let Exercise { queue, grader } = exercise;
    let url = format!("{root}{PREFIX}exercises/{}/", queue.id());
    Ok(json!({
        "id": queue.id(),
        "url": url,
        "html_url": format!("{url}page/"),
        "display_name": queue.get(Evaluations::Name),
        "max_points": grader.get(Graders::MaxPoints),
        "max_submissions": exercise.max_submissions(tx)?,
        "hierarchical_name": queue.get(Evaluations::Name),
        "difficulty": "",
    }))
}

pub(super) fn submission(feedback: Feedback) -> Json {
    let mut json =
        json!({ "id": feedback.submission, "status": feedback.status.stored(), "wait": feedback.should_wait });
    let optional = [
        ("grade", feedback.grade.map(grade)),
        ("feedback", feedback.content.map(Json::from)),
        ("error", feedback.failure.map(Json::from)),
        ("grading_data", feedback.grading_data),
    ];
    for (name, value) in optional {
        if let Some(value) = value {
            json[name] = value;
        }
    }
    json
}

/// A whole number, unless an organiser has set another by hand.
pub(super) fn grade(score: f64) -> Json {
    if score.fract() == 0.0 && score.abs() < 1e15 { (score as i64).into() } else { score.into() }
}
