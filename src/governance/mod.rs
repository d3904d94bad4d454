//! Projects, folders and files: what they hold, what describes them, and who may download them.

pub mod annotations;
pub mod downloads;
pub mod entities;
mod entity_routes;
pub mod files;
mod tables;
mod uploads;
pub mod versions;

pub use entity_routes::contents;
pub use tables::create_tables;

use crate::odata::model::Declarations;
use crate::rest::Route;

pub fn declare(sets: &mut Declarations) {
    sets.add([files::set(), uploads::set(), uploads::parts(), entities::set(), versions::set()]);
}

pub fn routes() -> Vec<Route> {
    let lists =
        [files::routes(), uploads::routes(), entity_routes::routes(), annotations::routes(), downloads::routes()];
    lists.into_iter().flatten().collect()
}
