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
pub mod visibility;

pub use eligibility::eligible_members;
pub use rounds::total_limit;

use crate::engine::model::{Declarations, Navigation};

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([challenge::set(), registrations::set(), queues::set(), rounds::set()]);
    sets.add_by_name([submissions::set(), contributors::set(), leaderboard::set()]);
    sets.amend_by_name("Entities", |entities| {
        entities.navigations([
            Navigation::one("Challenge", "Challenges", &[("ID", "ProjectID")]).owning(),
            Navigation::many("Evaluations", "Evaluations", &[("ID", "ContentSource")]),
            Navigation::many("Submissions", "Submissions", &[("ID", "EntityID")]),
        ])
    });
    sets.amend_by_name("Teams", |teams| {
        teams.navigations([
            Navigation::many("Registrations", "ChallengeTeams", &[("ID", "TeamID")]),
            Navigation::many("Submissions", "Submissions", &[("ID", "TeamID")]),
        ])
    });
    sets.amend_by_name("Users", |users| {
        users.navigations([Navigation::many("Submissions", "Submissions", &[("ID", "UserID")])])
    });
}
