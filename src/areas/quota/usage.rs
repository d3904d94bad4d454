//! Each user's total, which follows the rows that it counts.

use super::tables::StorageUsages;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Error, Result};
use crate::engine::arrivals::{Allowance, Sender};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Record, Rule, Stage, Transaction, Written};

pub(super) fn set() -> Declaration<StorageUsages> {
    StorageUsages::declaration().v4_only().read_by(OVERSEERS).read_where(MEMBERS, StorageUsages::UserID.is_caller())
}

/// A set whose rows count against a user's quota.
pub(super) trait Counted: Table {
    /// It never changes.
    fn user(row: &Record<Self>) -> i64;
    fn bytes(row: &Record<Self>) -> i64;
}

pub(super) struct CountBytes;

impl<S: Counted> Rule<S> for CountBytes {
    const SUMMARY: &str = "Its bytes count against its user's storage quota.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &Written<S>) -> Result<()> {
        add(tx, S::user(new), S::bytes(new) - old.map_or(0, S::bytes))
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<S>) -> Result<()> {
        add(tx, S::user(old), -S::bytes(old))
    }
}

pub(super) fn add(tx: &Transaction, user: i64, bytes: i64) -> Result<()> {
    if bytes == 0 {
        return Ok(());
    }
    let usage = match tx.find(StorageUsages, user)? {
        Some(usage) => {
            let total = usage.get(StorageUsages::Bytes).saturating_add(bytes);
            tx.update(&usage, usage.edit().with(StorageUsages::Bytes, total))
        }
        None => tx.insert(tx.draft(StorageUsages).with(StorageUsages::UserID, user).with(StorageUsages::Bytes, bytes)),
    }?;
    // The request may yet free as much, as when a handle takes the place of its upload.
    if bytes > 0 {
        tx.defer(Stage::Commit, &usage, check);
    }
    Ok(())
}

fn check(tx: &Transaction, usage: &Record<StorageUsages>) -> Result<()> {
    if bytes_of(usage) > tx.context.limits.storage { Err(exceeded(tx)) } else { Ok(()) }
}

fn bytes_of(usage: &Record<StorageUsages>) -> u64 {
    usage.get(StorageUsages::Bytes).try_into().unwrap_or(0)
}

/// How many bytes of files the caller may send, so that what cannot fit is refused before it has all arrived.
pub fn allowance(tx: &Transaction) -> Result<Allowance> {
    let user = tx.context.caller.user()?;
    let used = tx.find(StorageUsages, user)?.as_ref().map_or(0, bytes_of);
    let bytes = tx.context.limits.storage.saturating_sub(used);
    Ok(Allowance { sender: Sender::Unreserved(user), bytes, refusal: exceeded(tx) })
}

pub(super) fn exceeded(tx: &Transaction) -> Error {
    Code::TooLarge.because(format!(
        "This would pass the storage quota of {} bytes for each user. Delete file handles, packages or unfinished \
         uploads that you no longer need.",
        tx.context.limits.storage
    ))
}
