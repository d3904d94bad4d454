//! Rules that several scoring sets have.

use crate::base::{Code, Result};
use crate::engine::model::{BaseKind, Col, Kind, Table, Time};
use crate::engine::write::{Draft, Mode, Record, Rule, Transaction};

/// Keeps this column at the time of the row's last change.
pub struct ModifiedAt<S>(pub Col<S, Time>);

impl<S: Table> Rule<S> for ModifiedAt<S> {
    const SUMMARY: &str = "ModifiedDateTime is the time of the last change by a request.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &mut Draft<S>) -> Result<()> {
        if old.is_some() && tx.mode == Mode::Request {
            new.put(self.0, tx.context.now);
        }
        Ok(())
    }
}

pub struct NotNegative<S, K>(pub Col<S, K>);

impl<S: Table, K> Rule<S> for NotNegative<S, K>
where
    K: Kind<Base: for<'a> BaseKind<Value<'a> = i64>>,
{
    const SUMMARY: &str = "MaxScore is not negative.";

    fn before_write(&self, _tx: &Transaction, _old: Option<&Record<S>>, new: &mut Draft<S>) -> Result<()> {
        let Some(number @ ..0) = new.get(self.0) else { return Ok(()) };
        let column = self.0.name();
        Err(Code::InvalidValue.because(format!("{column} cannot be {number}, which is negative.")).about(column))
    }
}
