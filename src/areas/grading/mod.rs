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
pub mod seat;
mod service;
mod settings;
pub mod submitting;
mod tables;
pub mod tokens;

use crate::engine::model::Declarations;

pub use client::GraderClient;
pub use service::GradingService;
pub use settings::Settings;
pub use tables::{FormFields, Graders, Gradings};

pub fn declare(sets: &mut Declarations) {
    sets.add(graders::set());
    sets.add(gradings::set());
    sets.add(gradings::form_fields());
    tables::link_queues_and_submissions(sets);
}
