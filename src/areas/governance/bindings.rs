//! Binding a schema to an entity and all beneath it, and the guard against shedding its restrictions.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::closure::Closure;
use super::schema::Compiled;
use super::{cache, derivation, entities, registry};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::grants::{self, DELETE, READ, UPDATE};
use crate::areas::people::is_admin;
use crate::areas::people::role::{COMPLIANCE, MEMBERS, OVERSEERS};
use crate::areas::shapes::{self, EntityId, time_text};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

pub(super) const SET: &str = "SchemaBindings";
const SWITCHES: [&str; 2] = ["enableDerivedAnnotations", "automaticallyIncludeDerivedAnnotations"];

/// A binding, and its schema as it is now.
#[derive(Clone)]
pub(super) struct Bound {
    pub binding: Record,
    pub schema: Arc<Compiled>,
}

pub(super) fn set() -> EntitySet {
    EntitySet::new(
        SET,
        "SchemaBinding",
        "The schema that judges an entity and, unless they have their own, those beneath it.",
    )
    .key([Column::int64("EntityID")])
    .columns([Column::text("SchemaID").required(), Column::flag("EnableDerivedAnnotations", false)])
    .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
    .navigations([Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back("Binding")])
    .exposed(Exposure::Served)
    .read_by(OVERSEERS)
    .read_where(MEMBERS, &grants::held("Entity/", READ))
}

impl Bound {
    /// The entity's own binding, if it has one.
    pub fn to(tx: &Transaction, entity: &Record) -> Result<Option<Self>> {
        let Some(binding) = tx.first_related(entity, "Binding")? else { return Ok(None) };
        Ok(Some(Self { schema: Closure::of(tx, binding.string("SchemaID"), None)?.compile()?, binding }))
    }

    /// The first in a lineage, which is the one in force.
    fn nearest(tx: &Transaction, lineage: &[Record]) -> Result<Option<Self>> {
        lineage.iter().find_map(|entity| Self::to(tx, entity).transpose()).transpose()
    }

    pub fn derives(&self) -> bool {
        self.binding.flag("EnableDerivedAnnotations")
    }

    /// Whether it can put access requirements on a file.
    pub fn guards(&self) -> bool {
        self.derives() && self.schema.guards()
    }
}

/// The bindings that would pick up a new version of a schema, each with whether it guards.
pub(super) fn following(tx: &Transaction, name: &str) -> Result<Vec<(Record, bool)>> {
    let (mut guards_if_affected, mut followers) = (HashMap::new(), Vec::new());
    for binding in tx.rows(SET).all()? {
        let id = binding.string("SchemaID").to_owned();
        if !guards_if_affected.contains_key(&id) {
            let closure = Closure::of(tx, &id, None)?;
            let guards = closure.tracks(name).then(|| closure.compile().map(|schema| schema.guards())).transpose()?;
            guards_if_affected.insert(id.clone(), guards);
        }
        followers.extend(
            guards_if_affected[&id].map(|guards| (binding.clone(), guards && binding.flag("EnableDerivedAnnotations"))),
        );
    }
    Ok(followers)
}

/// The access and compliance team needs no entry in an access list.
pub(super) fn is_compliance(tx: &Transaction) -> bool {
    is_admin(tx) || tx.context.caller.role == COMPLIANCE
}

pub(super) fn require_compliance(tx: &Transaction, deed: &str) -> Result<()> {
    if is_compliance(tx) {
        Ok(())
    } else {
        Err(Code::Forbidden.because(format!("Only the access and compliance team may {deed}.")))
    }
}

/// Whether the entity lies under a binding that guards, or a requirement that is listed.
pub(super) fn is_restricted(tx: &Transaction, entity: &Record) -> Result<bool> {
    let lineage = entities::lineage(tx, entity.clone())?;
    Ok(Bound::nearest(tx, &lineage)?.is_some_and(|bound| bound.guards()) || has_listed(tx, lineage.iter())?)
}

fn has_listed<'a>(tx: &Transaction, mut entities: impl Iterator<Item = &'a Record>) -> Result<bool> {
    Ok(entities.find_map(|entity| tx.first_related(entity, "ListedRequirements").transpose()).transpose()?.is_some())
}

