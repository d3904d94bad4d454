//! Challenges, their queues and their submissions.

mod challenge_routes;
mod contributor_routes;
mod eligibility_routes;
mod listings;
mod queue_routes;
mod registration_routes;
mod round_routes;
mod status_routes;
mod submission_routes;

use crate::api::rest::Route;

pub(super) fn routes() -> Vec<Route> {
    let lists = [
        challenge_routes::routes(),
        registration_routes::routes(),
        queue_routes::routes(),
        round_routes::routes(),
        eligibility_routes::routes(),
        submission_routes::routes(),
        contributor_routes::routes(),
        status_routes::routes(),
    ];
    lists.into_iter().flatten().collect()
}
