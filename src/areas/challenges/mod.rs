//! Challenges: their registered teams, their queues and rounds, and submissions that count against
//! everyone named on them.

mod acceptance;
mod challenge;
mod contributors;
mod eligibility;
mod leaderboard;
mod queue_routes;
pub mod queues;
mod quota;
mod registrations;
mod round_routes;
mod rounds;
pub mod statuses;
mod submission_routes;
pub mod submissions;

pub use eligibility::eligible_members;
pub use rounds::total_limit;

use crate::api::rest::Route;
use crate::engine::model::{Declarations, Navigation};

pub fn declare(sets: &mut Declarations) {
    sets.add([challenge::set(), registrations::set(), queues::set(), rounds::set()]);
    sets.add([submissions::set(), contributors::set(), leaderboard::set()]);
    sets.amend("Entities", |entities| {
        entities.navigations([
            Navigation::one("Challenge", "Challenges", &[("ID", "ProjectID")]).owning(),
            Navigation::many("Evaluations", "Evaluations", &[("ID", "ContentSource")]),
            Navigation::many("Submissions", "Submissions", &[("ID", "EntityID")]),
        ])
    });
    sets.amend("Teams", |teams| {
        teams.navigations([
            Navigation::many("Registrations", "ChallengeTeams", &[("ID", "TeamID")]),
            Navigation::many("Submissions", "Submissions", &[("ID", "TeamID")]),
        ])
    });
    sets.amend("Users", |users| {
        users.navigations([Navigation::many("Submissions", "Submissions", &[("ID", "UserID")])])
    });
}

pub fn routes() -> Vec<Route> {
    let lists = [
        challenge::routes(),
        registrations::routes(),
        queue_routes::routes(),
        round_routes::routes(),
        eligibility::routes(),
        submission_routes::routes(),
        contributors::routes(),
        statuses::routes(),
    ];
    lists.into_iter().flatten().collect()
}
