//! Applies write policies and masks to single rows. A query gets its policies and masks when it is bound.

use super::{Draft, Mode, Record, RowOf, Transaction};
use crate::base::{Code, Error, Result};
use crate::engine::execute;
use crate::engine::model::{Navigation, Operation};
use crate::engine::syntax::Expr;
use crate::store::Value;

impl Transaction<'_> {
    /// The row as the caller may see it, with null in each column that is masked there.
    pub fn masked<S>(&self, record: &Record<S>) -> Result<Record<S>> {
        Ok(execute::masked(self.db, &self.context, record.untyped())?.as_row_of())
    }

    /// Runs work that the caller's write policies do not bind, such as what follows from a change that they allowed.
    pub fn as_consequence<T>(&self, work: impl FnOnce() -> T) -> T {
        let was_consequence = self.is_consequence.replace(true);
        let outcome = work();
        self.is_consequence.set(was_consequence);
        outcome
    }

    pub(super) fn is_callers_own_change(&self) -> bool {
        self.mode == Mode::Request && !self.is_consequence.get()
    }

    /// Fails unless the stored row meets the caller's write policies.
    pub(super) fn check_write_policies(&self, operation: Operation, record: &Record) -> Result<()> {
        let caller = self.context.caller;
        let restrictions = || record.set.restrictions_on(caller, operation);
        if !self.is_callers_own_change() || self.meets(record, restrictions().map(|(condition, _)| condition))? {
            return Ok(());
        }
        for (condition, reason) in restrictions() {
            if !self.meets(record, [condition])? {
                let refusal =
                    format!("{} may not {} this {}: {reason}.", caller.name, operation.verb(), record.set.type_name);
                return Err(Code::Forbidden.because(refusal));
            }
        }
        Ok(())
    }

    /// Applies the caller's write policies and masks. Where none stands in the way, that takes one query.
    pub(super) fn check_before_update(&self, old: &Record, draft: &mut Draft) -> Result<()> {
        let caller = self.context.caller;
        let restrictions = old.set.restrictions_on(caller, Operation::Update).map(|(condition, _)| condition);
        let masks = old.set.masks_for(caller).map(|(_, condition)| condition);
        if !self.is_callers_own_change() || self.meets(old, restrictions.chain(masks))? {
            return Ok(());
        }
        self.check_write_policies(Operation::Update, old)?;
        self.protect_masked_columns(old, draft)
    }

    /// The row met the write policies before, so they are tested again only if they read a column that has changed.
    pub(super) fn check_after_update(&self, new: &Record, changed: &[usize]) -> Result<()> {
        if self.is_callers_own_change() && new.set.restrictions_read(self.context.caller, changed) {
            return self.check_write_policies(Operation::Update, new);
        }
        Ok(())
    }

    fn meets(&self, record: &Record, conditions: impl IntoIterator<Item = &'static Expr>) -> Result<bool> {
        execute::meets(self.db, &self.context, record, conditions)
    }

    /// A client sends back the null that it was shown, which must erase nothing. Any other value is refused, even the
    /// one that is stored, since the reply would confirm a guess.
    fn protect_masked_columns(&self, old: &Record, draft: &mut Draft) -> Result<()> {
        for column in execute::masked_columns(self.db, &self.context, old)? {
            if draft.is_given_at(column) && draft.values[column] != Value::Null {
                return Err(masked_column(old, column));
            }
            draft.assume_at(column, old.values[column].clone());
        }
        Ok(())
    }

    /// Fails if the caller may not know whether these two rows are linked.
    pub(super) fn refuse_masked_link(&self, source: &Record, navigation: &Navigation, target: &Record) -> Result<()> {
        let (near, far): (Vec<_>, Vec<_>) = navigation.pairs().iter().copied().unzip();
        for (record, linking) in [(source, near), (target, far)] {
            let masked = execute::masked_columns(self.db, &self.context, record)?;
            if let Some(column) = linking.into_iter().find(|column| masked.contains(column)) {
                return Err(masked_column(record, column));
            }
        }
        Ok(())
    }
}

fn masked_column(record: &Record, column: usize) -> Error {
    let name = record.set.columns[column].name;
    Code::Forbidden.because(format!("You may not see {name} of {record}, so you cannot change it.")).about(name)
}
