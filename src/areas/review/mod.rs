//! Review in levels: contributors offer content to a program, and its reviewers judge it round by round.

pub mod authoring;
pub mod contents;
mod contributions;
pub mod error;
mod notices;
pub mod programs;
pub mod rounds;
mod rows;
mod selection;
pub mod status;
pub mod verdicts;
pub mod visibility;

pub use contents::{Fields, pinned_metadata};
pub use contributions::{SET as CONTRIBUTIONS, generate, regenerate};
pub use notices::notices_about;
pub use rounds::{start_round, withdraw};
pub use selection::Selector;
pub use status::Status;
pub use visibility::REVIEWS_NOW;

use crate::engine::model::{Declarations, Exposure};

pub fn declare(sets: &mut Declarations) {
    let own = [programs::sets(), contents::sets(), vec![contributions::set()], rounds::sets()];
    sets.add_by_name(own.into_iter().flatten().map(|set| set.exposed(Exposure::Served)));
}
