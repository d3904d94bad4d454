//! Annotations, validity and requirements as rows, so that OData can query them. All of it can be rebuilt.
//!
//! A change to one entity is stored at once. What lies beneath it is queued, and done in short slices that
//! let other writes in between.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use sea_query::{Expr, ExprTrait, Query};
use serde_json::{Map, Value as Json, json};
use sha2::{Digest, Sha256};

use super::access_requirements::{self, LOCK};
use super::applicable;
use super::derivation::{self, Derivation};
use crate::areas::files::annotations;
use crate::areas::files::entities::{self, FILE, PROJECT};
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Error, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};
use crate::store::{Statement, Template, Value};

const QUEUE: &str = "StaleContainers";
const ANNOTATIONS: &str = "Annotations";
const APPLIED: &str = "AppliedRequirements";
const SLICE: Duration = Duration::from_millis(50);
const CHILDREN_AT_ONCE: u64 = 100;

pub fn sets() -> [EntitySet; 3] {
    let of_entity = |set: EntitySet, back| {
        set.navigations([Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back(back)])
            .exposed(Exposure::Served)
            .read_by(OVERSEERS)
            .read_where(MEMBERS, &grants::held("Entity/", READ))
    };
    let values = EntitySet::new(ANNOTATIONS, "Annotation", "One value of an entity's actual or derived annotation.")
        .key([Column::int64("EntityID"), Column::text("Key"), Column::int32("Position")])
        .columns([Column::text("Type").required(), Column::text("Value").required(), Column::flag("IsDerived", false)]);
    let applied = EntitySet::new(
        "EntityAccessRequirements",
        "EntityAccessRequirement",
        "A requirement that applies to an entity. ID is the requirement's.",
    )
    .key([Column::int64("EntityID"), Column::int64("ID")])
    .columns([Column::text("Name"), Column::text("ConcreteType").required()])
    .navigations([Navigation::parent("Requirement", access_requirements::SET, &[("ID", "ID")])]);
    let queue =
        EntitySet::new(QUEUE, "StaleContainer", "Containers whose children after a name are still to be refreshed.")
            .key([Column::int64("EntityID")])
            .columns([Column::text("After").required().or(""), Column::flag("IsForced", false)])
            .exposed(Exposure::Internal);
    [of_entity(values, ANNOTATIONS), of_entity(applied, "AccessRequirements"), queue]
}

/// Keeps an entity's rows up with its own changes.
pub struct CacheRules;

impl Rules for CacheRules {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        let has_changed = store(tx, new, &derivation::of(tx, new)?, false)?;
        // A refresh goes by name, so one that is under way could pass over a folder that is renamed.
        let may_be_missed = || Ok::<_, Error>(new.changes(old, "Name") && has_work(tx)?);
        if old.is_some() && (has_changed || new.changes(old, "ParentID") || may_be_missed()?) {
            enqueue(tx, new, false)?;
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        applicable::keep_for_copies(tx, old)?;
        [ANNOTATIONS, APPLIED, QUEUE].iter().try_for_each(|table| clear(tx, table, old))
    }
}

fn clear(tx: &Transaction, table: &'static str, entity: &Record) -> Result<()> {
    tx.db
        .execute(&Statement::new(Query::delete().from_table(table).and_where(Expr::col("EntityID").eq(entity.id()))))?;
    Ok(())
}

