//! The tables of entities and files as format 1 has them.

use crate::store::schema::{
    Columns, clustered_table, index, integer, numbered_table, reference, required, required_text, text,
};
use crate::store::{Db, Result};

pub fn create_tables(db: &Db) -> Result<()> {
    create_files(db)?;
    create_entities(db)
}

fn create_files(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("FileHandles", "ID")
            .with(required, &["CreatedBy", "CreatedOn"])
            .with(integer, &["BlobID", "ContentSize"])
            .with(required_text, &["FileName", "ContentType"])
            .with(text, &["ContentMD5", "ExternalURL"]),
    )?;
    db.create_table(
        numbered_table("Uploads", "ID")
            .with(required, &["CreatedBy", "CreatedOn", "Size", "PartSize"])
            .col(integer("FileHandleID"))
            .with(required_text, &["FileName", "ContentType", "ContentMD5", "Secret"]),
    )?;
    db.create_index(&index("Uploads", "by_content", &["CreatedBy", "ContentMD5"]))?;
    db.create_index(&index("Uploads", "by_age", &["CreatedOn"]))?;
    db.create_table(
        clustered_table("UploadParts", &["UploadID", "Number"])
            .with(required, &["BlobID", "IsAdded"])
            .col(required_text("ContentMD5"))
            .foreign_key(&mut reference("UploadID", "Uploads")),
    )
}

fn create_entities(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Entities", "ID")
            .with(required, &["ProjectID", "AccessListID", "Version"])
            .with(integer, &["ParentID", "VersionNumber", "FileHandleID"])
            .with(required, &["CreatedOn", "CreatedBy", "ModifiedOn", "ModifiedBy"])
            .with(required_text, &["Name", "EntityType"])
            .with(text, &["VersionLabel", "Description", "AnnotationsJSON"])
            .foreign_key(&mut reference("ParentID", "Entities"))
            .foreign_key(&mut reference("FileHandleID", "FileHandles")),
    )?;
    db.create_index(index("Entities", "by_name", &["ParentID", "Name"]).unique())?;
    db.create_index(&index("Entities", "by_project", &["ProjectID"]))?;
    db.create_index(&index("Entities", "by_file", &["FileHandleID"]))?;
    db.create_table(
        clustered_table("EntityVersions", &["EntityID", "VersionNumber"])
            .with(required, &["FileHandleID", "ModifiedOn", "ModifiedBy"])
            .with(text, &["VersionLabel", "AnnotationsJSON"])
            .foreign_key(&mut reference("EntityID", "Entities"))
            .foreign_key(&mut reference("FileHandleID", "FileHandles")),
    )
}
