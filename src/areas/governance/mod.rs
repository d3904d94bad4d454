//! Projects, folders and files: what they hold, what describes them, and who may download them.

pub mod annotations;
pub mod approvals;
mod archive;
mod bindings;
pub mod cache;
mod closure;
mod derivation;
mod download_list;
pub mod downloads;
pub mod entities;
mod entity_routes;
pub mod files;
mod jobs;
mod manifest;
mod packages;
mod registry;
mod requirements;
mod schema;
mod uploads;
pub mod versions;
mod views;

pub use entity_routes::contents;

use crate::api::rest::Route;
use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add([files::set(), uploads::set(), uploads::parts(), entities::set(), versions::set()]);
    sets.add([registry::organizations(), registry::versions(), bindings::set(), jobs::set()]);
    sets.add(requirements::sets().into_iter().chain([approvals::set()]).chain(cache::sets()));
    sets.add([download_list::set(), packages::set()]);
}

pub fn routes() -> Vec<Route> {
    let lists = [
        files::routes(),
        uploads::routes(),
        entity_routes::routes(),
        annotations::routes(),
        downloads::routes(),
        registry::routes(),
        bindings::routes(),
        requirements::routes(),
        approvals::routes(),
        views::routes(),
        download_list::routes(),
        packages::routes(),
    ];
    lists.into_iter().flatten().collect()
}
