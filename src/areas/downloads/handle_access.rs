//! Who may have the bytes of a file handle that they made.

use super::packages;
use crate::areas::files::{Entities, EntityVersions, FileHandles};
use crate::areas::requirements::approvals;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// A handle's creator must still meet the requirements of each file that it has been a version of.
pub fn permit(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
    let by_others = || !Entities::CreatedBy.is_caller();
    let files = tx.rows(Entities).equal(Entities::FileHandleID, handle.id()).filter(by_others());
    files.all()?.iter().try_for_each(|file| approvals::require_met(tx, file.id()))?;
    let earlier = tx
        .rows(EntityVersions)
        .equal(EntityVersions::FileHandleID, handle.id())
        .filter(EntityVersions::Entity.has(by_others()));
    earlier.all()?.iter().try_for_each(|version| approvals::require_met(tx, version.get(EntityVersions::EntityID)))?;
    packages::permit(tx, handle)
}
