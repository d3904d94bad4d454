//! For the areas that do not use typed handles yet.
#![allow(dead_code)]

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use super::is_admin;
use super::role::REPORTER;
use super::users::{PUBLIC, SIGNED_IN};
use crate::areas::shapes;
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt, suggestion};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Record, Transaction};

pub const CREATE: &str = "CREATE";
pub const READ: &str = "READ";
pub const UPDATE: &str = "UPDATE";
pub const DELETE: &str = "DELETE";
pub const CHANGE_PERMISSIONS: &str = "CHANGE_PERMISSIONS";
pub const DOWNLOAD: &str = "DOWNLOAD";
pub const SUBMIT: &str = "SUBMIT";
pub const READ_PRIVATE_SUBMISSION: &str = "READ_PRIVATE_SUBMISSION";
pub const UPDATE_SUBMISSION: &str = "UPDATE_SUBMISSION";
pub const DELETE_SUBMISSION: &str = "DELETE_SUBMISSION";

pub const OF_ANY_OWNER: [&str; 5] = [CREATE, READ, UPDATE, DELETE, CHANGE_PERMISSIONS];
pub const OF_QUEUES: [&str; 4] = [SUBMIT, READ_PRIVATE_SUBMISSION, UPDATE_SUBMISSION, DELETE_SUBMISSION];
/// Synapse clients put these in their lists. They are kept, and open nothing.
const IDLE: [&str; 4] = ["PARTICIPATE", "MODERATE", "CHANGE_SETTINGS", "UPLOAD"];

const LIST: &str = "AccessListID";
const MOST_PRINCIPALS: usize = 1_000;

/// Gives a set an access list.
pub fn guarded(set: EntitySet) -> EntitySet {
    set.columns([Column::int64(LIST).required().hidden()]).navigations([Navigation::many(
        "Grants",
        "Grants",
        &[(LIST, LIST)],
    )])
}

/// A filter that is true where the caller holds `access`. `path` is empty or ends in a slash, and leads to a guarded row.
pub fn held(path: &str, access: &str) -> String {
    format!("{path}Grants/any(g:g/AccessType eq '{access}' and {})", names_caller("g/"))
}

fn names_caller(grant: &str) -> String {
    format!(
        "({grant}PrincipalID eq @me or {grant}PrincipalID eq {PUBLIC} or ({grant}PrincipalID eq {SIGNED_IN} and @me gt 0) \
         or {grant}TeamMembers/any(m:m/UserID eq @me))"
    )
}

/// Whether the caller's role gives `access` to everything.
pub fn holds_everywhere(tx: &Transaction, access: &str) -> bool {
    is_admin(tx) || (tx.context.caller.role == REPORTER && access == READ)
}

pub fn holds(tx: &Transaction, guarded: &Record, access: &str) -> Result<bool> {
    let grants = || tx.rows("Grants").equal(LIST, guarded.number(LIST)).equal("AccessType", access);
    Ok(holds_everywhere(tx, access) || grants().such_that(&names_caller("")).exists()?)
}

pub fn require(tx: &Transaction, guarded: &Record, access: &str) -> Result<()> {
    if holds(tx, guarded, access)? {
        return Ok(());
    }
    let (name, kind) = (&tx.context.caller.name, guarded.set.type_name);
    Err(Code::Forbidden.because(format!("{name} lacks {access} on {kind} {}.", guarded.id())))
}

/// A new list, which gives the caller what any owner has and `more`. Returns its id.
pub fn create_list(tx: &Transaction, more: &[&str]) -> Result<i64> {
    let list = tx.insert(tx.draft("AccessLists"))?.id();
    for access in OF_ANY_OWNER.iter().chain(more) {
        tx.context.caller.id.iter().try_for_each(|owner| grant(tx, list, *owner, access))?;
    }
    Ok(list)
}

fn grant(tx: &Transaction, list: i64, principal: i64, access: &str) -> Result<()> {
    tx.insert(tx.draft("Grants").with(LIST, list).with("AccessType", access).with("PrincipalID", principal)).map(drop)
}

fn list_of(tx: &Transaction, guarded: &Record) -> Result<Record> {
    tx.numbered("AccessLists", guarded.number(LIST))
}

/// For when the row that owned it has been deleted.
pub fn delete_list(tx: &Transaction, guarded: &Record) -> Result<()> {
    tx.delete(&list_of(tx, guarded)?)
}

/// `id` is that of the list's owner, as clients write it.
pub fn show(tx: &Transaction, guarded: &Record, id: String) -> Result<Json> {
    let (list, mut held) = (list_of(tx, guarded)?, BTreeMap::<i64, Vec<String>>::new());
    for grant in tx.related(&list, "Grants")? {
        held.entry(grant.number("PrincipalID")).or_default().push(grant.string("AccessType").to_owned());
    }
    let entries = held.iter().map(|(principal, access)| json!({ "principalId": principal, "accessType": access }));
    Ok(json!({ "id": id, "etag": shapes::etag(&list), "resourceAccess": entries.collect::<Vec<_>>() }))
}

/// `for_signed_in` is all that may be given to every signed-in user at once.
pub fn replace(tx: &Transaction, guarded: &Record, body: Object, for_signed_in: &[&str]) -> Result<()> {
    require(tx, guarded, CHANGE_PERMISSIONS)?;
    if body.required::<&[Json]>("resourceAccess")?.len() > MOST_PRINCIPALS {
        return Err(Code::InvalidValue.because(format!("A list may name {MOST_PRINCIPALS} principals. Use a team.")));
    }
    let mut wanted = BTreeSet::new();
    for entry in body.list::<Object>("resourceAccess")? {
        let principal = existing_principal(tx, entry.required("principalId")?)?;
        for access in entry.list("accessType")? {
            check_access(principal, access, for_signed_in)?;
            wanted.insert((principal, access));
        }
    }
    let list = list_of(tx, guarded)?;
    shapes::check_etag(&list, body)?;
    tx.related(&list, "Grants")?.iter().try_for_each(|grant| tx.delete(grant))?;
    wanted.into_iter().try_for_each(|(principal, access)| grant(tx, list.id(), principal, access))?;
    tx.update(&list, list.edit()).map(drop)
}

fn existing_principal(tx: &Transaction, id: i64) -> Result<i64> {
    let is_in = |set| tx.find(tx.context.model.set(set), &[id.into()]).map(|row| row.is_some());
    if [PUBLIC, SIGNED_IN].contains(&id) || is_in("Users")? || is_in("Teams")? {
        return Ok(id);
    }
    Err(Code::InvalidValue.because(format!("No user or team has the principalId {id}.")))
}

fn check_access(principal: i64, access: &str, for_signed_in: &[&str]) -> Result<()> {
    let known = || OF_ANY_OWNER.into_iter().chain([DOWNLOAD]).chain(OF_QUEUES).chain(IDLE);
    let problem = match principal {
        _ if !known().any(|name| name == access) => {
            format!("There is no accessType '{}'.{}", excerpt(access), suggestion(access, known()))
        }
        PUBLIC if access != READ => format!("The public may be given only READ, not {access}."),
        SIGNED_IN if !for_signed_in.contains(&access) => {
            format!("All signed-in users may be given only {}, not {access}.", for_signed_in.join(" and "))
        }
        _ => return Ok(()),
    };
    Err(Code::InvalidValue.because(problem))
}
