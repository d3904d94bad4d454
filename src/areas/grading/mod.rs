//! Automatic grading by the A+ grader protocol. An exercise is a queue that has a grader.

pub mod attempt;
pub mod callback_fields;
pub mod content;
pub mod graders;
pub mod gradings;
pub mod jwt;
pub mod links;
pub mod reply;
pub mod request;
pub mod settings;
pub mod tokens;

use std::collections::HashSet;

use parking_lot::Mutex;

use crate::engine::Session;
use crate::engine::model::{Declarations, Navigation};

pub use crate::jobs::http::Service;
pub use attempt::send_due;
pub use links::own_page_url;

/// Grading for one tenant.
pub struct Desk {
    pub service: &'static Service,
    /// Acts as the server itself.
    pub session: Session,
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
        queues.navigations([grader])
    });
    sets.amend_by_name("Submissions", |submissions| {
        let grading = Navigation::one("Grading", gradings::SET, &[("ID", "SubmissionID")]).owning();
        submissions.navigations([grading])
    });
}
