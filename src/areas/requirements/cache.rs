//! Annotations, validity and requirements as rows, so that OData can query them. All of it can be rebuilt.
//!
//! A change to one entity is stored at once. What lies beneath it is queued, and done in short slices that
//! let other writes in between.

use std::time::{Duration, Instant};

use serde_json::{Map, Value as Json};
use sha2::{Digest, Sha256};

use super::access_requirements::LOCK;
use super::applicable;
use super::derivation::{self, Derivation};
use super::tables::{Annotations, AppliedRequirements, EntityAccessRequirements, StaleContainers};
use crate::areas::files::{AnnotationType, Entities, EntityType, annotations, entities};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, access_lists};
use crate::base::{Code, Error, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Rule, Transaction, Written};

const SLICE: Duration = Duration::from_millis(50);
const CHILDREN_AT_ONCE: u64 = 100;

pub(super) fn annotations() -> Declaration<Annotations> {
    let of_readable_entity = Annotations::Entity.has(access_lists::held(Access::Read));
    Annotations::declaration().read_by(OVERSEERS).read_where(MEMBERS, of_readable_entity)
}

pub(super) fn entity_requirements() -> Declaration<EntityAccessRequirements> {
    let of_readable_entity = EntityAccessRequirements::Entity.has(access_lists::held(Access::Read));
    EntityAccessRequirements::declaration().read_by(OVERSEERS).read_where(MEMBERS, of_readable_entity)
}

pub struct CacheRules;

impl Rule<Entities> for CacheRules {
    const SUMMARY: &str = "The annotation cache follows each change, and a deleted entity's requirements are kept.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Entities>>, new: &Written<Entities>) -> Result<()> {
        let has_changed = store(tx, new, &derivation::of(tx, new)?, false)?;
        // A refresh goes by name, so one that is under way could pass over a folder that is renamed.
        let may_be_missed = || Ok::<_, Error>(new.changes(old, Entities::Name) && has_work(tx)?);
        if old.is_some() && (has_changed || new.changes(old, Entities::ParentID) || may_be_missed()?) {
            enqueue(tx, new, false)?;
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Entities>) -> Result<()> {
        applicable::keep_for_copies(tx, old)?;
        clear(tx, old)?;
        tx.rows(StaleContainers).equal(StaleContainers::EntityID, old.id()).delete_all()
    }
}

fn clear(tx: &Transaction, entity: &Record<Entities>) -> Result<()> {
    tx.rows(Annotations).equal(Annotations::EntityID, entity.id()).delete_all()?;
    tx.rows(AppliedRequirements).equal(AppliedRequirements::EntityID, entity.id()).delete_all()
}

/// Returns whether anything differed. The entity keeps its etag.
fn store(tx: &Transaction, entity: &Record<Entities>, derivation: &Derivation, is_forced: bool) -> Result<bool> {
    let digest = digest(entity, derivation)?;
    if !is_forced && entity.get(Entities::CacheDigest) == Some(&digest) {
        return Ok(false);
    }
    tx.refresh_cached(
        entity
            .edit()
            .with(Entities::IsValid, derivation.is_valid())
            .with(Entities::IsLocked, derivation.requirements.contains(&LOCK))
            .with(Entities::CacheDigest, digest),
    )?;
    clear(tx, entity)?;
    add_values(tx, entity.id(), &annotations::stored(entity), false)?;
    add_values(tx, entity.id(), derivation.derived(), true)?;
    for requirement in &derivation.requirements {
        let applied = tx.draft(AppliedRequirements).with(AppliedRequirements::EntityID, entity.id());
        tx.insert(applied.with(AppliedRequirements::RequirementID, *requirement))?;
    }
    Ok(true)
}

