//! Approvals, and whether a caller has one for each requirement on an entity.

use super::access_requirements::{LOCK, is_self_signed};
use super::applicable::Applicable;
use super::tables::{AccessApprovals, AccessRequirements};
use crate::areas::people::is_admin;
use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::areas::schemas::compliance::require_compliance;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Transaction};

pub(super) fn set() -> Declaration<AccessApprovals> {
    AccessApprovals::declaration()
        .read_by(&[ADMIN, REPORTER, COMPLIANCE])
        .read_where(&[PARTICIPANT, SCORER], AccessApprovals::AccessorID.is_caller())
}

fn find(
    tx: &Transaction,
    requirement: &Record<AccessRequirements>,
    user: Option<i64>,
) -> Result<Option<Record<AccessApprovals>>> {
    let approvals = tx.rows(AccessApprovals).equal(AccessApprovals::RequirementID, requirement.id());
    approvals.equal(AccessApprovals::AccessorID, user).one()
}

/// The requirements that the caller has no approval for. The entity's creator and an admin are exempt.
pub fn unmet<'a>(tx: &Transaction, applicable: &'a Applicable) -> Result<Vec<&'a Record<AccessRequirements>>> {
    let caller = tx.context.caller.id;
    let mut unmet = Vec::new();
    if !is_admin(tx) && applicable.creator != caller {
        for requirement in &applicable.requirements {
            unmet.extend(find(tx, requirement, caller)?.is_none().then_some(requirement));
        }
    }
    Ok(unmet)
}

/// Fails unless the caller meets every requirement on an entity, which may have been deleted since.
pub fn require_met(tx: &Transaction, entity: i64) -> Result<()> {
    let describe = |requirement: &Record<AccessRequirements>| {
        let name = requirement.get(AccessRequirements::Name).unwrap_or_default();
        format!("{} ({name})", requirement.id()).replace(" ()", "")
    };
    let names: Vec<_> = unmet(tx, &Applicable::to(tx, entity)?)?.into_iter().map(describe).collect();
    if names.is_empty() {
        return Ok(());
    }
    let caller = &tx.context.caller.name;
    Err(Code::Forbidden
        .because(format!("{caller} has not met these access requirements of syn{entity}: {}.", names.join(", "))))
}

/// Returns the approval, which may have been there already. `version_seen` is that of the terms that the caller read.
pub fn approve(
    tx: &Transaction,
    requirement: &Record<AccessRequirements>,
    accessor: i64,
    version_seen: Option<i64>,
) -> Result<Record<AccessApprovals>> {
    if requirement.id() == LOCK {
        return Err(Code::InvalidValue.because("The lock cannot be approved. It lifts when its cause is gone."));
    }
    if !is_self_signed(requirement) || Some(accessor) != tx.context.caller.id {
        require_compliance(tx, "approve a managed requirement, or approve someone else")?;
    }
    let version = requirement.get(AccessRequirements::VersionNumber);
    if let Some(seen) = version_seen.filter(|seen| *seen != version) {
        let id = requirement.id();
        return Err(Code::Conflict.because(format!(
            "Requirement {id} is at version {version}, not {seen}. Read its terms again, and retry."
        )));
    }
    if let Some(earlier) = find(tx, requirement, Some(accessor))? {
        return Ok(earlier);
    }
    let approval = tx
        .draft(AccessApprovals)
        .with(AccessApprovals::RequirementID, requirement.id())
        .with(AccessApprovals::AccessorID, accessor);
    tx.insert(approval.with(AccessApprovals::CreatedBy, tx.context.caller.user()?))
}

pub fn permit_withdrawal(tx: &Transaction) -> Result<()> {
    require_compliance(tx, "withdraw an approval")
}

/// The caller has passed [`permit_withdrawal`].
pub fn withdraw(tx: &Transaction, requirement: &Record<AccessRequirements>, accessor: i64) -> Result<()> {
    find(tx, requirement, Some(accessor))?.iter().try_for_each(|approval| tx.delete(approval))
}
