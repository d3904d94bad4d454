//! Reading and writing by name, for the areas that do not use typed handles yet.
#![allow(dead_code)]

use super::*;
use crate::base::{Code, Result};
use crate::engine::Version;
use crate::engine::model::{Table, Test};
use crate::engine::syntax::{self, Dialect, Expr, ExprKind, Literal, Span};
use crate::store::Value;

const DIALECT: Dialect = Dialect { version: Version::V401, max_nesting: 64 };

impl Rules for &'static dyn Rules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        (**self).before_write(tx, old, new)
    }
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        (**self).after_write(tx, old, new)
    }
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        (**self).before_delete(tx, old)
    }
    fn before_media_read(&self, tx: &Transaction, record: &Record) -> Result<()> {
        (**self).before_media_read(tx, record)
    }
}

impl Record {
    pub fn typed<S: Table>(&self) -> Record<S> {
        assert_eq!(self.set.name, S::NAME);
        self.as_row_of()
    }
    pub fn get(&self, column: &str) -> &Value {
        &self.values[self.set.index(column)]
    }
    pub fn integer(&self, column: &str) -> Option<i64> {
        self.get(column).cell().integer()
    }
    pub fn number(&self, column: &str) -> i64 {
        self.integer(column).unwrap_or_default()
    }
    pub fn needed(&self, column: &str) -> Result<i64> {
        self.integer(column).ok_or_else(|| {
            Code::InvalidValue.because(format!("{column} of {} needs a value.", self.set.name)).about(column)
        })
    }
    pub fn id(&self) -> i64 {
        self.number("ID")
    }
    pub fn flag(&self, column: &str) -> bool {
        self.integer(column) == Some(1)
    }
    pub fn string(&self, column: &str) -> &str {
        self.get(column).cell().text().unwrap_or_default()
    }
    pub fn text(&self, column: &str) -> Option<String> {
        self.text_at(self.set.index(column))
    }
    pub fn check_text(&self, column: &str, most: usize) -> Result<()> {
        let text = self.string(column);
        let problem = if text.chars().nth(most).is_some() {
            format!("may have at most {most} characters")
        } else if text.trim().is_empty() && !self.set.columns[self.set.index(column)].nullable {
            "cannot be blank".to_owned()
        } else {
            return Ok(());
        };
        Err(Code::InvalidValue.because(format!("{column} of {} {problem}.", self.set.name)).about(column))
    }
}

impl Draft {
    pub fn typed_written<S: Table>(&self) -> Written<S> {
        self.written()
    }
    pub fn put(&mut self, column: &str, value: impl Into<Value>) {
        self.put_at(self.set.index(column), value.into());
    }
    pub fn assume(&mut self, column: &str, value: impl Into<Value>) {
        self.assume_at(self.set.index(column), value.into());
    }
    pub fn with(mut self, column: &str, value: impl Into<Value>) -> Self {
        self.put(column, value);
        self
    }
    pub fn with_those_of(self, other: &Record, columns: &[&str]) -> Self {
        columns.iter().fold(self, |draft, column| draft.with(column, other.get(column).clone()))
    }
    pub fn is_given(&self, column: &str) -> bool {
        self.is_given_at(self.set.index(column))
    }
    pub fn changes(&self, old: Option<&Record>, column: &str) -> bool {
        old.is_none_or(|old| old.get(column) != self.get(column))
    }
    pub fn nested_in_by_name(&mut self) -> &mut Option<&'static str> {
        &mut self.origin.nested_in
    }
}

impl Transaction<'_> {
    pub fn numbered(&self, set: &str, id: i64) -> Result<Record> {
        let set = self.context.model.set(set);
        self.find(set, &[id.into()])?
            .ok_or_else(|| Code::NotFound.because(format!("There is no {} {id}.", set.type_name)))
    }
    pub fn find_by(&self, set: &str, equal: &[(&str, &Value)]) -> Result<Option<Record>> {
        let set = self.context.model.set(set);
        self.one_with(set, equal.iter().map(|(column, value)| (set.index(column), (*value).clone())).collect())
    }
}

impl Lookup<'_> {
    pub fn equal(mut self, column: &str, value: impl Into<Value>) -> Self {
        self.query.equal.push((self.query.set.index(column), value.into()));
        self
    }
    pub fn such_that(mut self, filter: &str) -> Self {
        self.query.tests.push(Test::Parsed(syntax::expression(filter, "a lookup", DIALECT).expect("a lookup parses")));
        self
    }
    pub fn given(mut self, alias: &str, value: impl Into<Value>) -> Self {
        let literal = match value.into() {
            Value::Integer(number) => Literal::Integer(number),
            Value::Real(number) => Literal::Double(number),
            Value::Text(text) => Literal::String(text),
            Value::Null | Value::Bytes(_) => Literal::Null,
        };
        let span = Span { source: "a lookup", offset: 0 };
        self.query.aliases.push((alias.to_owned(), Expr { kind: ExprKind::Literal(literal), span }));
        self
    }
    pub fn ordered_by(mut self, order: &'static str) -> Self {
        self.query.order = syntax::options(&format!("$orderby={order}"), DIALECT).expect("an order parses").order_by;
        self
    }
}
