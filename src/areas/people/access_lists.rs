//! Access lists, and the one permission check.

use std::collections::BTreeSet;

use super::role::{OVERSEERS, REPORTER, is_admin};
use super::tables::{Access, AccessLists, Grants, TeamMembers, Teams, Users};
use super::users::{PUBLIC, SIGNED_IN};
use crate::base::{Code, Result};
use crate::engine::model::{Col, Condition, Declaration, Int64, Nav, Table};
use crate::engine::write::{Record, Transaction};

const OF_ANY_OWNER: [Access; 5] =
    [Access::Create, Access::Read, Access::Update, Access::Delete, Access::ChangePermissions];

/// A set whose rows each have an access list.
pub trait Guarded: Table<Key = i64> {
    const ACCESS_LIST: Col<Self, Int64>;
    const GRANTS: Nav<Self, Grants>;
    /// All that may be given to every signed-in user at once.
    const FOR_ALL_SIGNED_IN: &[Access];
}

pub(super) fn lists() -> Declaration<AccessLists> {
    AccessLists::declaration().versioned().internal()
}

pub(super) fn grants() -> Declaration<Grants> {
    Grants::declaration().read_by(OVERSEERS)
}

/// True of the rows on which the caller holds `access`.
pub fn held<S: Guarded>(access: Access) -> Condition<S> {
    S::GRANTS.any(Grants::AccessType.eq(access).and(names_caller()))
}

fn names_caller() -> Condition<Grants> {
    Grants::PrincipalID
        .is_caller()
        .or(Grants::PrincipalID.eq(PUBLIC))
        .or(Grants::PrincipalID.eq(SIGNED_IN).and(Condition::caller_is_signed_in()))
        .or(Grants::TeamMembers.any(TeamMembers::UserID.is_caller()))
}

pub fn holds<S: Guarded>(tx: &Transaction, guarded: &Record<S>, access: Access) -> Result<bool> {
    if is_admin(tx) || (tx.context.caller.role == REPORTER && access == Access::Read) {
        return Ok(true);
    }
    let grants = tx.rows(Grants).equal(Grants::AccessListID, guarded.get(S::ACCESS_LIST));
    grants.equal(Grants::AccessType, access).filter(names_caller()).exists()
}

pub fn require<S: Guarded>(tx: &Transaction, guarded: &Record<S>, access: Access) -> Result<()> {
    if holds(tx, guarded, access)? {
        return Ok(());
    }
    let caller = &tx.context.caller.name;
    Err(Code::Forbidden.because(format!("{caller} lacks {access} on {} {}.", guarded.set.type_name, guarded.id())))
}

/// A new list, which gives the caller what any owner has and `more`. Returns its id.
pub fn create(tx: &Transaction, more: &[Access]) -> Result<i64> {
    let list = tx.insert(tx.draft(AccessLists))?.id();
    for access in OF_ANY_OWNER.iter().chain(more) {
        tx.context.caller.id.iter().try_for_each(|owner| grant(tx, list, *owner, *access))?;
    }
    Ok(list)
}

fn grant(tx: &Transaction, list: i64, principal: i64, access: Access) -> Result<()> {
    let grant = tx.draft(Grants).with(Grants::AccessListID, list).with(Grants::AccessType, access);
    tx.insert(grant.with(Grants::PrincipalID, principal)).map(drop)
}

pub fn of<S: Guarded>(tx: &Transaction, guarded: &Record<S>) -> Result<Record<AccessLists>> {
    tx.get(AccessLists, guarded.get(S::ACCESS_LIST))
}

/// For when the row that owns it is deleted.
pub fn delete<S: Guarded>(tx: &Transaction, guarded: &Record<S>) -> Result<()> {
    tx.delete(&of(tx, guarded)?)
}

/// `entries` gives each principal's id with what it is to hold. It is called once the caller is known to have the right.
pub fn replace<S: Guarded>(
    tx: &Transaction,
    guarded: &Record<S>,
    entries: impl FnOnce() -> Result<Vec<(i64, Vec<Access>)>>,
) -> Result<()> {
    require(tx, guarded, Access::ChangePermissions)?;
    let mut wanted = BTreeSet::new();
    for (principal, held) in entries()? {
        check_principal(tx, principal)?;
        for access in held {
            check_grantable::<S>(principal, access)?;
            wanted.insert((principal, access));
        }
    }
    let list = of(tx, guarded)?;
    tx.rows(Grants).equal(Grants::AccessListID, list.id()).delete_all()?;
    wanted.into_iter().try_for_each(|(principal, access)| grant(tx, list.id(), principal, access))?;
    tx.update(&list, list.edit()).map(drop)
}

fn check_principal(tx: &Transaction, id: i64) -> Result<()> {
    if [PUBLIC, SIGNED_IN].contains(&id) || tx.find(Users, id)?.is_some() || tx.find(Teams, id)?.is_some() {
        return Ok(());
    }
    Err(Code::InvalidValue.because(format!("No user or team has the principalId {id}.")))
}

fn check_grantable<S: Guarded>(principal: i64, access: Access) -> Result<()> {
    let problem = match principal {
        PUBLIC if access != Access::Read => format!("The public may be given only READ, not {access}."),
        SIGNED_IN if !S::FOR_ALL_SIGNED_IN.contains(&access) => {
            let allowed: Vec<_> = S::FOR_ALL_SIGNED_IN.iter().map(|access| access.stored()).collect();
            format!("All signed-in users may be given only {}, not {access}.", allowed.join(" and "))
        }
        _ => return Ok(()),
    };
    Err(Code::InvalidValue.because(problem))
}
