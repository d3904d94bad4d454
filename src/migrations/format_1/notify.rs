//! Notifications as format 1 has them.

use crate::store::schema::{Columns, index, integer, numbered_table, reference, required, required_text, text};
use crate::store::{self, Db};

pub fn create_table(db: &Db) -> store::Result<()> {
    db.create_table(
        numbered_table("Notifications", "ID")
            .with(required, &["UserID", "CreatedOn"])
            .col(integer("MailedOn"))
            .with(required_text, &["Subject", "Body"])
            .with(text, &["Link", "Topic"])
            .foreign_key(&mut reference("UserID", "Users")),
    )?;
    db.create_index(&index("Notifications", "by_user", &["UserID", "Topic"]))
}
