//! Approvals, and whether a caller has one for each requirement on an entity.

use serde_json::{Value as Json, json};

use super::access_requirements::{self, is_self_signed};
use crate::areas::people::is_admin;
use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

pub const SET: &str = "AccessApprovals";

pub fn set() -> EntitySet {
    EntitySet::new(SET, "AccessApproval", "A user's having met an access requirement.")
        .numbered()
        .columns(["RequirementID", "AccessorID", "CreatedBy"].map(|name| Column::int64(name).required()))
        .columns([Column::timestamp("CreatedOn")])
        .navigations([
            Navigation::parent("Requirement", access_requirements::SET, &[("RequirementID", "ID")]).back("Approvals"),
            Navigation::parent("Accessor", "Users", &[("AccessorID", "ID")]),
        ])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN, REPORTER, COMPLIANCE])
        .read_where(&[PARTICIPANT, SCORER], "AccessorID eq @me")
}

pub fn find(tx: &Transaction, requirement: &Record, user: Option<i64>) -> Result<Option<Record>> {
    tx.find_by(SET, &[("RequirementID", requirement.get("ID")), ("AccessorID", &user.into())])
}

/// The entity's creator and an admin are exempt.
pub fn unmet(tx: &Transaction, (applying, creator): &(Vec<Record>, Option<i64>)) -> Result<Vec<Record>> {
    let (caller, mut unmet) = (tx.context.caller.id, Vec::new());
    for requirement in applying.iter().filter(|_| !is_admin(tx) && *creator != caller) {
        unmet.extend(find(tx, requirement, caller)?.is_none().then(|| requirement.clone()));
    }
    Ok(unmet)
}

/// Fails unless the caller meets every requirement on an entity, which may have been deleted since.
pub fn require_met(tx: &Transaction, entity: i64) -> Result<()> {
    let describe =
        |requirement: &Record| format!("{} ({})", requirement.id(), requirement.string("Name")).replace(" ()", "");
    let names: Vec<_> = unmet(tx, &access_requirements::applying(tx, entity)?)?.iter().map(describe).collect();
    if names.is_empty() {
        return Ok(());
    }
    let caller = &tx.context.caller.name;
    Err(Code::Forbidden
        .because(format!("{caller} has not met these access requirements of syn{entity}: {}.", names.join(", "))))
}

pub fn restrictions(tx: &Transaction, entity: &Record) -> Result<Json> {
    let applying = access_requirements::applying(tx, entity.id())?;
    let level = match applying.0.as_slice() {
        [] => "OPEN",
        all if all.iter().all(is_self_signed) => "RESTRICTED_BY_TERMS_OF_USE",
        _ => "CONTROLLED_BY_ACT",
    };
    Ok(json!({ "restrictionLevel": level, "hasUnmetAccessRequirement": !unmet(tx, &applying)?.is_empty() }))
}
