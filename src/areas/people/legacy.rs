//! For the areas that do not use typed handles yet.
#![allow(dead_code)]

use crate::engine::model::Column;
use crate::engine::write::{Draft, Transaction};

pub fn authorship() -> [Column; 4] {
    let author = |name| Column::int64(name).required().computed();
    [Column::timestamp("CreatedOn"), author("CreatedBy"), Column::timestamp("ModifiedOn"), author("ModifiedBy")]
}

pub fn signed(tx: &Transaction, draft: Draft) -> Draft {
    let creator = draft.integer("CreatedBy").or(tx.context.caller.id);
    draft.with("CreatedBy", creator).with("ModifiedBy", tx.context.caller.id).with("ModifiedOn", tx.context.now)
}
