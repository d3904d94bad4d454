//! The routes, and finding the one that a request means.

use http::Method;

use crate::areas::grading::links::PREFIX;
use crate::base::{Code, Error, Result, excerpt};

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

impl Route {
    /// The route, its path as `/metrics` names it, and the id in it.
    pub fn find(method: &Method, path: &str) -> Result<(Self, &'static str, i64)> {
        let below = path.strip_prefix(PREFIX).unwrap_or(path).trim_end_matches('/');
        let matching = ROUTES.into_iter().find_map(|(route, pattern, methods)| {
            let (start, end) = pattern.split_once("{id}")?;
            Some((route, pattern, methods, below.strip_prefix(start)?.strip_suffix(end)?.parse().ok()?))
        });
        let (route, pattern, methods, id) =
            matching.ok_or_else(|| Code::NotFound.because(format!("There is no route {}.", excerpt(path))))?;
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
