//! Deleting, in the background, the uploads that have lapsed and the handles that have expired.

use super::tables::{FileHandles, Uploads};
use super::uploads;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub fn next_due(tx: &Transaction) -> Result<Option<i64>> {
    let upload = oldest_upload(tx)?.as_ref().map(uploads::lapses_at);
    let handle = first_to_expire(tx)?.and_then(|handle| handle.get(FileHandles::ExpiresOn));
    Ok(upload.into_iter().chain(handle).min())
}

/// Deletes at most one of each. A handle that has been put to use is kept, and no longer expires.
pub fn step(tx: &Transaction) -> Result<()> {
    tx.db.use_reserve()?;
    if let Some(upload) = oldest_upload(tx)?.filter(|upload| uploads::has_lapsed(tx, upload)) {
        tx.delete(&upload)?;
    }
    let has_expired = |handle: &Record<FileHandles>| handle.get(FileHandles::ExpiresOn) <= Some(tx.context.now);
    let Some(handle) = first_to_expire(tx)?.filter(has_expired) else { return Ok(()) };
    // Everything that can use a handle has a foreign key to it.
    match tx.db.transaction(|| tx.delete(&handle)) {
        Err(error) if error.code == Code::Conflict => {
            tx.update(&handle, handle.edit().without(FileHandles::ExpiresOn)).map(drop)
        }
        outcome => outcome,
    }
}

fn oldest_upload(tx: &Transaction) -> Result<Option<Record<Uploads>>> {
    tx.rows(Uploads).order_by(Uploads::CreatedOn).first()
}

fn first_to_expire(tx: &Transaction) -> Result<Option<Record<FileHandles>>> {
    tx.rows(FileHandles).filter(FileHandles::ExpiresOn.gt(0)).order_by(FileHandles::ExpiresOn).first()
}
