//! Automatic grading by the A+ grader protocol. An exercise is a queue that has a grader.

mod attempt;
mod call;
mod callback;
mod callback_fields;
mod content;
mod form;
mod graders;
mod gradings;
pub mod jwt;
mod learner;
mod pages;
mod reply;
mod request;
mod tokens;
mod web;

use std::collections::HashSet;
use std::net::IpAddr;
use std::time::Duration;

use parking_lot::Mutex;

use crate::api::rest;
use crate::engine::Session;
use crate::engine::model::{Declarations, Navigation};

pub use attempt::send_due;
pub use call::Service;
pub use web::{Exchange, PREFIX, Route, own_page_url, serve};

pub struct Settings {
    /// Where graders reach us, without a final slash.
    pub callback_base: String,
    /// Stands in for a grader's own scheme, host and port in the addresses that browsers get.
    pub asset_origin: Option<url::Url>,
    pub trusted_proxies: Vec<IpAddr>,
    /// To connect, and for each read.
    pub timeout: Duration,
    pub retry_after: Duration,
    pub resend_after: Duration,
    pub reply_size: usize,
    pub calls_per_host: usize,
    pub keys: jwt::Keys,
}

/// Grading for one tenant.
pub struct Desk {
    service: &'static Service,
    /// Acts as the server itself.
    session: Session,
    /// The outbox items that this process is working on.
    in_hand: Mutex<HashSet<i64>>,
}

impl Desk {
    pub fn new(service: &'static Service, session: Session) -> Self {
        Self { service, session, in_hand: Mutex::default() }
    }
}

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([graders::set(), gradings::set(), gradings::parts()]);
    sets.amend_by_name("Evaluations", |queues| {
        let grader = Navigation::one("Grader", graders::SET, &[("ID", "EvaluationID")]).owning();
        queues.navigations([grader]).ruled_by(&graders::OneWayOfScoring)
    });
    sets.amend_by_name("Submissions", |submissions| {
        let grading = Navigation::one("Grading", gradings::SET, &[("ID", "SubmissionID")]).owning();
        submissions.navigations([grading]).ruled_by(&gradings::SendFiles)
    });
}

pub fn routes() -> Vec<rest::Route> {
    graders::routes()
}
