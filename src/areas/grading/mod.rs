//! Automatic grading by the A+ grader protocol. An exercise is a queue that has a grader.

mod alerts;
pub mod callback;
mod callback_fields;
mod client;
mod content;
mod delivery;
pub mod exercises;
pub mod feedback;
pub mod form;
pub mod graders;
pub mod gradings;
pub mod jwt;
pub mod links;
pub mod reply;
mod request;
mod service;
mod settings;
pub mod submitting;
pub mod tokens;

use crate::engine::model::{Declarations, Navigation};

pub use client::GraderClient;
pub use service::GradingService;
pub use settings::Settings;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([graders::set(), gradings::set(), gradings::parts()]);
    sets.amend_by_name("Evaluations", |queues| {
        queues.navigations([Navigation::one("Grader", graders::SET, &[("ID", "EvaluationID")]).owning()])
    });
    sets.amend_by_name("Submissions", |submissions| {
        submissions.navigations([Navigation::one("Grading", gradings::SET, &[("ID", "SubmissionID")]).owning()])
    });
}
