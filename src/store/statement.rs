//! SQL text with its parameters, which only sea-query can make.

use std::borrow::Cow;

use sea_query::{Expr, Query, QueryStatementWriter, SqliteQueryBuilder};

use super::Value;

/// Longer statements are seldom repeated, and would only crowd the cache.
pub(super) const LONGEST_CACHED_SQL: usize = 8 * 1024;
pub(super) const CACHED_STATEMENTS: usize = 192;

/// Plain statements are the same for both. Only functions, Booleans and the order of nulls differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SqlDialect {
    Sqlite,
    Postgres,
}

impl SqlDialect {
    /// A text as the database holds it, for one that travels inside another value.
    pub fn stored(self, text: &str) -> Cow<'_, str> {
        if self == Self::Postgres { super::postgres::escaped(text) } else { text.into() }
    }
}

#[derive(Debug)]
pub struct Statement<'a> {
    sql: Cow<'a, str>,
    parameters: Cow<'a, [Value]>,
    pub(super) most_rows: Option<u64>,
}

impl Statement<'_> {
    pub fn new(query: &impl QueryStatementWriter) -> Self {
        let (sql, values) = query.build(SqliteQueryBuilder);
        Self::raw(sql, values.into_iter().map(parameter).collect())
    }

    /// For migrations, and for what a driver asks of its own database's catalogue.
    pub(super) fn raw(sql: impl Into<String>, parameters: Vec<Value>) -> Self {
        Self { sql: sql.into().into(), parameters: parameters.into(), most_rows: None }
    }

    /// Tells the driver of the statement's own limit, so that it can fetch a few rows in one go.
    pub fn giving_at_most(self, most_rows: Option<u64>) -> Self {
        Self { most_rows, ..self }
    }

    /// The same SQL, with as many other values.
    pub fn with(&self, parameters: Vec<Value>) -> Statement<'_> {
        Statement { sql: self.sql().into(), parameters: parameters.into(), most_rows: self.most_rows }
    }

    pub(super) fn to_owned(&self) -> Statement<'static> {
        Statement::raw(self.sql(), self.parameters.to_vec())
    }

    pub fn sql(&self) -> &str {
        &self.sql
    }

    pub fn parameters(&self) -> &[Value] {
        &self.parameters
    }
}

/// A statement that is built once and run with many sets of parameters.
#[derive(Debug)]
pub struct Template(String);

impl Template {
    /// Every value in `query` must be a [`Template::slot`].
    pub fn new(query: &impl QueryStatementWriter) -> Self {
        Self(query.build(SqliteQueryBuilder).0)
    }

    pub fn insertion(table: &'static str, columns: &[&'static str]) -> Self {
        let slots = columns.iter().map(|_| Self::slot());
        Self::new(Query::insert().into_table(table).columns(columns.iter().copied()).values_panic(slots))
    }

    pub fn slot() -> Expr {
        Expr::Value(Value::Null.into())
    }

    pub fn with<'a>(&'a self, parameters: &'a [Value]) -> Statement<'a> {
        Statement { sql: self.0.as_str().into(), parameters: parameters.into(), most_rows: None }
    }
}

fn parameter(value: sea_query::Value) -> Value {
    use sea_query::Value as Given;
    match value {
        Given::Bool(truth) => truth.into(),
        Given::Int(number) => number.map(i64::from).into(),
        Given::BigInt(number) => number.into(),
        Given::BigUnsigned(number) => number.map(|number| i64::try_from(number).unwrap_or(i64::MAX)).into(),
        Given::Double(number) => number.map_or(Value::Null, Value::Real),
        Given::String(text) => text.into(),
        Given::Bytes(bytes) => bytes.map_or(Value::Null, Value::Bytes),
        other => unreachable!("no column has the type of {other:?}"),
    }
}
