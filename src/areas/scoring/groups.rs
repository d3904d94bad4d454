//! Groups of participants, which form trees.

use super::common_rules::BoundedText;
use super::roles::{ADMINS, STAFF};
use super::tables::Groups;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Record, Rule, Transaction, Written};

pub(super) fn set() -> Declaration<Groups> {
    Groups::declaration()
        .importable()
        .ruled_by(BoundedText)
        .ruled_by(Tree)
        .read_by(STAFF)
        .written_by(ADMINS, Operation::ALL)
}

struct Tree;

impl Rule<Groups> for Tree {
    const SUMMARY: &str = "RootGroupID follows the group's ancestors, and no group is inside itself.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Groups>>, new: &mut Draft<Groups>) -> Result<()> {
        if !new.changes(old, Groups::ParentGroupID) {
            return Ok(());
        }
        if new.get(Groups::ParentGroupID).is_none() {
            if new.get(Groups::RootGroupID).is_none() || !new.is_given(Groups::RootGroupID) {
                new.put(Groups::RootGroupID, new.needed(Groups::ID)?);
            }
            return Ok(());
        }
        let parent = tx.parent(new, Groups::ParentGroup)?;
        new.put(Groups::RootGroupID, parent.get(Groups::RootGroupID));

        // A new group has nothing below it, so only one that moves can close a loop.
        let mut ancestor = old.map(|_| parent);
        while let Some(group) = ancestor {
            if group.key() == new.key() {
                return Err(Code::InvalidValue
                    .because("A group cannot be inside itself.")
                    .about(Groups::ParentGroup.name()));
            }
            ancestor = tx.first_related(&group, Groups::ParentGroup)?;
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Groups>>, new: &Written<Groups>) -> Result<()> {
        if old.is_none() || !new.changes(old, Groups::ParentGroupID) {
            return Ok(());
        }
        let mut below = tx.related(new, Groups::SubGroups)?;
        while let Some(group) = below.pop() {
            tx.update(&group, group.edit().with(Groups::RootGroupID, new.get(Groups::RootGroupID)))?;
            below.extend(tx.related(&group, Groups::SubGroups)?);
        }
        Ok(())
    }
}