fn digest(entity: &Record<Entities>, derivation: &Derivation) -> Result<String> {
    let stored = entity.get(Entities::AnnotationsJSON).unwrap_or_default();
    let all = serde_json::to_vec(&(stored, derivation.derived(), derivation.is_valid(), &derivation.requirements));
    let all = all.map_err(|error| Code::InternalError.because(error.to_string()))?;
    Ok(Sha256::digest(all)[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}

fn add_values(tx: &Transaction, entity: i64, annotations: &Map<String, Json>, is_derived: bool) -> Result<()> {
    // Each row starts as the one before it, which is quicker than a new draft. A file can have dozens.
    let mut row = tx.draft(Annotations).with(Annotations::EntityID, entity).with(Annotations::IsDerived, is_derived);
    for (key, annotation) in annotations {
        let malformed = || Code::InternalError.because(format!("the annotation {key} of syn{entity} is malformed"));
        let kind = annotation["type"].as_str().and_then(AnnotationType::from_stored).ok_or_else(malformed)?;
        row.put(Annotations::Key, key.as_str());
        row.put(Annotations::Type, kind);
        for (position, value) in (0_i64..).zip(annotation["value"].as_array().into_iter().flatten()) {
            row.put(Annotations::Position, position);
            row.put(Annotations::Value, value.as_str().ok_or_else(malformed)?);
            row = tx.insert(row)?.edit();
        }
    }
    Ok(())
}

/// Queues a container's children. If they are queued already, their refresh starts again from the first.
fn enqueue(tx: &Transaction, container: &Record<Entities>, is_forced: bool) -> Result<()> {
    if entities::is_file(container) {
        return Ok(());
    }
    let earlier = tx.find(StaleContainers, container.id())?;
    earlier.iter().try_for_each(|earlier| tx.delete(earlier))?;
    let is_forced = is_forced || earlier.is_some_and(|earlier| earlier.get(StaleContainers::IsForced));
    tx.db.announce_work(tx.context.now);
    tx.insert(
        tx.draft(StaleContainers)
            .with(StaleContainers::EntityID, container.id())
            .with(StaleContainers::IsForced, is_forced),
    )
    .map(drop)
}

fn refresh(tx: &Transaction, entity: &Record<Entities>, is_forced: bool) -> Result<()> {
    store(tx, entity, &derivation::of(tx, entity)?, is_forced)?;
    enqueue(tx, entity, is_forced)
}

/// Queues every entity to be stored afresh, whatever its rows say now. Returns how many there are.
pub fn start_rebuilding(tx: &Transaction) -> Result<i64> {
    tx.rows(Entities)
        .equal(Entities::EntityType, EntityType::Project)
        .all()?
        .iter()
        .try_for_each(|project| refresh(tx, project, true))?;
    tx.rows(Entities).count()
}

fn has_work(tx: &Transaction) -> Result<bool> {
    tx.rows(StaleContainers).exists()
}

/// Queued work is due at once. The worker finishes what a crash, or a client that left, has left behind.
pub fn next_due(tx: &Transaction) -> Result<Option<i64>> {
    Ok(has_work(tx)?.then_some(tx.context.now))
}

/// Does one slice of what is queued, and returns whether more is left.
pub fn work(tx: &Transaction) -> Result<bool> {
    let started = Instant::now();
    while let Some(job) = tx.rows(StaleContainers).first()? {
        let container = tx.get(Entities, job.get(StaleContainers::EntityID))?;
        let is_forced = job.get(StaleContainers::IsForced);
        let children = tx
            .rows(Entities)
            .equal(Entities::ParentID, container.id())
            .filter(Entities::Name.gt(job.get(StaleContainers::After)))
            .order_by(Entities::Name)
            .page(0, CHILDREN_AT_ONCE)?;
        let above = derivation::of(tx, &container)?;
        let mark_done = |child: &Record<Entities>| {
            tx.update(&job, job.edit().with(StaleContainers::After, child.get(Entities::Name))).map(drop)
        };
        for child in &children {
            store(tx, child, &above.of_child(tx, child)?, is_forced)?;
            enqueue(tx, child, is_forced)?;
            if started.elapsed() > SLICE {
                return mark_done(child).map(|()| true);
            }
        }
        match children.last() {
            Some(last) => mark_done(last)?,
            None => tx.delete(&job)?,
        }
        if started.elapsed() > SLICE {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Refreshes these entities at once, and queues all that is beneath them.
pub fn refresh_all(tx: &Transaction, stale: impl IntoIterator<Item = i64>) -> Result<()> {
    stale.into_iter().try_for_each(|id| refresh(tx, &tx.get(Entities, id)?, false))
}

pub fn is_queued(tx: &Transaction, entity: &Record<Entities>) -> Result<bool> {
    Ok(tx.find(StaleContainers, entity.id())?.is_some())
}
