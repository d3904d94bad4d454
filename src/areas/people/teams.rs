//! Teams.

use super::authorship::{Authored, by_caller};
use super::tables::Teams;
use super::{members, role, users};
use crate::base::Result;
use crate::engine::model::{Col, Declaration, Int64, Table, Time};
use crate::engine::write::{Draft, Record, Rule, Transaction};

pub(super) fn set() -> Declaration<Teams> {
    Teams::declaration().versioned().ruled_by(TextLengths).read_by(&role::ALL)
}

impl Authored for Teams {
    const CREATED_BY: Col<Self, Int64> = Self::CreatedBy;
    const MODIFIED_BY: Col<Self, Int64> = Self::ModifiedBy;
    const MODIFIED_ON: Col<Self, Time> = Self::ModifiedOn;
}

struct TextLengths;

impl Rule<Teams> for TextLengths {
    const SUMMARY: &str = "A team has a name, and its texts are of limited length.";

    fn before_write(&self, _tx: &Transaction, _old: Option<&Record<Teams>>, new: &mut Draft<Teams>) -> Result<()> {
        new.check_text(Teams::Name, 256)?;
        new.check_text(Teams::Icon, 256)?;
        new.check_text(Teams::Description, 10_000)
    }
}

/// `fill` is given a draft that has its id. The caller becomes the team's first admin.
pub fn create(tx: &Transaction, fill: impl FnOnce(Draft<Teams>) -> Result<Draft<Teams>>) -> Result<Record<Teams>> {
    let draft = fill(tx.draft(Teams).with(Teams::ID, users::new_principal(tx)?))?;
    let team = tx.insert(by_caller(tx, draft)?)?;
    members::add(tx, team.id(), tx.context.caller.user()?, true).map(|()| team)
}

/// `revise` is called once the caller is known to be an admin of the team.
pub fn update(
    tx: &Transaction,
    team: &Record<Teams>,
    revise: impl FnOnce() -> Result<Draft<Teams>>,
) -> Result<Record<Teams>> {
    members::require_team_admin(tx, team)?;
    tx.update(team, by_caller(tx, revise()?)?)
}
