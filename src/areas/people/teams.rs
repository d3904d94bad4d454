//! Teams.

use super::role;
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub(super) fn set() -> EntitySet {
    EntitySet::new("Teams", "Team", "Groups of users who submit together, or share a grant.")
        .key([Column::int64("ID")])
        .columns([Column::text("Name").required().unique(), Column::text("Description"), Column::text("Icon")])
        .columns([Column::flag("CanPublicJoin", false), Column::flag("CanRequestMembership", true)])
        .columns(authorship())
        .versioned()
        .navigations([
            Navigation::many("Members", "TeamMembers", &[("ID", "TeamID")]),
            Navigation::many("MembershipRequests", "MembershipRequests", &[("ID", "TeamID")]),
        ])
        .ruled_by(&TeamRules)
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

/// Who made a row and who last changed it, and when.
pub fn authorship() -> [Column; 4] {
    let author = |name| Column::int64(name).required().computed();
    [Column::timestamp("CreatedOn"), author("CreatedBy"), Column::timestamp("ModifiedOn"), author("ModifiedBy")]
}

/// Fills in the [`authorship`] of a change by the caller.
pub fn signed(tx: &Transaction, draft: Draft) -> Draft {
    let creator = draft.integer("CreatedBy").or(tx.context.caller.id);
    draft.with("CreatedBy", creator).with("ModifiedBy", tx.context.caller.id).with("ModifiedOn", tx.context.now)
}

struct TeamRules;

impl Rules for TeamRules {
    fn before_write(&self, _tx: &Transaction, _old: Option<&Record>, new: &mut Draft) -> Result<()> {
        [("Name", 256), ("Icon", 256), ("Description", 10_000)]
            .iter()
            .try_for_each(|(name, most)| new.check_text(name, *most))
    }
}
