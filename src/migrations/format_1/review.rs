//! The review tables as format 1 has them.

use sea_query::TableCreateStatement;

use crate::store::schema::{
    Columns, clustered_table, index, integer, numbered_table, reference, references, required, required_text, text,
};
use crate::store::{Db, Result};

const STAMPS: [&str; 2] = ["CreatedOn", "LastUpdatedOn"];

pub fn create_tables(db: &Db) -> Result<()> {
    create_programs(db)?;
    create_contents(db)?;
    create_contributions(db)?;
    create_rounds(db)
}

fn create_programs(db: &Db) -> Result<()> {
    db.create_table(numbered_table("Programs", "ID").with(required, &STAMPS).with(required_text, &["Name", "Status"]))?;
    db.create_table(
        clustered_table("ReviewLevels", &["ProgramID", "Index"])
            .with(required_text, &["Name", "Mode"])
            .foreign_key(&mut reference("ProgramID", "Programs")),
    )?;
    db.create_table(
        clustered_table("LevelReviewers", &["ProgramID", "Index", "UserID"])
            .foreign_key(&mut references("ReviewLevels", &[("ProgramID", "ProgramID"), ("Index", "Index")]))
            .foreign_key(&mut reference("UserID", "Users")),
    )?;
    db.create_index(&index("LevelReviewers", "by_user", &["UserID", "ProgramID"]))
}

fn with_revised_columns(table: &mut TableCreateStatement) -> &mut TableCreateStatement {
    table
        .with(required_text, &["Name", "MimeType", "PrimaryCategory"])
        .with(text, &["ContentType", "Creator", "ArtifactUrl", "PreviewUrl", "DownloadUrl", "Metadata", "Body"])
}

fn create_contents(db: &Db) -> Result<()> {
    db.create_table(with_revised_columns(
        numbered_table("Contents", "ID")
            .col(required_text("Identifier").unique_key())
            .with(required, &["CreatedBy", "Revision", "VersionKey", "IsGenerated"])
            .with(required, &STAMPS)
            .col(required_text("Status"))
            .foreign_key(&mut reference("CreatedBy", "Users")),
    ))?;
    db.create_table(with_revised_columns(
        clustered_table("ContentRevisions", &["ContentID", "Revision"])
            .col(required("CreatedOn"))
            .foreign_key(&mut reference("ContentID", "Contents")),
    ))
}

fn create_contributions(db: &Db) -> Result<()> {
    const TABLE: &str = "Contributions";
    db.create_table(
        numbered_table(TABLE, "ID")
            .col(required_text("Identifier").unique_key())
            .with(required, &["ContentID", "ProgramID", "UserID", "Round", "Index"])
            .with(required, &STAMPS)
            .with(integer, &["Revision", "PublishedRevision", "LastPublishedBy", "LastPublishedOn"])
            .with(integer, &["QuestionID", "ResultID", "TrailMark"])
            .with(required_text, &["Status", "Name", "UserName"])
            .with(text, &["CollectionID", "UnitID"])
            .foreign_key(&mut reference("ContentID", "Contents"))
            .foreign_key(&mut reference("ProgramID", "Programs"))
            .foreign_key(&mut reference("UserID", "Users")),
    )?;
    db.create_index(&index(TABLE, "by_content", &["ContentID", "ProgramID"]))?;
    db.create_index(&index(TABLE, "by_program", &["ProgramID", "LastUpdatedOn"]))?;
    db.create_index(&index(TABLE, "by_user", &["UserID"]))?;
    db.create_index(&index(TABLE, "by_time", &["LastUpdatedOn"]))?;
    db.create_index(&index(TABLE, "by_task", &["QuestionID", "ResultID"]))
}

fn create_rounds(db: &Db) -> Result<()> {
    db.create_table(
        clustered_table("RoundReviewers", &["ContributionID", "Round", "Index", "UserID"])
            .with(required_text, &["LevelName", "Mode"])
            .foreign_key(&mut reference("ContributionID", "Contributions"))
            .foreign_key(&mut reference("UserID", "Users")),
    )?;
    db.create_index(&index("RoundReviewers", "by_user", &["UserID"]))?;
    db.create_table(
        numbered_table("Reviews", "ID")
            .col(required_text("Identifier").unique_key())
            .with(required, &["ContributionID", "Round", "Index", "Revision"])
            .with(required, &STAMPS)
            .col(integer("ReviewerID"))
            .col(required_text("Status"))
            .with(text, &["ReviewerName", "PublishComments", "RejectComments", "RequestChanges"])
            .foreign_key(&mut reference("ContributionID", "Contributions"))
            .foreign_key(&mut reference("ReviewerID", "Users")),
    )?;
    db.create_index(&index("Reviews", "by_round", &["ContributionID", "Round", "Index"]))?;
    db.create_index(&index("Reviews", "by_reviewer", &["ReviewerID", "Status"]))
}
