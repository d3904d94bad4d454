//! Groups of participants, which form trees.

use super::{EVERY_CHANGE, STAFF};
use crate::areas::people::role::ADMIN;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation, Writable};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub(super) fn set() -> EntitySet {
    EntitySet::new("Groups", "Group", "Groups of participants. A result belongs to the one that its GroupName names.")
        .key([Column::int32("ID").generated()])
        .columns([
            Column::text("Name").unique(),
            Column::text("Description"),
            Column::int32("RootGroupID").required().writable(Writable::OnImport),
            Column::int32("ParentGroupID").hidden().writable(Writable::Always),
        ])
        .navigations([
            Navigation::one("ParentGroup", "Groups", &[("ParentGroupID", "ID")]).referring().back("SubGroups"),
            Navigation::many("SubGroups", "Groups", &[("ID", "ParentGroupID")]),
            Navigation::many("ScoringTasks", "ScoringTasks", &[("Name", "GroupName")]),
        ])
        .ruled_by(&Tree)
        .read_by(STAFF)
        .written_by(&[ADMIN], EVERY_CHANGE)
}

/// Keeps `RootGroupID` true, and every group out of its own ancestry.
struct Tree;

impl Rules for Tree {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if !new.changes(old, "ParentGroupID") {
            return Ok(());
        }
        if new.get("ParentGroupID").is_null() {
            if new.get("RootGroupID").is_null() || !new.is_given("RootGroupID") {
                new.put("RootGroupID", new.get("ID").clone());
            }
            return Ok(());
        }
        let parent = tx.parent(new, "ParentGroup")?;
        new.put("RootGroupID", parent.get("RootGroupID").clone());
        // A new group has nothing below it, so only one that moves can close a loop.
        let mut ancestor = old.map(|_| parent);
        while let Some(group) = ancestor {
            if group.key() == new.key() {
                return Err(Code::InvalidValue.because("A group cannot be inside itself.").about("ParentGroup"));
            }
            ancestor = tx.first_related(&group, "ParentGroup")?;
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_none() || !new.changes(old, "ParentGroupID") {
            return Ok(());
        }
        let mut below = tx.related(new, "SubGroups")?;
        while let Some(group) = below.pop() {
            tx.update(&group, group.edit().with_those_of(new, &["RootGroupID"]))?;
            below.extend(tx.related(&group, "SubGroups")?);
        }
        Ok(())
    }
}
