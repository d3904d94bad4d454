//! The rules of the entity tree: where an entity may be, and what it takes from its parent.

use std::marker::PhantomData;

use super::entities::{self, lineage};
use super::tables::{Entities, EntityType, FileHandles};
use super::{handles, versions};
use crate::areas::people::{Access, access_lists};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::Declaration;
use crate::engine::write::{Draft, Record, Rule, Transaction, Written};

const DEEPEST: usize = 50;

/// What the tree's rules ask of the areas that restrict access to files.
pub trait TreeHooks: Send + Sync + 'static {
    /// A rule that runs after the tree's own, to keep what is derived from an entity up to date.
    fn follower() -> impl Rule<Entities>;

    /// Whether the caller may move the entity with no entry in an access list.
    fn is_overseen(tx: &Transaction, entity: &Record<Entities>) -> Result<bool>;

    /// Fails if the move would lift a restriction. `above` is the lineage of the new parent.
    fn guard_move(tx: &Transaction, entity: &Record<Entities>, above: &[Record<Entities>]) -> Result<()>;

    /// Fails unless the caller may have the handle's bytes.
    fn permit_handle(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()>;
}

pub fn with_rules<H: TreeHooks>(entities: Declaration<Entities>) -> Declaration<Entities> {
    entities.ruled_by(TreeRules::<H>(PhantomData)).ruled_by(H::follower())
}

struct TreeRules<H>(PhantomData<H>);

impl<H: TreeHooks> Rule<Entities> for TreeRules<H> {
    const SUMMARY: &str = "An entity has a permitted place and a free name in it, takes its project's access list, \
                           and gets a new version with each new file.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Entities>>, new: &mut Draft<Entities>) -> Result<()> {
        new.check_text(Entities::Name, 256)?;
        new.check_text(Entities::VersionLabel, 256)?;
        new.check_text(Entities::Description, 10_000)?;
        if new.changes(old, Entities::ParentID) {
            place::<H>(tx, old, new)?;
        }
        if (new.needed(Entities::EntityType)? == EntityType::File) == new.is_null(Entities::FileHandleID) {
            return Err(Code::InvalidValue.because("A file must have a dataFileHandleId, and nothing else may."));
        }
        if let Some(handle) = new.get(Entities::FileHandleID).filter(|_| new.changes(old, Entities::FileHandleID)) {
            // The creator of a file is exempt from its requirements, so a copy would get round them.
            H::permit_handle(tx, &handles::own(tx, handle)?)?;
            versions::begin(tx, old, new)?;
        } else if let Some(old) = old.filter(|_| new.is_null(Entities::VersionLabel)) {
            new.put(Entities::VersionLabel, old.get(Entities::VersionLabel));
        }
        if new.changes(old, Entities::ParentID) || new.changes(old, Entities::Name) {
            require_free_name(tx, new.get(Entities::ParentID), new.needed(Entities::Name)?)?;
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Entities>>, new: &Written<Entities>) -> Result<()> {
        if old.is_some() && new.changes(old, Entities::ProjectID) {
            for child in tx.related(new, Entities::Children)? {
                let mut moved = child.edit();
                inherit(&mut moved, new);
                tx.update(&child, moved)?;
            }
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Entities>) -> Result<()> {
        if entities::is_project(old) { access_lists::delete(tx, old) } else { Ok(()) }
    }
}

/// Checks the parent of an entity that is new or has moved, and sets what it inherits.
fn place<H: TreeHooks>(tx: &Transaction, old: Option<&Record<Entities>>, new: &mut Draft<Entities>) -> Result<()> {
    let refuse = |problem: &str| Err(Code::InvalidValue.because(problem));
    let parent = match (new.get(Entities::ParentID), new.needed(Entities::EntityType)? == EntityType::Project) {
        (None, true) => {
            new.put(Entities::ProjectID, new.needed(Entities::ID)?);
            new.put(Entities::AccessListID, access_lists::create(tx, &[Access::Download])?);
            return Ok(());
        }
        (Some(parent), false) => tx.get(Entities, parent)?,
        (Some(_), true) => return refuse("A project has no parentId."),
        (None, false) => return refuse("A folder or a file needs a parentId."),
    };
    if !old.map_or(Ok(false), |old| H::is_overseen(tx, old))? {
        access_lists::require(tx, &parent, Access::Create)?;
    }
    old.iter().try_for_each(|old| refuse_carrying_off(tx, old, &parent))?;
    if entities::is_file(&parent) {
        return refuse("A file cannot hold other entities.");
    }
    let above = lineage(tx, parent.clone())?;
    if above.iter().any(|ancestor| ancestor.key() == new.key()) {
        return refuse("A folder cannot be moved into itself.");
    }
    if above.len() + old.map_or(Ok(1), |old| height(tx, old))? > DEEPEST {
        return refuse(&format!("A project may be at most {DEEPEST} levels deep."));
    }
    old.iter().try_for_each(|old| H::guard_move(tx, old, &above))?;
    inherit(new, &parent);
    Ok(())
}

/// An entity takes the access list of its new project, which must not let whoever moved it download it.
fn refuse_carrying_off(tx: &Transaction, entity: &Record<Entities>, parent: &Record<Entities>) -> Result<()> {
    let can_download = |entity: &Record<Entities>| -> Result<bool> {
        Ok(access_lists::holds(tx, entity, Access::Download)?
            || access_lists::holds(tx, entity, Access::ChangePermissions)?)
    };
    if can_download(parent)? && !can_download(entity)? {
        access_lists::require(tx, entity, Access::Download)?;
    }
    Ok(())
}

fn height(tx: &Transaction, entity: &Record<Entities>) -> Result<usize> {
    let children = tx.rows(Entities).equal(Entities::ParentID, entity.id());
    let folders = children.clone().filter(Entities::EntityType.eq(EntityType::Folder)).all()?;
    let least = usize::from(children.exists()?);
    Ok(1 + folders.iter().try_fold(least, |most, folder| height(tx, folder).map(|own| own.max(most)))?)
}

fn require_free_name(tx: &Transaction, parent: Option<i64>, name: &str) -> Result<()> {
    if entities::child(tx, parent, name)?.is_none() {
        return Ok(());
    }
    let holder = parent.map_or("Another project".into(), |id| format!("Something in syn{id}"));
    Err(Code::Conflict.because(format!("{holder} has the name '{}' already.", excerpt(name))))
}

fn inherit(child: &mut Draft<Entities>, parent: &Record<Entities>) {
    child.put(Entities::ProjectID, parent.get(Entities::ProjectID));
    child.put(Entities::AccessListID, parent.get(Entities::AccessListID));
}
