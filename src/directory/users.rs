//! Users as others see them: an id and a name.

use serde_json::json;

use crate::access::role;
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::Transaction;
use crate::rest::{Call, Reply, Route};

pub(super) fn set() -> EntitySet {
    EntitySet::new("Users", "User", "The people and programs that can sign in.")
        .key([Column::int64("ID")])
        .columns([Column::text("Name").required()])
        .navigations([Navigation::many("Memberships", "TeamMembers", &[("ID", "UserID")])])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/userProfile", |call| profile(call, call.user()?)),
        Route::get("/repo/v1/userProfile/{id}", |call| profile(call, call.path.required("id")?)),
    ]
}

fn profile(call: &Call, id: i64) -> Result<Reply> {
    Reply::ok(json!({ "ownerId": id.to_string(), "userName": name_of(call.tx, id)? }))
}

pub fn name_of(tx: &Transaction, user: i64) -> Result<String> {
    Ok(tx.numbered("Users", user)?.string("Name").to_owned())
}
