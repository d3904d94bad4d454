//! Where PostgreSQL needs other SQL than SQLite to give the same answer.
//!
//! It keeps truths apart from numbers, where ours are stored as 0 and 1. It wants each expression to have one
//! type. And it sorts nulls last and text by language.

use sea_query::{BinOper, Expr, ExprTrait, Func, NullOrdering, Order, SelectStatement};

use super::Sql;
use crate::engine::bind::{Aggregator, Kind, Sort, Term};
use crate::engine::model::Type;
use crate::engine::routines::{pattern, postgres, time};
use crate::store::{Routine, SqlDialect, Value};

/// A decimal is the double that prints as it, unless it is whole. A time may have a fraction of a millisecond.
fn postgres_type(ty: Type) -> &'static str {
    match ty {
        Type::String | Type::Guid => "text",
        Type::Double => "float8",
        Type::Decimal | Type::DateTime | Type::TimeOfDay | Type::Duration => "numeric",
        _ => "bigint",
    }
}

fn by_code_point(text: Expr) -> Expr {
    Expr::cust_with_expr("(? COLLATE \"C\")", text)
}

fn as_decimal(double: Expr) -> Expr {
    Func::cust("odata_exact").arg(double).into()
}

fn is_of_whole_group(term: &Term) -> bool {
    match &term.kind {
        Kind::Value(_) | Kind::Aggregate(..) | Kind::CountRows => true,
        Kind::Call(_, arguments) => arguments.iter().all(is_of_whole_group),
        _ => false,
    }
}

impl Sql {
    pub(super) fn is_postgres(self) -> bool {
        self.0 == SqlDialect::Postgres
    }

    pub(super) fn value(self, value: &Value, ty: Type) -> Expr {
        let parameter = || Expr::val(value.clone());
        match value {
            _ if !self.is_postgres() => parameter(),
            Value::Null if ty == Type::Null => Expr::cust("NULL"),
            Value::Null => Expr::cust("NULL").cast_as(postgres_type(ty)),
            Value::Text(_) => by_code_point(parameter()),
            Value::Real(_) if ty != Type::Double => as_decimal(parameter()),
            Value::Integer(_) if ty == Type::Double => parameter().cast_as("float8"),
            _ => parameter(),
        }
    }

    /// What a routine returns. A truth stays one.
    pub(super) fn call(self, routine: &Routine, arguments: &[Term], ty: Type) -> Expr {
        if self.is_postgres()
            && routine.name == pattern::MATCHES.name
            && let Some(Value::Text(source)) = arguments[1].constant()
            && let Some(spelled) = postgres::pattern::rewritten(source)
        {
            return Expr::cust_with_exprs("(odata_unpaired(?) ~ ?)", [self.exact(&arguments[0]), Expr::val(spelled)]);
        }
        let argument = |term: &Term| match term.ty {
            Type::Double if self.is_postgres() && routine.name == time::ARITHMETIC.name => as_decimal(self.exact(term)),
            _ => self.exact(term),
        };
        let call: Expr = Func::cust(routine.name).args(arguments.iter().map(argument)).into();
        match ty {
            _ if !self.is_postgres() => call,
            Type::Boolean => call.cast_as("boolean"),
            Type::String | Type::Guid => by_code_point(call),
            _ => call.cast_as(postgres_type(ty)),
        }
    }

    pub(super) fn truth_as_number(self, truth: Expr) -> Expr {
        if self.is_postgres() { truth.cast_as("int").cast_as("bigint") } else { truth }
    }

    pub(super) fn number_as_truth(self, number: Expr) -> Expr {
        if self.is_postgres() { Expr::tuple([number.ne(Expr::cust("0"))]) } else { number }
    }

    /// Two nulls are the same.
    pub(super) fn sameness(self, left: Expr, right: Expr, is_same: bool) -> Expr {
        match (self.is_postgres(), is_same) {
            (false, true) => left.is(right),
            (false, false) => left.is_not(right),
            (true, true) => Expr::tuple([left.binary(BinOper::Custom("IS NOT DISTINCT FROM"), right)]),
            (true, false) => Expr::tuple([left.binary(BinOper::Custom("IS DISTINCT FROM"), right)]),
        }
    }

    /// `odata_sum` makes up for rounding as SQLite's sum of doubles does.
    pub(super) fn total(self, aggregator: Aggregator, value: Expr, ty: Type) -> Expr {
        let of_doubles = |value: Expr| Func::cust("odata_sum").arg(value.cast_as("float8")).into();
        if aggregator == Aggregator::Sum {
            return match ty {
                _ if !self.is_postgres() => Func::sum(value).into(),
                Type::Double => of_doubles(value),
                _ if ty.is_integer() => Func::sum(value).cast_as("bigint"),
                _ => Func::sum(value).into(),
            };
        } else if !self.is_postgres() {
            return Func::avg(value).into();
        }
        let sum =
            if ty.is_fractional() { of_doubles(value.clone()) } else { Func::sum(value.clone()).cast_as("float8") };
        let mean = Expr::tuple([sum.div(Func::count(value))]);
        if ty == Type::Double { mean } else { as_decimal(mean) }
    }

    /// PostgreSQL refuses a term that is neither grouped by nor aggregated, and SQLite takes it from any row.
    pub(super) fn selected(self, term: &Term, groups: &[Term]) -> Expr {
        let is_grouped = || groups.is_empty() || groups.iter().any(|group| group.kind == term.kind);
        match term.ty == Type::Null || is_grouped() || is_of_whole_group(term) {
            true => self.exact(term),
            false => Func::max(self.exact(term)).into(),
        }
    }

    /// Nulls come first, and last when descending, as in OData.
    pub(super) fn nulls(self, sort: &Sort) -> Option<NullOrdering> {
        let place = if sort.descending { NullOrdering::Last } else { NullOrdering::First };
        (self.is_postgres() && sort.term.nullable).then_some(place)
    }

    pub(super) fn sort(self, select: &mut SelectStatement, sort: &Sort) {
        let (key, direction) = (self.key(&sort.term), if sort.descending { Order::Desc } else { Order::Asc });
        match self.nulls(sort) {
            Some(nulls) => select.order_by_expr_with_nulls(key, direction, nulls),
            None => select.order_by_expr(key, direction),
        };
    }

    /// Selects the parts of each key in a JSON array. A key of one part is not an array itself.
    pub(super) fn listed_keys(self, json: String, types: &[Type]) -> SelectStatement {
        let mut list = SelectStatement::new();
        match self.0 {
            SqlDialect::Sqlite => list.from_function(Func::cust("json_each").arg(json), "keys"),
            SqlDialect::Postgres => {
                list.from_function(Func::cust("jsonb_array_elements").arg(Expr::val(json).cast_as("jsonb")), "keys")
            }
        };
        for (index, ty) in types.iter().enumerate() {
            let key = Expr::col("value");
            list.expr(match (self.0, types.len()) {
                (SqlDialect::Sqlite, 1) => key,
                (SqlDialect::Sqlite, _) => Func::cust("json_extract").arg(key).arg(format!("$[{index}]")).into(),
                (SqlDialect::Postgres, parts) => {
                    let part = if parts == 1 { "? #>> '{}'".to_owned() } else { format!("? ->> {index}") };
                    Expr::cust_with_expr(part, key).cast_as(if *ty == Type::String { "text" } else { "bigint" })
                }
            });
        }
        list
    }
}
