//! The routes that Synapse's clients call.

mod members;
mod teams;
mod users;

use super::rest::Route;

pub fn routes() -> Vec<Route> {
    [users::routes(), teams::routes(), members::routes()].into_iter().flatten().collect()
}