/// Returns whether anything differed. It goes round the entity's own rules, so that its etag stays.
fn store(tx: &Transaction, entity: &Record, derivation: &Derivation, is_forced: bool) -> Result<bool> {
    let (derived, is_valid) = (derivation.derived(), derivation.is_valid());
    let all = json!([entity.string("AnnotationsJSON"), derived, is_valid, Vec::from_iter(&derivation.requirements)]);
    let digest: String = Sha256::digest(all.to_string())[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    if !is_forced && digest == entity.string("CacheDigest") {
        return Ok(false);
    }
    let flags = [
        ("IsValid", Value::from(is_valid)),
        ("IsLocked", derivation.requirements.contains(&LOCK).into()),
        ("CacheDigest", digest.into()),
    ];
    let flags = flags.map(|(column, value)| (column, Expr::val(value)));
    tx.db.execute(&Statement::new(
        Query::update().table(entities::SET).values(flags).and_where(Expr::col("ID").eq(entity.id())),
    ))?;
    [ANNOTATIONS, APPLIED].iter().try_for_each(|table| clear(tx, table, entity))?;
    add_values(tx, entity, &annotations::stored(entity), false)?;
    add_values(tx, entity, &derived, true)?;
    static APPLY: LazyLock<Template> = LazyLock::new(|| Template::insertion(APPLIED, &["EntityID", "RequirementID"]));
    for requirement in &derivation.requirements {
        tx.db.execute(&APPLY.with(&[entity.id().into(), (*requirement).into()]))?;
    }
    Ok(true)
}

fn add_values(tx: &Transaction, entity: &Record, annotations: &Map<String, Json>, is_derived: bool) -> Result<()> {
    static ADD: LazyLock<Template> = LazyLock::new(|| {
        Template::insertion(ANNOTATIONS, &["EntityID", "Key", "Position", "Type", "Value", "IsDerived"])
    });
    for (key, annotation) in annotations {
        for (position, value) in (0_i64..).zip(annotation["value"].as_array().into_iter().flatten()) {
            let [key, kind, value] = [Some(key.as_str()), annotation["type"].as_str(), value.as_str()].map(Value::from);
            tx.db.execute(&ADD.with(&[entity.id().into(), key, position.into(), kind, value, is_derived.into()]))?;
        }
    }
    Ok(())
}

/// Starts over, if its children were being done already.
fn enqueue(tx: &Transaction, container: &Record, is_forced: bool) -> Result<()> {
    if entities::is(container, FILE) {
        return Ok(());
    }
    let earlier = tx.find(tx.context.model.set(QUEUE), container.key())?;
    earlier.iter().try_for_each(|earlier| tx.delete(earlier))?;
    let is_forced = is_forced || earlier.is_some_and(|earlier| earlier.flag("IsForced"));
    tx.db.announce_work(tx.context.now);
    tx.insert(tx.draft(QUEUE).with("EntityID", container.id()).with("IsForced", is_forced)).map(drop)
}

fn refresh(tx: &Transaction, entity: &Record, is_forced: bool) -> Result<()> {
    store(tx, entity, &derivation::of(tx, entity)?, is_forced)?;
    enqueue(tx, entity, is_forced)
}

/// Queues every entity to be stored afresh, whatever its rows say now. Returns how many there are.
pub fn start_rebuilding(tx: &Transaction) -> Result<i64> {
    tx.rows(entities::SET)
        .equal("EntityType", PROJECT)
        .all()?
        .iter()
        .try_for_each(|project| refresh(tx, project, true))?;
    tx.rows(entities::SET).count()
}

pub fn has_work(tx: &Transaction) -> Result<bool> {
    tx.rows(QUEUE).exists()
}

/// Queued work is due at once. The worker finishes what a crash, or a client that left, has left behind.
pub fn next_due(tx: &Transaction) -> Result<Option<i64>> {
    Ok(has_work(tx)?.then_some(tx.context.now))
}

/// Does one slice of what is queued, and returns whether more is left.
pub fn work(tx: &Transaction) -> Result<bool> {
    let started = Instant::now();
    while let Some(job) = tx.rows(QUEUE).first()? {
        let (container, is_forced) = (tx.numbered(entities::SET, job.number("EntityID"))?, job.flag("IsForced"));
        let children = tx.rows(entities::SET).equal("ParentID", container.id()).such_that("Name gt @after");
        let children = children.given("after", job.string("After")).ordered_by("Name").page(0, CHILDREN_AT_ONCE)?;
        let above = derivation::of(tx, &container)?;
        for child in &children {
            store(tx, child, &above.of_child(tx, child)?, is_forced)?;
            enqueue(tx, child, is_forced)?;
            if started.elapsed() > SLICE {
                return tx.update(&job, job.edit().with("After", child.string("Name"))).map(|_| true);
            }
        }
        match children.last() {
            Some(last) => drop(tx.update(&job, job.edit().with("After", last.string("Name")))?),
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
    stale.into_iter().try_for_each(|id| refresh(tx, &tx.numbered(entities::SET, id)?, false))
}

pub fn is_queued(tx: &Transaction, entity: &Record) -> Result<bool> {
    Ok(tx.find(tx.context.model.set(QUEUE), entity.key())?.is_some())
}
