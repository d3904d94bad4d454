//! Applies access requirements to changes in the entity tree.

use super::handle_access;
use crate::areas::files::TreeHooks;
use crate::areas::requirements::cache::CacheRules;
use crate::areas::requirements::guards;
use crate::base::Result;
use crate::engine::write::{Record, Rules, Transaction};

pub struct Restrictions;

impl TreeHooks for Restrictions {
    const FOLLOWER: &'static dyn Rules = &CacheRules;

    fn is_in_care(tx: &Transaction, entity: &Record) -> Result<bool> {
        guards::is_in_care(tx, entity)
    }

    fn guard_move(tx: &Transaction, entity: &Record, above: &[Record]) -> Result<()> {
        guards::guard_move(tx, entity, above)
    }

    fn permit_handle(tx: &Transaction, handle: &Record) -> Result<()> {
        handle_access::permit(tx, handle)
    }
}
