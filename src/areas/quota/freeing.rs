//! Deleting a file handle, which gives its creator their room back.

use super::submitted::submissions_of;
use crate::areas::challenges::Submissions;
use crate::areas::files::{Entities, EntityVersions, FileHandles, handles};
use crate::areas::grading::{FormFields, Graders};
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

/// Other users' submissions do not stand in the way. They keep the bytes, and their submitters are charged for them.
pub fn delete_handle(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    if let Some(user) = obstacle(tx, handle)? {
        return Err(Code::Conflict.because(format!("File handle {} is in use by {user}.", handle.id())));
    }
    if submissions_of(tx, handle).exists()? { handles::release(tx, handle) } else { tx.delete(handle) }
}

/// Names a row that holds the handle at its creator's cost. Only they or an admin can have attached it there.
fn obstacle(tx: &Transaction, handle: &Record<FileHandles>) -> Result<Option<String>> {
    let id = handle.id();
    let creators_own = submissions_of(tx, handle).equal(Submissions::UserID, handle.get(FileHandles::CreatedBy));
    Ok(if let Some(file) = tx.rows(Entities).equal(Entities::FileHandleID, id).one()? {
        Some(format!("the file {}", EntityId(file.id())))
    } else if let Some(version) = tx.rows(EntityVersions).equal(EntityVersions::FileHandleID, id).one()? {
        Some(format!("an earlier version of the file {}", EntityId(version.get(EntityVersions::EntityID))))
    } else if let Some(grader) = tx.rows(Graders).equal(Graders::AttachmentFileHandleID, id).one()? {
        Some(format!("exercise {}, as its attachment", grader.get(Graders::EvaluationID)))
    } else if let Some(field) = tx.rows(FormFields).equal(FormFields::FileHandleID, id).one()? {
        Some(format!("the form of submission {}", field.get(FormFields::SubmissionID)))
    } else {
        creators_own.one()?.map(|submission| format!("submission {}, which its creator made", submission.id()))
    })
}
