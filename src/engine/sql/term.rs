//! Terms as SQL expressions.

use sea_query::{CaseStatement, Expr, ExprTrait, Func, NullOrdering};

use super::{Sql, column};
use crate::engine::bind::{Aggregator, Kind, Sort, Term};
use crate::engine::model::Type;
use crate::engine::syntax::Comparison;
use crate::store::{Value, words};

/// A term's SQL gives either a truth or a value. SQLite does not tell them apart.
enum Rendered {
    Truth(Expr),
    Value(Expr),
}

impl Sql {
    /// SQL that is true exactly where the term is. It may be null where the term is false, which is all
    /// the same to `WHERE`, and leaves plain comparisons that an index can serve.
    pub fn truth(self, term: &Term) -> Expr {
        match &term.kind {
            Kind::And(parts) => balanced(self.in_turn(parts, Self::truth), ExprTrait::and),
            Kind::Or(parts) => balanced(self.in_turn(parts, Self::truth), ExprTrait::or),
            Kind::IsTrue(part) => self.truth(part),
            Kind::Compare(Comparison::Eq, pair) if !(pair[0].nullable && pair[1].nullable) => {
                self.plain(Comparison::Eq, pair)
            }
            Kind::Compare(Comparison::Eq | Comparison::Ne, _) => self.exact_truth(term),
            Kind::Compare(comparison, pair) => self.plain(*comparison, pair),
            _ => self.exact_truth(term),
        }
    }

    /// SQL that is true, false or null just as the term is.
    fn exact_truth(self, term: &Term) -> Expr {
        match self.render(term) {
            Rendered::Truth(truth) => truth,
            Rendered::Value(number) => self.number_as_truth(number),
        }
    }

    /// SQL whose value is the term's.
    pub(super) fn exact(self, term: &Term) -> Expr {
        match self.render(term) {
            Rendered::Truth(truth) => self.truth_as_number(truth),
            Rendered::Value(value) => value,
        }
    }

    /// A term to sort, group or aggregate by, where a null that has no type must be given one.
    pub(super) fn key(self, term: &Term) -> Expr {
        if term.ty == Type::Null { self.value(&Value::Null, Type::Int64) } else { self.exact(term) }
    }

