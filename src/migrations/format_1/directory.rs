//! The tables of teams and access lists as format 1 has them.

use sea_query::{Index, Table};

use crate::store::schema::{Columns, clustered_table, index, numbered_table, reference, required, required_text, text};
use crate::store::{Db, Result};

pub fn create_tables(db: &Db) -> Result<()> {
    db.create_table(
        Table::create()
            .table("Teams")
            .col(required("ID").primary_key())
            .col(required_text("Name").unique_key())
            .with(required, &["CanPublicJoin", "CanRequestMembership", "Version"])
            .with(required, &["CreatedOn", "CreatedBy", "ModifiedOn", "ModifiedBy"])
            .with(text, &["Description", "Icon"])
            .foreign_key(&mut reference("ID", "Principals")),
    )?;
    for (table, flag) in [("TeamMembers", "IsAdmin"), ("MembershipRequests", "IsInvitation")] {
        db.create_table(
            clustered_table(table, &["TeamID", "UserID"])
                .col(required(flag))
                .foreign_key(&mut reference("TeamID", "Teams"))
                .foreign_key(&mut reference("UserID", "Users")),
        )?;
        db.create_index(&index(table, "by_user", &["UserID"]))?;
    }
    db.create_table(numbered_table("AccessLists", "ID").col(required("Version")))?;
    db.create_table(
        Table::create()
            .table("Grants")
            .with(required, &["AccessListID", "PrincipalID"])
            .col(required_text("AccessType"))
            .primary_key(Index::create().col("AccessListID").col("AccessType").col("PrincipalID"))
            .foreign_key(&mut reference("AccessListID", "AccessLists"))
            .extra("WITHOUT ROWID"),
    )
}
