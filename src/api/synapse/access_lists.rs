//! An access list as JSON. Projects and queues each have routes that use this.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use crate::areas::people::{Access, AccessLists, Grants, Guarded, access_lists};
use crate::areas::shapes::{check_etag, etag};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt, suggestion};
use crate::engine::write::{Record, Transaction};

const MOST_PRINCIPALS: usize = 1_000;

/// `id` is that of the list's owner, as clients write it.
pub fn show<S: Guarded>(tx: &Transaction, guarded: &Record<S>, id: String) -> Result<Json> {
    let list = access_lists::of(tx, guarded)?;
    let mut held = BTreeMap::<i64, Vec<&str>>::new();
    for grant in tx.related(&list, AccessLists::Grants)? {
        held.entry(grant.get(Grants::PrincipalID)).or_default().push(grant.get(Grants::AccessType).stored());
    }
    let entries = held.iter().map(|(principal, access)| json!({ "principalId": principal, "accessType": access }));
    Ok(json!({ "id": id, "etag": etag(&list), "resourceAccess": entries.collect::<Vec<_>>() }))
}

pub fn replace<S: Guarded>(tx: &Transaction, guarded: &Record<S>, body: Object) -> Result<()> {
    let before = access_lists::of(tx, guarded)?;
    access_lists::replace(tx, guarded, || entries(body))?;
    // A stale etag is the last fault to be named. It undoes the change like any other.
    check_etag(&before, body)
}

fn entries(body: Object) -> Result<Vec<(i64, Vec<Access>)>> {
    if body.required::<&[Json]>("resourceAccess")?.len() > MOST_PRINCIPALS {
        return Err(Code::InvalidValue.because(format!("A list may name {MOST_PRINCIPALS} principals. Use a team.")));
    }
    let entry = |entry: Object| {
        Ok((entry.required("principalId")?, entry.list("accessType")?.into_iter().map(access).collect::<Result<_>>()?))
    };
    body.list("resourceAccess")?.into_iter().map(entry).collect()
}

fn access(name: &str) -> Result<Access> {
    Access::from_stored(name).ok_or_else(|| {
        let hint = suggestion(name, Access::ALL.iter().map(|access| access.stored()));
        Code::InvalidValue.because(format!("There is no accessType '{}'.{hint}", excerpt(name)))
    })
}