    fn render(self, term: &Term) -> Rendered {
        use Rendered::Truth;
        Rendered::Value(match &term.kind {
            Kind::Aggregate(aggregator, part) => self.aggregate(*aggregator, part),
            _ if term.ty == Type::Null => self.value(&Value::Null, Type::Null),
            Kind::Value(value) => self.value(value, term.ty),
            Kind::Column(source, field) => column(*source, *field),
            Kind::And(parts) => return Truth(balanced(self.in_turn(parts, Self::exact_truth), ExprTrait::and)),
            Kind::Or(parts) => return Truth(balanced(self.in_turn(parts, Self::exact_truth), ExprTrait::or)),
            Kind::Not(part) => return Truth(self.exact_truth(part).not()),
            Kind::IsTrue(part) => return Truth(or_false(self.truth(part))),
            Kind::IsNull(part) => return Truth(self.operand(part).is_null()),
            Kind::Compare(comparison, pair) => return Truth(self.compare(*comparison, pair)),
            Kind::Matches(pair) => return Truth(self.plain(Comparison::Eq, pair)),
            Kind::In(part, values) => {
                return Truth(self.operand(part).is_in(values.iter().map(|value| self.value(value, part.ty))));
            }
            Kind::Exists(relation) => return Truth(Expr::exists(self.select(relation, false))),
            Kind::Among(parts, relation) => {
                let parts = Expr::tuple(parts.iter().map(|part| self.exact(part)));
                return Truth(parts.in_subquery(self.select(relation, false)));
            }
            Kind::Listed(parts, rows) => {
                let cells: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(Value::cell).collect()).collect();
                let keys: Vec<_> = cells.iter().map(Vec::as_slice).collect();
                return Truth(self.linked_to(&Vec::from_iter(parts), &keys));
            }
            Kind::HasPhrase(blob, phrase) => {
                return Truth(self.exact(blob).in_subquery(words::blobs_with(phrase, self.0)));
            }
            Kind::Call(callee, arguments) => match self.call(callee.0, arguments, term.ty) {
                result if term.ty == Type::Boolean => return Truth(result),
                result => result,
            },
            Kind::Case(parts) => {
                let add = |case: CaseStatement, pair: &[Term]| case.case(self.truth(&pair[0]), self.exact(&pair[1]));
                parts.chunks(2).fold(CaseStatement::new(), add).into()
            }
            Kind::Single(relation) => self.select(relation, false).into(),
            Kind::CountRows => Func::count(Expr::col(sea_query::Asterisk)).into(),
            Kind::RowNumber(groups, order) => self.row_number(groups, order),
            Kind::Unindexed(part) => self.operand(part).add(Expr::cust("0")),
        })
    }

    /// The operands of `AND` or `OR`. A subquery is skipped once the operands before it have settled
    /// the matter, so in one, `10 div X` is safe after `X ne 0`.
    pub(super) fn in_turn<'a>(
        self,
        parts: impl IntoIterator<Item = &'a Term>,
        render: fn(Self, &Term) -> Expr,
    ) -> Vec<Expr> {
        let parts: Vec<&Term> = parts.into_iter().collect();
        let operand = |part: &&Term| match part.kind {
            Kind::And(_) | Kind::Or(_) => render(self, part),
            _ if part.measure.can_fail && parts.len() > 1 => {
                sea_query::Query::select().expr(render(self, part)).take().into()
            }
            _ => render(self, part),
        };
        parts.iter().map(operand).collect()
    }

    /// A term beside a comparison operator, bracketed unless it is plainly one piece.
    pub(super) fn operand(self, term: &Term) -> Expr {
        match term.kind {
            Kind::Value(_) | Kind::Column(..) | Kind::Call(..) => self.exact(term),
            _ => Expr::tuple([self.exact(term)]),
        }
    }

    fn plain(self, comparison: Comparison, [left, right]: &[Term; 2]) -> Expr {
        let (left, right) = (self.operand(left), self.operand(right));
        match comparison {
            Comparison::Eq => left.eq(right),
            Comparison::Ne => left.ne(right),
            Comparison::Gt => left.gt(right),
            Comparison::Ge => left.gte(right),
            Comparison::Lt => left.lt(right),
            Comparison::Le => left.lte(right),
        }
    }

    fn compare(self, comparison: Comparison, pair: &[Term; 2]) -> Expr {
        let [left, right] = pair;
        match (comparison, right.constant()) {
            _ if !left.nullable && !right.nullable => self.plain(comparison, pair),
            (Comparison::Eq, Some(Value::Null)) => self.operand(left).is_null(),
            (Comparison::Ne, Some(Value::Null)) => self.operand(left).is_not_null(),
            (Comparison::Eq | Comparison::Ne, _) => {
                self.sameness(self.operand(left), self.operand(right), comparison == Comparison::Eq)
            }
            _ => or_false(self.plain(comparison, pair)),
        }
    }

    fn aggregate(self, aggregator: Aggregator, part: &Term) -> Expr {
        let value = self.key(part);
        match aggregator {
            Aggregator::Sum | Aggregator::Average => return self.total(aggregator, value, part.ty),
            Aggregator::Min => Func::min(value),
            Aggregator::Max => Func::max(value),
            Aggregator::Count => Func::count(value),
            Aggregator::CountDistinct => Func::count_distinct(value),
        }
        .into()
    }

    /// sea-query has windows only as whole columns, and this one stands inside a comparison.
    fn row_number(self, groups: &[Term], order: &[Sort]) -> Expr {
        let list = |keyword: &str, items: Vec<&str>| {
            if items.is_empty() { String::new() } else { format!("{keyword} {}", items.join(", ")) }
        };
        let direction = |sort: &Sort| match self.nulls(sort) {
            Some(NullOrdering::First) => "? NULLS FIRST",
            Some(NullOrdering::Last) => "? DESC NULLS LAST",
            None if sort.descending => "? DESC",
            None => "?",
        };
        let partition = list("PARTITION BY", groups.iter().map(|_| "?").collect());
        let sorted = list("ORDER BY", order.iter().map(direction).collect());
        let parts = groups.iter().chain(order.iter().map(|sort| &sort.term)).map(|term| self.key(term));
        Expr::cust_with_exprs(format!("row_number() OVER ({partition} {sorted})"), parts)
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
