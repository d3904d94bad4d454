//! Schemas, access requirements and downloads.

mod approvals;
mod bindings;
mod download_list;
mod downloads;
mod packages;
mod requirements;
mod schemas;
mod view_columns;

use crate::api::rest::Route;

pub(super) fn routes() -> Vec<Route> {
    [
        downloads::routes(),
        schemas::routes(),
        bindings::routes(),
        requirements::routes(),
        approvals::routes(),
        view_columns::routes(),
        download_list::routes(),
        packages::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
