//! What would change its meaning in a next link: `now()`, and `$it` in an expansion that becomes a
//! request of its own. The link gives each its old meaning in an alias.

use super::binder::Binder;
use crate::engine::syntax::Expr;

pub const NOW: &str = "pinned_now";
pub const IT: &str = "pinned_it";

impl<'a> Binder<'a> {
    /// The value that the request gives to one of these, or else `None`, and its next links will need one.
    pub fn pinned(&mut self, name: &'static str) -> Option<&'a Expr> {
        // A row policy goes by the real time and its own row.
        if self.trusted {
            return None;
        }
        let value = self.alias(name);
        if value.is_none() && !self.unpinned.contains(&name) {
            self.unpinned.push(name);
        }
        value
    }
}
