//! Challenges: their registered teams, their queues and rounds, and submissions that count against
//! everyone named on them.

mod acceptance;
pub mod challenge;
pub mod contributors;
pub mod eligibility;
mod leaderboard;
pub mod limits;
pub mod queues;
pub mod quota;
pub mod registrations;
pub mod rounds;
pub mod statuses;
pub mod submissions;
mod tables;
pub mod visibility;

pub use eligibility::members_to_name;
pub use rounds::total_limit;
pub use tables::{
    ChallengeTeams, Challenges, EvaluationRounds, Evaluations, SubmissionContributors, SubmissionStatus, Submissions,
};

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add(challenge::set());
    sets.add(registrations::set());
    sets.add(queues::set());
    sets.add(rounds::set());
    sets.add(submissions::set());
    sets.add(contributors::set());
    sets.add(leaderboard::set());
    tables::link_lower_sets(sets);
}
