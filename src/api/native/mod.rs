//! Scorebook's own routes, which copy no other service.

mod intake;
mod purge;

use super::rest::Route;

pub fn routes() -> Vec<Route> {
    [intake::routes(), purge::routes()].into_iter().flatten().collect()
}
