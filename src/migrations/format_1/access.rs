//! The tables of users and tokens as format 1 has them.

use sea_query::{ColumnDef, Table};

use crate::store::schema::{index, integer, numbered_table, references, text};
use crate::store::{self, Db};

pub fn create_tables(db: &Db) -> store::Result<()> {
    // Whatever an access list can name takes its id from here.
    db.create_table(&numbered_table("Principals", "ID"))?;
    db.create_table(
        Table::create()
            .table("Users")
            .col(integer("ID").not_null().primary_key())
            .col(text("Name").not_null().unique_key())
            .col(text("Role").not_null())
            .col(text("PasswordHash").not_null())
            .col(integer("Disabled").not_null())
            .col(text("Email"))
            .foreign_key(&mut references("Principals", &[("ID", "ID")])),
    )?;
    db.create_table(
        numbered_table("Tokens", "ID")
            .col(integer("UserID").not_null())
            .col(ColumnDef::new("Digest").blob().not_null().unique_key())
            .col(integer("Created").not_null())
            .col(integer("Expires"))
            .foreign_key(&mut references("Users", &[("UserID", "ID")])),
    )?;
    db.create_index(&index("Tokens", "by_expiry", &["Expires"]))
}