/// Whether the entity, or anything beneath it, has a binding of its own.
fn holds_binding(tx: &Transaction, entity: &Record) -> Result<bool> {
    let nearby = tx.rows(SET).such_that("Entity/ProjectID eq @project").given("project", entity.number("ProjectID"));
    for binding in nearby.all()? {
        if entities::lineage(tx, tx.parent(&binding, "Entity")?)?.iter().any(|holder| holder.key() == entity.key()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `above` is the lineage of the parent that `entity` is moving to.
pub(super) fn guard_move(tx: &Transaction, entity: &Record, above: &[Record]) -> Result<()> {
    let before = entities::lineage(tx, entity.clone())?;
    let is_left = |ancestor: &&Record| above.iter().all(|kept| kept.key() != ancestor.key());
    if has_listed(tx, before[1..].iter().filter(is_left))? {
        require_compliance(tx, "move an entity out of a container that has an access requirement")?;
    }
    if let Some(entered) = Bound::nearest(tx, above)?.filter(Bound::guards)
        && Bound::nearest(tx, &before[1..])?.is_none_or(|left| left.binding.key() != entered.binding.key())
        && holds_binding(tx, entity)?
    {
        require_compliance(tx, "move in a binding that would shadow one that derives access requirements")?;
    }
    let after = Bound::nearest(tx, &[std::slice::from_ref(entity), above].concat())?;
    match Bound::nearest(tx, &before)?.filter(Bound::guards) {
        Some(bound) if after.is_none_or(|after| after.binding.key() != bound.binding.key()) => {
            require_compliance(tx, "move an entity out from under a schema that derives access requirements")
        }
        _ => Ok(()),
    }
}

pub(super) fn routes() -> Vec<Route> {
    const PATH: &str = "/repo/v1/entity/{id}/schema/binding";
    vec![
        Route::put(PATH, bind),
        Route::get(PATH, |call| Reply::ok(show(call.tx, &in_force(call.tx, &permitted(call, READ)?)?.binding)?)).open(),
        Route::delete(PATH, unbind),
        Route::get("/repo/v1/entity/{id}/schema/validation", validation).open(),
    ]
}

fn permitted(call: &Call, access: &str) -> Result<Record> {
    if is_compliance(call.tx) { entities::in_path(call) } else { entities::permitted(call, access) }
}

fn in_force(tx: &Transaction, entity: &Record) -> Result<Bound> {
    let unbound = || Code::NotFound.because(format!("No schema is bound to syn{}.", entity.id()));
    Bound::nearest(tx, &entities::lineage(tx, entity.clone())?)?.ok_or_else(unbound)
}

fn show(tx: &Transaction, binding: &Record) -> Result<Json> {
    let mut json = json!({
        "jsonSchemaVersionInfo": registry::version_info(tx, &registry::registered(tx, binding.string("SchemaID"))?)?,
        "objectId": binding.number("EntityID"),
        "objectType": "entity",
        "createdOn": time_text(binding.number("CreatedOn")),
        "createdBy": binding.number("CreatedBy").to_string(),
    });
    SWITCHES.iter().for_each(|name| json[name] = binding.flag("EnableDerivedAnnotations").into());
    Ok(json)
}

/// Removes the entity's own binding, which is the first step of any change to the one in force.
fn clear(tx: &Transaction, entity: &Record) -> Result<()> {
    if Bound::nearest(tx, &entities::lineage(tx, entity.clone())?)?.is_some_and(|bound| bound.guards()) {
        require_compliance(tx, "change, remove or shadow a binding that derives access requirements")?;
    }
    tx.related(entity, "Binding")?.iter().try_for_each(|binding| tx.delete(binding))
}

fn bind(call: &Call) -> Result<Reply> {
    let (tx, entity, id) = (call.tx, permitted(call, UPDATE)?, call.body.required::<&str>("schema$id")?);
    if call.body.optional::<EntityId>("entityId")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("entityId is not syn{}, which the address names.", entity.id())));
    }
    let derives = match (call.body.optional::<bool>(SWITCHES[0])?, call.body.optional(SWITCHES[1])?) {
        (Some(one), Some(other)) if one != other => {
            return Err(Code::InvalidValue.because(format!("{} disagree.", SWITCHES.join(" and "))));
        }
        (one, other) => one.or(other),
    };
    clear(tx, &entity)?;
    registry::registered(tx, id)?;
    let binding =
        tx.draft(SET).with("EntityID", entity.id()).with("SchemaID", id).with("EnableDerivedAnnotations", derives);
    let binding = tx.insert(binding.with("CreatedBy", call.user()?))?;
    cache::refresh_then(tx, [entity.id()], Reply::ok(show(tx, &binding)?)?)
}

fn unbind(call: &Call) -> Result<Reply> {
    let entity = permitted(call, DELETE)?;
    if call.tx.first_related(&entity, "Binding")?.is_none() {
        return Err(Code::NotFound.because(format!("syn{} has no binding of its own.", entity.id())));
    }
    clear(call.tx, &entity)?;
    cache::refresh_then(call.tx, [entity.id()], Reply::DONE?)
}

fn validation(call: &Call) -> Result<Reply> {
    let (tx, entity) = (call.tx, permitted(call, READ)?);
    let version = registry::registered(tx, in_force(tx, &entity)?.binding.string("SchemaID"))?;
    let fault = derivation::of(tx, &entity)?.outcome.and_then(|outcome| outcome.fault);
    let mut json = json!({
        "objectId": EntityId(entity.id()).to_string(),
        "objectType": "entity",
        "objectEtag": shapes::etag(&entity),
        "schema$id": registry::version_info(tx, &version)?["$id"],
        "isValid": fault.is_none(),
        "validatedOn": time_text(tx.context.now),
    });
    fault.iter().filter_map(Json::as_object).flatten().for_each(|(name, value)| json[name] = value.clone());
    Reply::ok(json)
}
