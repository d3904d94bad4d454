//! Rules that several scoring sets have.

use super::tables::ScoringResults;
use crate::base::{Code, Result};
use crate::engine::model::{BaseKind, Col, Kind, Table, Time};
use crate::engine::write::{Draft, Mode, Record, RowOf, Rule, Transaction};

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

pub struct BoundedText;

impl<S: Table> Rule<S> for BoundedText {
    const SUMMARY: &str = "A text that a request changes is within the server's limit.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &mut Draft<S>) -> Result<()> {
        let limits = tx.context.limits;
        let new = new.untyped();
        for (index, column) in new.set.properties().filter(|_| tx.mode == Mode::Request) {
            let Some(text) = new.values[index].cell().text() else { continue };
            let name = column.name;
            let most = if name == ScoringResults::Annotated.name() { limits.markup_length } else { limits.text_length };
            if text.chars().nth(most).is_some() && old.is_none_or(|old| old.values[index] != new.values[index]) {
                let problem = format!("{name} of {} may have at most {most} characters.", S::NAME);
                return Err(Code::InvalidValue.because(problem).about(name));
            }
        }
        Ok(())
    }
}

/// The marks that a rubric, a dimension or an answer allows.
pub struct Scale {
    most: i64,
    owner: String,
}

impl Scale {
    /// `most` is the `MaxScore` of `owner`.
    pub fn new(most: i64, owner: impl ToString) -> Self {
        Self { most, owner: owner.to_string() }
    }

    /// It finishes the sentence "a score must be".
    pub fn expectation(&self) -> String {
        format!("a whole number from 0 to {}, the MaxScore of {}", self.most, self.owner)
    }

    pub fn check(&self, property: &str, score: i64) -> Result<()> {
        if (0..=self.most).contains(&score) {
            return Ok(());
        }
        Err(Code::InvalidValue
            .because(format!("{property} must be {}, not {score}.", self.expectation()))
            .about(property))
    }
}
