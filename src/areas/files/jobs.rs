//! Clients start some work and then fetch its result by a token. Ours is done before the token is given.

use crate::engine::model::{Column, EntitySet, Exposure};

pub const SET: &str = "Jobs";

pub fn set() -> EntitySet {
    EntitySet::new(SET, "Job", "Results that can be fetched for at least a day.")
        .numbered()
        .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
        .columns(["Kind", "ResultJSON"].map(|name| Column::text(name).required()))
        .exposed(Exposure::Internal)
}
