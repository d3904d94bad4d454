//! Who may have the bytes of a file handle that they made.

use super::packages;
use crate::areas::files::entities;
use crate::areas::requirements::approvals;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// A handle's creator must still meet the requirements of each file that it has been a version of.
pub fn permit(tx: &Transaction, handle: &Record) -> Result<()> {
    let files = tx.rows(entities::SET).equal("FileHandleID", handle.id()).such_that("CreatedBy ne @me");
    files.all()?.iter().try_for_each(|file| approvals::require_met(tx, file.id()))?;
    let earlier = tx.rows("EntityVersions").equal("FileHandleID", handle.id()).such_that("Entity/CreatedBy ne @me");
    earlier.all()?.iter().try_for_each(|version| approvals::require_met(tx, version.number("EntityID")))?;
    packages::permit(tx, handle)
}
