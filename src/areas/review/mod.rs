//! Review in levels: contributors offer content to a program, and its reviewers judge it round by round.

pub mod authoring;
pub mod contents;
mod contributions;
pub mod endings;
pub mod error;
mod notices;
pub mod programs;
pub mod rounds;
mod saving;
pub mod search;
mod selection;
mod tables;
pub mod verdicts;
pub mod visibility;

pub use contents::{Fields, submitted_metadata};
pub use contributions::{generate, regenerate};
pub use notices::notices_about;
pub use rounds::{has_reviewers, restart_round, start_round, withdraw};
pub use selection::Selector;
pub use tables::{
    ContentRevisions, Contents, Contributions, LevelMode, ProgramStatus, Programs, Reviews, RoundReviewers, Status,
};

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add(programs::set());
    sets.add(programs::levels());
    sets.add(programs::level_reviewers());
    sets.add(contents::set());
    sets.add(contents::revisions());
    sets.add(contributions::set());
    sets.add(rounds::round_reviewers());
    sets.add(rounds::reviews());
}
