//! The routes that Synapse's clients call.

mod access_lists;
mod challenges;
pub mod files;
mod governance;
mod graders;
mod members;
mod teams;
mod users;

use super::rest::Route;

pub fn routes() -> Vec<Route> {
    [
        users::routes(),
        teams::routes(),
        members::routes(),
        files::routes(),
        governance::routes(),
        challenges::routes(),
        graders::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
