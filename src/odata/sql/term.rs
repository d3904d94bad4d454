//! Terms as SQL expressions.

use sea_query::{CaseStatement, Expr, ExprTrait, Func};

use super::{column, select};
use crate::odata::bind::{Aggregator, Kind, Sort, Term};
use crate::odata::syntax::Comparison;
use crate::store::{Value, words};

/// SQL that is true exactly where the term is. It may be null where the term is false, which is all
/// the same to `WHERE`, and leaves plain comparisons that an index can serve.
pub(super) fn truth(term: &Term) -> Expr {
    match &term.kind {
        Kind::And(parts) => balanced(in_turn(parts, truth), ExprTrait::and),
        Kind::Or(parts) => balanced(in_turn(parts, truth), ExprTrait::or),
        Kind::IsTrue(part) => truth(part),
        Kind::Compare(Comparison::Eq, pair) if !(pair[0].nullable && pair[1].nullable) => plain(Comparison::Eq, pair),
        Kind::Compare(Comparison::Eq | Comparison::Ne, _) => exact(term),
        Kind::Compare(comparison, pair) => plain(*comparison, pair),
        _ => exact(term),
    }
}

/// SQL whose value is the term's.
pub(super) fn exact(term: &Term) -> Expr {
    match &term.kind {
        Kind::Value(value) => Expr::val(value.clone()),
        Kind::Column(source, field) => column(*source, *field),
        Kind::And(parts) => balanced(in_turn(parts, exact), ExprTrait::and),
        Kind::Or(parts) => balanced(in_turn(parts, exact), ExprTrait::or),
        Kind::Not(part) => exact(part).not(),
        Kind::IsTrue(part) => or_false(truth(part)),
        Kind::IsNull(part) => operand(part).is_null(),
        Kind::Compare(comparison, pair) => compare(*comparison, pair),
        Kind::Matches(pair) => plain(Comparison::Eq, pair),
        Kind::In(part, values) => operand(part).is_in(values.iter().cloned().map(Expr::val)),
        Kind::Call(callee, arguments) => Func::cust(callee.0.name).args(arguments.iter().map(exact)).into(),
        Kind::Case(parts) => {
            parts.chunks(2).fold(CaseStatement::new(), |case, pair| case.case(truth(&pair[0]), exact(&pair[1]))).into()
        }
        Kind::Exists(relation) => Expr::exists(select(relation, false)),
        Kind::Single(relation) => select(relation, false).into(),
        Kind::CountRows => Func::count(Expr::col(sea_query::Asterisk)).into(),
        Kind::Aggregate(aggregator, part) => aggregate(*aggregator, exact(part)),
        Kind::RowNumber(groups, order) => row_number(groups, order),
        Kind::Among(parts, relation) => Expr::tuple(parts.iter().map(exact)).in_subquery(select(relation, false)),
        Kind::Unindexed(part) => operand(part).add(Expr::cust("0")),
        Kind::HasPhrase(blob, phrase) => exact(blob).in_subquery(words::blobs_with(phrase)),
    }
}

/// The operands of `AND` or `OR`. SQLite skips a subquery once the operands before it have settled
/// the matter, so in one, `10 div X` is safe after `X ne 0`.
pub(super) fn in_turn<'a>(parts: impl IntoIterator<Item = &'a Term>, render: fn(&Term) -> Expr) -> Vec<Expr> {
    let parts: Vec<&Term> = parts.into_iter().collect();
    let operand = |part: &&Term| match part.kind {
        Kind::And(_) | Kind::Or(_) => render(part),
        _ if part.measure.can_fail && parts.len() > 1 => sea_query::Query::select().expr(render(part)).take().into(),
        _ => render(part),
    };
    parts.iter().map(operand).collect()
}

/// A term beside a comparison operator, bracketed unless it is plainly one piece.
pub(super) fn operand(term: &Term) -> Expr {
    match term.kind {
        Kind::Value(_) | Kind::Column(..) | Kind::Call(..) => exact(term),
        _ => Expr::tuple([exact(term)]),
    }
}

fn plain(comparison: Comparison, [left, right]: &[Term; 2]) -> Expr {
    let (left, right) = (operand(left), operand(right));
    match comparison {
        Comparison::Eq => left.eq(right),
        Comparison::Ne => left.ne(right),
        Comparison::Gt => left.gt(right),
        Comparison::Ge => left.gte(right),
        Comparison::Lt => left.lt(right),
        Comparison::Le => left.lte(right),
    }
}

fn compare(comparison: Comparison, pair: &[Term; 2]) -> Expr {
    let [left, right] = pair;
    match (comparison, right.constant()) {
        _ if !left.nullable && !right.nullable => plain(comparison, pair),
        (Comparison::Eq, Some(Value::Null)) => operand(left).is_null(),
        (Comparison::Ne, Some(Value::Null)) => operand(left).is_not_null(),
        (Comparison::Eq, _) => operand(left).is(operand(right)),
        (Comparison::Ne, _) => operand(left).is_not(operand(right)),
        _ => or_false(plain(comparison, pair)),
    }
}

fn or_false(condition: Expr) -> Expr {
    Func::coalesce([condition, Expr::cust("FALSE")]).into()
}

/// Joins conditions in a shallow tree, since SQLite refuses an expression 1,000 deep. No conditions are true.
pub(super) fn balanced(mut parts: Vec<Expr>, join: fn(Expr, Expr) -> Expr) -> Expr {
    if parts.len() <= 4 {
        return parts.into_iter().reduce(join).unwrap_or_else(|| Expr::cust("TRUE"));
    }
    let right = parts.split_off(parts.len() / 2);
    join(balanced(parts, join), balanced(right, join))
}

fn aggregate(aggregator: Aggregator, value: Expr) -> Expr {
    match aggregator {
        Aggregator::Sum => Func::sum(value),
        Aggregator::Min => Func::min(value),
        Aggregator::Max => Func::max(value),
        Aggregator::Average => Func::avg(value),
        Aggregator::Count => Func::count(value),
        Aggregator::CountDistinct => Func::count_distinct(value),
    }
    .into()
}

/// sea-query has windows only as whole columns, and this one stands inside a comparison.
fn row_number(groups: &[Term], order: &[Sort]) -> Expr {
    let list = |keyword: &str, items: Vec<&str>| {
        if items.is_empty() { String::new() } else { format!("{keyword} {}", items.join(", ")) }
    };
    let partition = list("PARTITION BY", groups.iter().map(|_| "?").collect());
    let sorted = list("ORDER BY", order.iter().map(|sort| if sort.descending { "? DESC" } else { "?" }).collect());
    let parts = groups.iter().chain(order.iter().map(|sort| &sort.term)).map(exact);
    Expr::cust_with_exprs(format!("row_number() OVER ({partition} {sorted})"), parts)
}
