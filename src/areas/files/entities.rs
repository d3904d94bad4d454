//! The tree of projects, folders and files. All that is in a project shares its access list.

use serde_json::Value as Json;

use super::{handles, versions};
use crate::areas::downloads::access;
use crate::areas::people::grants::{self, CHANGE_PERMISSIONS, CREATE, DOWNLOAD, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::teams::authorship;
use crate::areas::requirements::{cache, guards};
use crate::areas::schemas::bindings;
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::{Shape, concrete_type};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Type};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub const SET: &str = "Entities";
pub const PROJECT: &str = "project";
pub const FILE: &str = "file";
/// Each `EntityType`, and the name that clients know it by.
pub const TYPES: [(&str, &str); 3] = [(PROJECT, "Project"), ("folder", "Folder"), (FILE, "FileEntity")];
pub const DEEPEST: usize = 50;
pub const INHERITED: [&str; 2] = ["ProjectID", "AccessListID"];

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
            Navigation::one("Binding", bindings::SET, &[("ID", "EntityID")]).owning(),
            Navigation::many("ListedRequirements", "RequirementSubjects", &[("ID", "EntityID")]).owning(),
            Navigation::many("Annotations", "Annotations", &[("ID", "EntityID")]),
            Navigation::many("AccessRequirements", "EntityAccessRequirements", &[("ID", "EntityID")]),
            Navigation::one("Parent", SET, &[("ParentID", "ID")]).referring().back("Children"),
            Navigation::many("Children", SET, &[("ID", "ParentID")]).owning(),
            Navigation::parent("Project", SET, &[("ProjectID", "ID")]),
            Navigation::one("FileHandle", "FileHandles", &[("FileHandleID", "ID")]).referring().back(SET),
            Navigation::many("EarlierVersions", "EntityVersions", &[("ID", "EntityID")]).owning(),
        ]);
    grants::guarded(set)
        .ruled_by(&Tree)
        .ruled_by(&cache::Follow)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &grants::held("", READ))
}

pub fn is(entity: &Record, entity_type: &str) -> bool {
    entity.string("EntityType") == entity_type
}

/// The access and compliance team may read and move what is restricted, with no entry in its list.
pub fn is_in_care(tx: &Transaction, entity: &Record) -> Result<bool> {
    Ok(bindings::is_compliance(tx) && guards::is_restricted(tx, entity)?)
}

pub fn permit_reading(tx: &Transaction, entity: &Record) -> Result<()> {
    grants::require(tx, entity, READ).or_else(|refusal| if is_in_care(tx, entity)? { Ok(()) } else { Err(refusal) })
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

pub struct Tree;

impl Rules for Tree {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        [("Name", 256), ("VersionLabel", 256), ("Description", 10_000)]
            .iter()
            .try_for_each(|(column, most)| new.check_text(column, *most))?;
        if new.changes(old, "ParentID") {
            place(tx, old, new)?;
        }
        if is(new, FILE) == new.get("FileHandleID").is_null() {
            return Err(Code::InvalidValue.because("A file must have a dataFileHandleId, and nothing else may."));
        }
        if let Some(handle) = new.integer("FileHandleID").filter(|_| new.changes(old, "FileHandleID")) {
            // The creator of a new file is exempt from its requirements, so a copy would free the bytes.
            access::permit_handle(tx, &handles::own(tx, handle)?)?;
            versions::begin(tx, old, new)?;
        } else if let Some(old) = old.filter(|_| new.get("VersionLabel").is_null()) {
            new.put("VersionLabel", old.get("VersionLabel").clone());
        }
        if (new.changes(old, "ParentID") || new.changes(old, "Name"))
            && child(tx, new.integer("ParentID"), new.string("Name"))?.is_some()
        {
            let place = new.integer("ParentID").map_or("Another project".into(), |id| format!("Something in syn{id}"));
            return Err(
                Code::Conflict.because(format!("{place} has the name '{}' already.", excerpt(new.string("Name"))))
            );
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_some() && new.changes(old, "ProjectID") {
            for child in tx.related(new, "Children")? {
                tx.update(&child, child.edit().with_those_of(new, &INHERITED))?;
            }
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        if is(old, PROJECT) { grants::delete_list(tx, old) } else { Ok(()) }
    }
}

/// Settles what follows from the parent of an entity that is new or has moved.
pub fn place(tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
    let refuse = |problem: &str| Err(Code::InvalidValue.because(problem));
    let parent = match (new.integer("ParentID"), is(new, PROJECT)) {
        (None, true) => {
            new.put("ProjectID", new.id());
            new.put("AccessListID", grants::create_list(tx, &[DOWNLOAD])?);
            return Ok(());
        }
        (Some(parent), false) => tx.numbered(SET, parent)?,
        (Some(_), true) => return refuse("A project has no parentId."),
        (None, false) => return refuse("A folder or a file needs a parentId."),
    };
    if !old.map_or(Ok(false), |old| is_in_care(tx, old))? {
        grants::require(tx, &parent, CREATE)?;
    }
    old.iter().try_for_each(|old| refuse_carrying_off(tx, old, &parent))?;
    if is(&parent, FILE) {
        return refuse("A file cannot hold other entities.");
    }
    let above = lineage(tx, parent.clone())?;
    if above.iter().any(|ancestor| ancestor.key() == new.key()) {
        return refuse("A folder cannot be moved into itself.");
    }
    if above.len() + old.map_or(Ok(1), |old| height(tx, old))? > DEEPEST {
        return refuse(&format!("A project may be at most {DEEPEST} levels deep."));
    }
    old.iter().try_for_each(|old| guards::guard_move(tx, old, &above))?;
    INHERITED.iter().for_each(|column| new.put(column, parent.get(column).clone()));
    Ok(())
}

/// What moves takes the access list of its new project, which must not open it to whoever moved it.
pub fn refuse_carrying_off(tx: &Transaction, entity: &Record, parent: &Record) -> Result<()> {
    let opens = |record| Ok(grants::holds(tx, record, DOWNLOAD)? || grants::holds(tx, record, CHANGE_PERMISSIONS)?);
    let (before, after): (Result<bool>, _) = (opens(entity), opens(parent));
    if after? && !before? { grants::require(tx, entity, DOWNLOAD) } else { Ok(()) }
}

/// The entity, then its parent, and so on up to its project.
pub fn lineage(tx: &Transaction, entity: Record) -> Result<Vec<Record>> {
    let mut lineage = vec![entity];
    while let Some(parent) = tx.first_related(&lineage[lineage.len() - 1], "Parent")? {
        lineage.push(parent);
    }
    Ok(lineage)
}

pub fn height(tx: &Transaction, entity: &Record) -> Result<usize> {
    let children = tx.rows(SET).equal("ParentID", entity.id());
    let folders = children.clone().such_that("EntityType eq 'folder'").all()?;
    let least = usize::from(children.exists()?);
    Ok(1 + folders.iter().try_fold(least, |most, folder| height(tx, folder).map(|own| own.max(most)))?)
}
