//! Challenges, their queues and their submissions.

mod challenge;
mod contributors;
mod eligibility;
mod queues;
mod registrations;
mod rounds;
mod statuses;
mod submissions;

use crate::api::rest::Route;

pub(super) fn routes() -> Vec<Route> {
    let lists = [
        challenge::routes(),
        registrations::routes(),
        queues::routes(),
        rounds::routes(),
        eligibility::routes(),
        submissions::routes(),
        contributors::routes(),
        statuses::routes(),
    ];
    lists.into_iter().flatten().collect()
}
