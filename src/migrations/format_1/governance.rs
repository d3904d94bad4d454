//! The tables of entities and files as format 1 has them.

use sea_query::{Expr, ExprTrait, Index, Query, Table};

use crate::store::schema::{
    Columns, clustered_table, index, integer, numbered_table, reference, required, required_text, text,
};
use crate::store::{Db, Result, Statement};

pub fn create_tables(db: &Db) -> Result<()> {
    create_files(db)?;
    create_entities(db)?;
    create_schemas(db)?;
    create_requirements(db)?;
    create_packages(db)?;
    create_cache(db)
}

/// Neither table refers to Entities, since their rows outlive a file.
fn create_packages(db: &Db) -> Result<()> {
    db.create_table(&clustered_table("DownloadListItems", &["UserID", "EntityID", "VersionNumber"]))?;
    db.create_table(&clustered_table("PackagedFiles", &["FileHandleID", "EntityID"]))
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
            .with(required, &["ProjectID", "AccessListID", "Version", "IsLocked"])
            .with(integer, &["ParentID", "VersionNumber", "FileHandleID", "IsValid"])
            .with(required, &["CreatedOn", "CreatedBy", "ModifiedOn", "ModifiedBy"])
            .with(required_text, &["Name", "EntityType"])
            .with(text, &["CacheDigest", "VersionLabel", "Description", "AnnotationsJSON"])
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
    )?;
    db.create_index(&index("EntityVersions", "by_file", &["FileHandleID"]))
}

fn create_schemas(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Jobs", "ID")
            .with(required, &["CreatedBy", "CreatedOn"])
            .with(required_text, &["Kind", "ResultJSON"]),
    )?;
    db.create_table(
        numbered_table("SchemaOrganizations", "ID")
            .with(required, &["CreatedBy", "CreatedOn"])
            .col(required_text("Name").unique_key()),
    )?;
    db.create_table(
        numbered_table("SchemaVersions", "ID")
            .with(required, &["OrganizationID", "CreatedBy", "CreatedOn"])
            .col(text("SemanticVersion"))
            .with(required_text, &["Name", "SHA256", "References", "Json"])
            .foreign_key(&mut reference("OrganizationID", "SchemaOrganizations")),
    )?;
    db.create_index(index("SchemaVersions", "by_id", &["Name", "SemanticVersion"]).unique())?;
    db.create_table(
        clustered_table("SchemaBindings", &["EntityID"])
            .with(required, &["EnableDerivedAnnotations", "CreatedBy", "CreatedOn"])
            .col(required_text("SchemaID"))
            .foreign_key(&mut reference("EntityID", "Entities")),
    )
}

fn create_requirements(db: &Db) -> Result<()> {
    let numbers = [
        "SubjectsDefinedByAnnotations",
        "VersionNumber",
        "Version",
        "CreatedOn",
        "CreatedBy",
        "ModifiedOn",
        "ModifiedBy",
    ];
    db.create_table(
        numbered_table("AccessRequirements", "ID")
            .with(required, &numbers)
            .with(required_text, &["ConcreteType", "AccessType"])
            .col(text("Name").unique_key())
            .with(text, &["Description", "TermsOfUse"]),
    )?;
    let texts = ["org.sagebionetworks.repo.model.LockAccessRequirement", "DOWNLOAD", "Invalid Annotations Lock"];
    let lock = [0, 0, 1, 1, 0, 0, 0, 0].map(Expr::val).into_iter().chain(texts.map(Expr::val));
    let columns = ["ID"].into_iter().chain(numbers).chain(["ConcreteType", "AccessType", "Name"]);
    db.execute(&Statement::new(Query::insert().into_table("AccessRequirements").columns(columns).values_panic(lock)))?;
    db.create_table(
        clustered_table("RequirementSubjects", &["RequirementID", "EntityID"])
            .foreign_key(&mut reference("RequirementID", "AccessRequirements"))
            .foreign_key(&mut reference("EntityID", "Entities")),
    )?;
    db.create_index(&index("RequirementSubjects", "by_entity", &["EntityID"]))?;
    db.create_table(clustered_table("KeptRequirements", &["EntityID", "RequirementID"]).col(required("CreatedBy")))?;
    db.create_table(
        numbered_table("AccessApprovals", "ID")
            .with(required, &["RequirementID", "AccessorID", "CreatedBy", "CreatedOn"])
            .foreign_key(&mut reference("RequirementID", "AccessRequirements"))
            .foreign_key(&mut reference("AccessorID", "Users")),
    )?;
    db.create_index(index("AccessApprovals", "once", &["RequirementID", "AccessorID"]).unique())
}

fn create_cache(db: &Db) -> Result<()> {
    db.create_table(
        clustered_table("StaleContainers", &["EntityID"]).col(required_text("After")).col(required("IsForced")),
    )?;
    db.create_table(
        Table::create()
            .table("Annotations")
            .with(required, &["EntityID", "Position", "IsDerived"])
            .with(required_text, &["Key", "Type", "Value"])
            .primary_key(Index::create().col("EntityID").col("Key").col("Position"))
            .extra("WITHOUT ROWID"),
    )?;
    db.create_table(&clustered_table("AppliedRequirements", &["EntityID", "RequirementID"]))?;
    db.create_index(&index("AppliedRequirements", "by_requirement", &["RequirementID"]))?;
    let named = Query::select()
        .columns(["EntityID", "ID", "Name", "ConcreteType"])
        .from("AppliedRequirements")
        .inner_join("AccessRequirements", Expr::col("ID").equals("RequirementID"))
        .take();
    db.create_view("EntityAccessRequirements", &named)
}
