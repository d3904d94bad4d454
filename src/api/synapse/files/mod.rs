//! File handles, uploads, entities and their annotations.

mod annotations;
pub mod entities;
pub mod handles;
pub mod jobs;
pub mod refresh;
mod uploads;

use crate::api::rest::Route;

pub(super) fn routes() -> Vec<Route> {
    [handles::routes(), uploads::routes(), entities::routes(), annotations::routes()].into_iter().flatten().collect()
}
