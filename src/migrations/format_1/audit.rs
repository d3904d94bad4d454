//! The audit trail as format 1 has it.

use sea_query::Table;

use crate::store::schema::{index, integer, text};
use crate::store::{self, Db};

pub fn create_table(db: &Db) -> store::Result<()> {
    // No foreign keys, since the trail outlives what it tells of.
    db.create_table(
        Table::create()
            .table("AuditEvents")
            .col(integer("ID").not_null().primary_key())
            .col(integer("TimeStampUtc").not_null())
            .col(integer("UserID"))
            .col(text("UserName").not_null())
            .col(text("EntitySet").not_null())
            .col(text("Entity").not_null())
            .col(text("Property").not_null())
            .col(text("OldValue"))
            .col(text("NewValue"))
            .col(integer("QuestionID"))
            .col(integer("ResultID")),
    )?;
    db.create_index(&index("AuditEvents", "by_task", &["ResultID", "QuestionID"]))
}
