//! Users' profiles.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::users::name_of;
use crate::base::Result;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/userProfile", |call| profile(call, call.user()?)),
        Route::get("/repo/v1/userProfile/{id}", |call| profile(call, call.path.required("id")?)),
    ]
}

fn profile(call: &Call, id: i64) -> Result<Reply> {
    Reply::ok(json!({ "ownerId": id.to_string(), "userName": name_of(call.tx, id)? }))
}
