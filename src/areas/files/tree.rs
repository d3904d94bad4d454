//! The rules of the entity tree: where an entity may be, and what it takes from its parent.

use std::marker::PhantomData;

use super::entities::{FILE, PROJECT, SET, child, is, lineage};
use super::{handles, versions};
use crate::areas::people::grants::{self, CHANGE_PERMISSIONS, CREATE, DOWNLOAD};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::EntitySet;
use crate::engine::write::{Draft, Record, Rules, Transaction};

const DEEPEST: usize = 50;

const INHERITED: [&str; 2] = ["ProjectID", "AccessListID"];

/// What the tree's rules ask of the areas that restrict access to files.
pub trait TreeHooks: Send + Sync + 'static {
    /// Rules that run after the tree's own, to keep what is derived from an entity up to date.
    const FOLLOWER: &'static dyn Rules;

    /// Whether the caller may move the entity with no entry in an access list.
    fn is_in_care(tx: &Transaction, entity: &Record) -> Result<bool>;

    /// Fails if the move would lift a restriction. `above` is the lineage of the new parent.
    fn guard_move(tx: &Transaction, entity: &Record, above: &[Record]) -> Result<()>;

    /// Fails unless the caller may have the handle's bytes.
    fn permit_handle(tx: &Transaction, handle: &Record) -> Result<()>;
}

pub fn with_rules<H: TreeHooks>(entities: EntitySet) -> EntitySet {
    entities.ruled_by(&TreeRules::<H>(PhantomData)).ruled_by(H::FOLLOWER)
}

struct TreeRules<H>(PhantomData<H>);

impl<H: TreeHooks> Rules for TreeRules<H> {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        [("Name", 256), ("VersionLabel", 256), ("Description", 10_000)]
            .iter()
            .try_for_each(|(column, most)| new.check_text(column, *most))?;
        if new.changes(old, "ParentID") {
            place::<H>(tx, old, new)?;
        }
        if is(new, FILE) == new.get("FileHandleID").is_null() {
            return Err(Code::InvalidValue.because("A file must have a dataFileHandleId, and nothing else may."));
        }
        if let Some(handle) = new.integer("FileHandleID").filter(|_| new.changes(old, "FileHandleID")) {
            // The creator of a new file is exempt from its requirements, so a copy would free the bytes.
            H::permit_handle(tx, &handles::own(tx, handle)?)?;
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
fn place<H: TreeHooks>(tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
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
    if !old.map_or(Ok(false), |old| H::is_in_care(tx, old))? {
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
    old.iter().try_for_each(|old| H::guard_move(tx, old, &above))?;
    INHERITED.iter().for_each(|column| new.put(column, parent.get(column).clone()));
    Ok(())
}

/// What moves takes the access list of its new project, which must not open it to whoever moved it.
fn refuse_carrying_off(tx: &Transaction, entity: &Record, parent: &Record) -> Result<()> {
    let opens = |record| Ok(grants::holds(tx, record, DOWNLOAD)? || grants::holds(tx, record, CHANGE_PERMISSIONS)?);
    let (before, after): (Result<bool>, _) = (opens(entity), opens(parent));
    if after? && !before? { grants::require(tx, entity, DOWNLOAD) } else { Ok(()) }
}

fn height(tx: &Transaction, entity: &Record) -> Result<usize> {
    let children = tx.rows(SET).equal("ParentID", entity.id());
    let folders = children.clone().such_that("EntityType eq 'folder'").all()?;
    let least = usize::from(children.exists()?);
    Ok(1 + folders.iter().try_fold(least, |most, folder| height(tx, folder).map(|own| own.max(most)))?)
}
