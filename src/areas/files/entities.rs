//! The tree of projects, folders and files. All that is in a project shares its access list.

use serde_json::Value as Json;

use super::tables::{Entities, EntityType};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, Authored, Grants, Guarded, access_lists};
use crate::areas::shapes::{EntityId, Mapping, concrete_type, field};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Col, Declaration, Int64, Nav, Table, Time};
use crate::engine::write::{Record, Transaction};

pub const ENTITY: Mapping<Entities> = Mapping(&[
    field::entity_id("id", Entities::ID),
    field::etag(),
    field::plain("name", Entities::Name),
    field::plain("description", Entities::Description),
    field::entity_id("parentId", Entities::ParentID),
    field::plain("createdOn", Entities::CreatedOn),
    field::id("createdBy", Entities::CreatedBy),
    field::plain("modifiedOn", Entities::ModifiedOn),
    field::id("modifiedBy", Entities::ModifiedBy),
    field::plain("versionNumber", Entities::VersionNumber),
    field::plain("versionLabel", Entities::VersionLabel),
    field::id("dataFileHandleId", Entities::FileHandleID),
]);

pub(super) fn set() -> Declaration<Entities> {
    Entities::declaration().versioned().read_by(OVERSEERS).read_where(MEMBERS, access_lists::held(Access::Read))
}

impl Guarded for Entities {
    const ACCESS_LIST: Col<Self, Int64> = Self::AccessListID;
    const GRANTS: Nav<Self, Grants> = Self::Grants;
    const FOR_ALL_SIGNED_IN: &[Access] = &[Access::Read, Access::Download];
}

impl Authored for Entities {
    const CREATED_BY: Col<Self, Int64> = Self::CreatedBy;
    const MODIFIED_BY: Col<Self, Int64> = Self::ModifiedBy;
    const MODIFIED_ON: Col<Self, Time> = Self::ModifiedOn;
}

impl EntityType {
    /// The name that Synapse clients know the type by.
    pub fn concrete_type(self) -> String {
        concrete_type(match self {
            Self::Project => "Project",
            Self::Folder => "Folder",
            Self::File => "FileEntity",
        })
    }
}

pub fn is_project(entity: &Record<Entities>) -> bool {
    entity.get(Entities::EntityType) == EntityType::Project
}

pub fn is_file(entity: &Record<Entities>) -> bool {
    entity.get(Entities::EntityType) == EntityType::File
}

/// The entity as clients see it, and as a schema validates it.
pub fn document(entity: &Record<Entities>) -> Json {
    let mut json = ENTITY.show_unmasked(entity);
    json["concreteType"] = entity.get(Entities::EntityType).concrete_type().into();
    json
}

/// A project on which the caller holds `access`. Only then may they learn that it is something else.
pub fn project(tx: &Transaction, id: i64, access: Access) -> Result<Record<Entities>> {
    let entity = tx.get(Entities, id)?;
    access_lists::require(tx, &entity, access)?;
    if is_project(&entity) { Ok(entity) } else { Err(Code::InvalidValue.because(format!("syn{id} is not a project."))) }
}

pub fn child(tx: &Transaction, parent: Option<i64>, name: &str) -> Result<Option<Record<Entities>>> {
    tx.rows(Entities).filter(Entities::ParentID.eq(parent)).equal(Entities::Name, name).first()
}

/// The entity, then its parent, and so on up to its project.
pub fn lineage(tx: &Transaction, entity: Record<Entities>) -> Result<Vec<Record<Entities>>> {
    let mut lineage = vec![entity];
    while let Some(parent) = tx.first_related(&lineage[lineage.len() - 1], Entities::Parent)? {
        lineage.push(parent);
    }
    Ok(lineage)
}

/// Looks for a project if there is no parent.
pub fn readable_child(tx: &Transaction, parent: Option<i64>, name: &str) -> Result<Record<Entities>> {
    if let Some(parent) = parent {
        access_lists::require(tx, &tx.get(Entities, parent)?, Access::Read)?;
    }
    let missing = || Code::NotFound.because(format!("Nothing there is named '{}'.", excerpt(name)));
    let child = child(tx, parent, name)?.ok_or_else(missing)?;
    access_lists::require(tx, &child, Access::Read)?;
    Ok(child)
}

/// Only a project has an access list of its own.
pub fn require_own_access_list(entity: &Record<Entities>) -> Result<()> {
    if is_project(entity) {
        return Ok(());
    }
    let id = EntityId(entity.id());
    let project = EntityId(entity.get(Entities::ProjectID));
    Err(Code::InvalidValue.because(format!("{id} has the access list of its project. Change that of {project}.")))
}
