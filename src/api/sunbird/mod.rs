//! The routes that Sunbird's clients call.

mod contributions;
mod documents;
mod envelope;
mod listing;
mod programs;

pub use envelope::{PREFIX, wrap};

use super::rest::Route;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/api/program/v1/create", programs::create),
        Route::post("/api/program/v1/update", programs::update),
        Route::post("/api/program/v1/contribution/create", contributions::create),
        Route::post("/api/program/v1/contribution/update", contributions::update),
        Route::post("/api/program/v1/contribution/review", contributions::submit),
        Route::post("/api/program/v1/contribution/publish", contributions::publish),
        Route::reading_post("/api/program/v1/contribution/list", listing::list),
    ]
}
