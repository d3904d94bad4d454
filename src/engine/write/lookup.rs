//! The program's own queries, in the language of `$filter`. They see every row and every column.

use super::{Record, Transaction};
use crate::base::Result;
use crate::engine::Version;
use crate::engine::bind::{self, Relation, Selection};
use crate::engine::model::EntitySet;
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::{self, Dialect, Expr, ExprKind, Literal, Options, Span};
use crate::store::Value;

const DIALECT: Dialect = Dialect { version: Version::V401, max_nesting: 64 };
const SOURCE: &str = "a lookup";

#[derive(Clone)]
pub struct Lookup<'a> {
    tx: &'a Transaction<'a>,
    set: &'static EntitySet,
    equal: Vec<(usize, Value)>,
    filters: Vec<&'a str>,
    aliases: Vec<(String, Expr)>,
    order: Option<&'static str>,
}

impl Transaction<'_> {
    pub fn rows(&self, set: &str) -> Lookup<'_> {
        let (equal, filters, aliases) = Default::default();
        Lookup { tx: self, set: self.context.model.set(set), equal, filters, aliases, order: None }
    }
}

impl<'a> Lookup<'a> {
    /// A null matches nothing.
    pub fn equal(mut self, column: &str, value: impl Into<Value>) -> Self {
        self.equal.push((self.set.index(column), value.into()));
        self
    }

    /// `@me` is the caller's id. Any other value comes in by [`Self::given`], never as part of the text.
    pub fn such_that(mut self, filter: &'a str) -> Self {
        self.filters.push(filter);
        self
    }

    /// Gives a parameter alias its text or number.
    pub fn given(mut self, alias: &str, value: impl Into<Value>) -> Self {
        let literal = match value.into() {
            Value::Integer(number) => Literal::Integer(number),
            Value::Real(number) => Literal::Double(number),
            Value::Text(text) => Literal::String(text),
            Value::Null | Value::Bytes(_) => Literal::Null,
        };
        let span = Span { source: SOURCE, offset: 0 };
        self.aliases.push((alias.to_owned(), Expr { kind: ExprKind::Literal(literal), span }));
        self
    }

    /// The key settles ties, and is the order if no other is given.
    pub fn ordered_by(self, order: &'static str) -> Self {
        Self { order: Some(order), ..self }
    }

    pub fn page(&self, offset: u64, limit: u64) -> Result<Vec<Record>> {
        self.read(&Relation { offset, limit: Some(limit), ..self.relation()? })
    }

    pub fn all(&self) -> Result<Vec<Record>> {
        self.read(&self.relation()?)
    }

    pub fn first(&self) -> Result<Option<Record>> {
        Ok(self.page(0, 1)?.pop())
    }

    pub fn exists(&self) -> Result<bool> {
        let any = Relation { columns: Vec::new(), order: Vec::new(), limit: Some(1), ..self.relation()? };
        Ok(self.tx.db.first(&Sql::of(self.tx.db).statement(&any, Window::default()), |_| ())?.is_some())
    }

    pub fn count(&self) -> Result<i64> {
        let counted = Relation { order: Vec::new(), ..self.relation()? }.counted();
        Ok(self.tx.db.integer(&Sql::of(self.tx.db).statement(&counted, Window::default()))?.unwrap_or(0))
    }

    fn read(&self, relation: &Relation) -> Result<Vec<Record>> {
        Ok(self
            .tx
            .db
            .all(&Sql::of(self.tx.db).statement(relation, Window::default()), |row| Record::read(self.set, &row))?)
    }

    fn relation(&self) -> Result<Relation> {
        let filters = self.filters.iter().map(|filter| syntax::expression(filter, SOURCE, DIALECT));
        let filters = filters.collect::<Result<Vec<_>>>()?;
        let sorted = self.order.map(|order| syntax::options(&format!("$orderby={order}"), DIALECT)).transpose()?;
        let options = Options { aliases: self.aliases.clone(), ..sorted.unwrap_or_default() };
        let selection = Selection { set: self.set, equal: self.equal.clone(), filters: filters.iter().collect() };
        bind::own_records(&self.tx.context, &selection, &options)
    }
}
