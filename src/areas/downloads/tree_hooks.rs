//! Applies access requirements to changes in the entity tree.

use super::handle_access;
use crate::areas::files::{Entities, FileHandles, TreeHooks};
use crate::areas::requirements::cache::CacheRules;
use crate::areas::requirements::guards;
use crate::base::Result;
use crate::engine::write::{Record, Rule, Transaction};

pub struct Restrictions;

impl TreeHooks for Restrictions {
    fn follower() -> impl Rule<Entities> {
        CacheRules
    }

    fn is_overseen(tx: &Transaction, entity: &Record<Entities>) -> Result<bool> {
        guards::is_overseen(tx, entity)
    }

    fn guard_move(tx: &Transaction, entity: &Record<Entities>, above: &[Record<Entities>]) -> Result<()> {
        guards::guard_move(tx, entity, above)
    }

    fn permit_handle(tx: &Transaction, handle: &Record<FileHandles>) -> Result<()> {
        handle_access::permit(tx, handle)
    }
}
