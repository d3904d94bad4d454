//! SQL text with its parameters, which only sea-query can make.

use std::borrow::Cow;

use sea_query::{Expr, Query, QueryStatementWriter, SqliteQueryBuilder};

use super::Value;

#[derive(Debug)]
pub struct Statement<'a> {
    sql: Cow<'a, str>,
    parameters: Cow<'a, [Value]>,
}

impl Statement<'_> {
    pub fn new(query: &impl QueryStatementWriter) -> Self {
        let (sql, values) = query.build(SqliteQueryBuilder);
        Self { sql: sql.into(), parameters: values.into_iter().map(parameter).collect() }
    }

    pub(super) fn to_owned(&self) -> Statement<'static> {
        Statement { sql: self.sql.to_string().into(), parameters: self.parameters.to_vec().into() }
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
        Statement { sql: self.0.as_str().into(), parameters: parameters.into() }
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
