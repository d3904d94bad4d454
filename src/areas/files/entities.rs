//! The tree of projects, folders and files. All that is in a project shares its access list.

use serde_json::Value as Json;

use crate::areas::people::grants::{self, DOWNLOAD, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::teams::authorship;
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::{EntityId, Shape, concrete_type};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Type};
use crate::engine::write::{Record, Transaction};

pub const SET: &str = "Entities";
pub const PROJECT: &str = "project";
pub const FILE: &str = "file";
/// All that a project may grant to every signed-in user at once.
pub const GRANTABLE_TO_SIGNED_IN: [&str; 2] = [READ, DOWNLOAD];
/// Each `EntityType`, and the name that clients know it by.
pub const TYPES: [(&str, &str); 3] = [(PROJECT, "Project"), ("folder", "Folder"), (FILE, "FileEntity")];

pub const ENTITY: Shape = Shape(&[
    Entity("id", "ID"),
    ETag,
    Plain("name", "Name"),
    Plain("description", "Description"),
    Entity("parentId", "ParentID"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
    Plain("modifiedOn", "ModifiedOn"),
    Id("modifiedBy", "ModifiedBy"),
    Plain("versionNumber", "VersionNumber"),
    Plain("versionLabel", "VersionLabel"),
    Id("dataFileHandleId", "FileHandleID"),
]);

pub fn set() -> EntitySet {
    let set = EntitySet::new(SET, "Entity", "Projects, and the folders and files in them.")
        .numbered()
        .columns([Column::text("Name").required(), Column::text("EntityType").required().fixed()])
        .columns([
            Column::text("Description"),
            Column::int64("ParentID"),
            Column::int64("ProjectID").required().computed(),
        ])
        .columns([
            Column::int32("VersionNumber").computed(),
            Column::text("VersionLabel"),
            Column::int64("FileHandleID"),
        ])
        .columns(authorship())
        .columns([Column::new("IsValid", Type::Boolean).computed(), Column::flag("IsLocked", false).computed()])
        .columns(["AnnotationsJSON", "CacheDigest"].map(|name| Column::text(name).hidden()))
        .versioned()
        .navigations([
            // Deleting goes backwards, so these two still guard the children when those go.
            Navigation::one("Binding", "SchemaBindings", &[("ID", "EntityID")]).owning(),
            Navigation::many("ListedRequirements", "RequirementSubjects", &[("ID", "EntityID")]).owning(),
            Navigation::many("Annotations", "Annotations", &[("ID", "EntityID")]),
            Navigation::many("AccessRequirements", "EntityAccessRequirements", &[("ID", "EntityID")]),
            Navigation::one("Parent", SET, &[("ParentID", "ID")]).referring().back("Children"),
            Navigation::many("Children", SET, &[("ID", "ParentID")]).owning(),
            Navigation::parent("Project", SET, &[("ProjectID", "ID")]),
            Navigation::one("FileHandle", "FileHandles", &[("FileHandleID", "ID")]).referring().back(SET),
            Navigation::many("EarlierVersions", "EntityVersions", &[("ID", "EntityID")]).owning(),
        ]);
    grants::guarded(set).exposed(Exposure::Served).read_by(OVERSEERS).read_where(MEMBERS, &grants::held("", READ))
}

pub fn is(entity: &Record, entity_type: &str) -> bool {
    entity.string("EntityType") == entity_type
}

/// A project on which the caller holds `access`. Only then may they learn that it is something else.
pub fn project(tx: &Transaction, id: i64, access: &str) -> Result<Record> {
    let entity = tx.numbered(SET, id)?;
    grants::require(tx, &entity, access)?;
    if is(&entity, PROJECT) {
        Ok(entity)
    } else {
        Err(Code::InvalidValue.because(format!("syn{id} is not a project.")))
    }
}

pub fn show(entity: &Record) -> Json {
    let mut json = ENTITY.show(entity);
    let name = TYPES.iter().find(|(entity_type, _)| is(entity, entity_type)).map_or("", |(_, name)| name);
    json["concreteType"] = concrete_type(name).into();
    json
}

pub fn child(tx: &Transaction, parent: Option<i64>, name: &str) -> Result<Option<Record>> {
    tx.rows(SET).such_that("ParentID eq @parent").given("parent", parent).equal("Name", name).first()
}

/// The entity, then its parent, and so on up to its project.
pub fn lineage(tx: &Transaction, entity: Record) -> Result<Vec<Record>> {
    let mut lineage = vec![entity];
    while let Some(parent) = tx.first_related(&lineage[lineage.len() - 1], "Parent")? {
        lineage.push(parent);
    }
    Ok(lineage)
}

/// Looks for a project if there is no parent.
pub fn readable_child(tx: &Transaction, parent: Option<i64>, name: &str) -> Result<Record> {
    if let Some(parent) = parent {
        grants::require(tx, &tx.numbered(SET, parent)?, READ)?;
    }
    let missing = || Code::NotFound.because(format!("Nothing there is named '{}'.", excerpt(name)));
    let child = child(tx, parent, name)?.ok_or_else(missing)?;
    grants::require(tx, &child, READ)?;
    Ok(child)
}

/// Only a project has an access list of its own.
pub fn require_own_access_list(entity: &Record) -> Result<()> {
    if is(entity, PROJECT) {
        return Ok(());
    }
    let id = EntityId(entity.id());
    let project = EntityId(entity.number("ProjectID"));
    Err(Code::InvalidValue.because(format!("{id} has the access list of its project. Change that of {project}.")))
}
