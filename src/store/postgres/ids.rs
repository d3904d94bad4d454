//! Ids for new rows.
//!
//! They come from sequences, which take no lock, so a write that fails leaves a gap. A sequence cannot be rolled
//! back either, so it is moved past the ids that clients gave only at the commit.

use super::Connection;
use crate::store::Result;

impl Connection {
    pub fn last_id(&self, table: &str) -> Result<i64> {
        let last = self.number("SELECT pg_sequence_last_value(to_regclass(?))", vec![sequence(table).into()])?;
        Ok(last.max(self.explicit_ids.borrow().get(table).copied()).unwrap_or(0))
    }

    pub fn next_id(&self, table: &str) -> Result<Option<i64>> {
        let next = "SELECT nextval(ids) FROM to_regclass(?) ids WHERE coalesce(pg_sequence_last_value(ids), 0) < ?";
        let Some(drawn) = self.number(next, vec![sequence(table).into(), i64::MAX.into()])? else { return Ok(None) };
        Ok(match self.explicit_ids.borrow_mut().get_mut(table) {
            Some(most) if *most >= drawn => most.checked_add(1).inspect(|id| *most = *id),
            _ => Some(drawn),
        })
    }

    pub fn reserve_id(&self, table: &str, id: i64) {
        self.explicit_ids.borrow_mut().entry(table.to_owned()).and_modify(|most| *most = id.max(*most)).or_insert(id);
    }

    /// Returns a function that forgets the ids reserved from now on, for a rollback to a savepoint.
    pub fn save_explicit_ids(&self) -> impl FnOnce() {
        let before = self.explicit_ids.borrow().clone();
        move || drop(self.explicit_ids.replace(before))
    }

    pub(super) fn advance_sequences(&self) -> Result<()> {
        let raise = "SELECT setval(ids, ?) FROM to_regclass(?) ids WHERE coalesce(pg_sequence_last_value(ids), 0) < ?";
        let mut given = self.explicit_ids.take().into_iter();
        given.try_for_each(|(table, id)| {
            self.number(raise, vec![id.into(), sequence(&table).into(), id.into()]).map(drop)
        })
    }
}

pub(super) fn sequence(table: &str) -> String {
    format!("\"{table}_ids\"")
}
