//! A file that one user has made and another has submitted.
//!
//! It counts against both. So its creator can give it up at any time, and what the submission keeps is still paid for.

use super::files::stored_bytes;
use super::usage;
use crate::areas::challenges::{Submissions, submissions};
use crate::areas::files::{FileHandles, handles};
use crate::base::Result;
use crate::engine::write::{Lookup, Record, Rule, Stage, Transaction, Written};

pub(super) struct ChargeSubmitter;

impl Rule<Submissions> for ChargeSubmitter {
    const SUMMARY: &str = "Another user's file counts once against the storage quota of each user who submits it.";

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &Written<Submissions>,
    ) -> Result<()> {
        if old.is_none()
            && let Some(handle) = charged_for_alone(tx, new)?
        {
            usage::add(tx, new.get(Submissions::UserID), stored_bytes(&handle))?;
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Submissions>) -> Result<()> {
        let Some(handle) = charged_for_alone(tx, old)? else { return Ok(()) };
        if handles::is_released(&handle) {
            tx.defer(Stage::Commit, &handle, delete_if_unused);
        }
        usage::add(tx, old.get(Submissions::UserID), -stored_bytes(&handle))
    }
}

pub(super) fn submissions_of<'a>(tx: &'a Transaction, handle: &Record<FileHandles>) -> Lookup<'a, Submissions> {
    tx.rows(Submissions).equal(Submissions::FileHandleID, handle.id())
}

/// The submitted file, if it is another user's and no other submission of this submitter has it.
fn charged_for_alone(tx: &Transaction, submission: &Record<Submissions>) -> Result<Option<Record<FileHandles>>> {
    let submitter = submission.get(Submissions::UserID);
    let file = submissions::file(tx, submission)?;
    let Some(handle) = file.filter(|handle| handle.get(FileHandles::CreatedBy) != submitter) else { return Ok(None) };
    let own = submissions_of(tx, &handle).equal(Submissions::UserID, submitter);
    Ok((own.count()? == 1).then_some(handle))
}

fn delete_if_unused(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    if submissions_of(tx, handle).exists()? { Ok(()) } else { tx.delete(handle) }
}
