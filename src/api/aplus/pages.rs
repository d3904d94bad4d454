//! The pages that hold a grader's HTML. That may run scripts, so each is sandboxed away from our origin.

use html_escape::{encode_double_quoted_attribute as attribute, encode_text as text};
use http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS};
use http::{Response, StatusCode};

use super::json;
use crate::areas::challenges::{Evaluations, SubmissionStatus};
use crate::areas::grading::exercises::Exercise;
use crate::areas::grading::feedback::{Feedback, OwnLinks};
use crate::areas::grading::reply::Page;
use crate::areas::grading::{Graders, graders};
use crate::odata::protocol::{Body, WithHeader};

const POLL_SECONDS: u32 = 3;
const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:50rem;margin:1rem auto;padding:0 1rem}\
    h1{font-size:1.3rem}h2{font-size:1.1rem}";
/// A sandboxed page sends no credentials, so a form with no action needs the address that has a token.
const FORM_SCRIPT: &str = "addEventListener('submit',({target:form})=>{\
    if(!form.getAttribute('action'))form.setAttribute('action',document.body.dataset.postUrl)},true)";

struct Document<'a> {
    title: &'a str,
    head: &'a str,
    body: String,
    post_url: &'a str,
}

impl Document<'_> {
    fn respond(&self, status: StatusCode) -> Response<Body> {
        let Self { title, head, body, post_url } = self;
        let html = format!(
            "<!DOCTYPE html>\n<html><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
             <title>{title}</title><style>{STYLE}</style><script>{FORM_SCRIPT}</script>{head}</head>\n\
             <body data-post-url=\"{post_url}\"><h1>{title}</h1>\n{body}\n</body></html>\n",
            title = text(title),
            post_url = attribute(post_url),
        );
        let mut response = Response::new(Body::Whole(html.into()));
        *response.status_mut() = status;
        response
            .with(CONTENT_TYPE, Some("text/html; charset=utf-8"))
            .with(CONTENT_SECURITY_POLICY, Some("sandbox allow-forms allow-scripts allow-popups allow-downloads"))
            .with(X_CONTENT_TYPE_OPTIONS, Some("nosniff"))
            .with(REFERRER_POLICY, Some("no-referrer"))
            .with(CACHE_CONTROL, Some("no-store"))
    }
}

fn paragraph(words: Option<&str>) -> String {
    words.map(|words| format!("<p>{}</p>\n", text(words))).unwrap_or_default()
}

fn link_to_exercise(page_url: &str) -> String {
    format!("<p><a href=\"{}\">Open the exercise</a></p>", attribute(page_url))
}

pub(super) fn notice(status: StatusCode, reason: &str) -> Response<Body> {
    let title = status.canonical_reason().unwrap_or("Error");
    Document { title, head: "", body: paragraph(Some(reason)), post_url: "" }.respond(status)
}

pub(super) fn stale_form(reason: &str, page_url: &str) -> Response<Body> {
    let body = paragraph(Some(reason)) + &link_to_exercise(page_url);
    Document { title: "Nothing was submitted", head: "", body, post_url: "" }.respond(StatusCode::CONFLICT)
}

/// The queue's own name and description go before the grader's.
pub(super) fn exercise(Exercise { queue, .. }: &Exercise, page: &Page, post_url: &str) -> Response<Body> {
    let own = queue.get(Evaluations::Description);
    let body = paragraph(own.or(page.description())) + &page.content.fresh;
    Document { title: queue.get(Evaluations::Name), head: &page.content.head, body, post_url }.respond(StatusCode::OK)
}

/// The instructions are an admin's HTML.
pub(super) fn attachment_exercise(Exercise { queue, grader }: &Exercise, post_url: &str) -> Response<Body> {
    let input = |(place, name)| {
        format!("<p><label>{} <input type=\"file\" name=\"content_{place}\" required></label></p>\n", text(name))
    };
    let body = format!(
        "{}<div>{}</div>\n<form method=\"post\" enctype=\"multipart/form-data\" action=\"{}\">\n{}<button>Submit</button></form>",
        paragraph(queue.get(Evaluations::Description)),
        grader.get(Graders::Instructions).unwrap_or_default(),
        attribute(post_url),
        (1..).zip(graders::file_names(grader)).map(input).collect::<String>(),
    );
    Document { title: queue.get(Evaluations::Name), head: "", body, post_url }.respond(StatusCode::OK)
}

/// `page_url` is for a learner who has to open the exercise again.
pub(super) fn feedback(status: StatusCode, feedback: Feedback, page_url: Option<&str>) -> Response<Body> {
    let summary = match (feedback.grade.map(json::grade), feedback.max_points, feedback.status) {
        (Some(grade), Some(max_points), _) => format!("Grade: {grade} of {max_points}."),
        (Some(grade), None, _) => format!("Grade: {grade}."),
        (None, _, SubmissionStatus::Received | SubmissionStatus::InProgress) => {
            "Your submission is stored, and is waiting to be graded.".into()
        }
        (None, _, status @ (SubmissionStatus::Rejected | SubmissionStatus::Invalid)) => {
            format!("This submission is {status}, and uses up no attempt.")
        }
        (None, _, status) => format!("This submission is {status}."),
    };
    let OwnLinks { feedback_url, post_url } = &feedback.links.unwrap_or_default();
    let poll = format!("<meta http-equiv=\"refresh\" content=\"{POLL_SECONDS}; url={}\">", attribute(feedback_url));
    let head = if feedback.should_wait { poll + &feedback.head } else { feedback.head };
    let body = paragraph(Some(&summary))
        + &paragraph(feedback.failure.as_deref())
        + &page_url.map(link_to_exercise).unwrap_or_default()
        + &feedback.content.unwrap_or_default();
    Document { title: &feedback.exercise_name, head: &head, body, post_url }.respond(status)
}
