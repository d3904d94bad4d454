//! Turns bound relations into sea-query statements, in which every value is a parameter.

mod keyset;
mod term;

use sea_query::{
    DynIden, Expr, ExprTrait, Func, IntoIden, JoinType, Order, Query, SelectStatement, TableRef, UnionType,
};

pub use keyset::after;

use super::bind::{Field, Join, Relation, Sort, Source, SourceId, Term};
use crate::store::{Cell, Statement};
use term::{exact, truth};

/// Additions to a relation, for one run of it.
#[derive(Default)]
pub struct Window<'a> {
    pub condition: Option<Expr>,
    pub order: Vec<&'a Sort>,
    pub limit: Option<u64>,
    pub offset: u64,
}

pub fn statement(relation: &Relation, window: Window) -> Statement<'static> {
    let can_fail = window.order.iter().any(|sort| sort.term.measure.can_fail);
    let mut select = select_where(relation, false, window.condition.map(|condition| (condition, can_fail)));
    sort_and_cut(&mut select, window.order, window.limit, window.offset);
    Statement::new(&select)
}

/// Keeps the rows whose `columns` hold one of the `keys`.
pub fn linked_to(columns: &[&Term], keys: &[&[Cell]]) -> Expr {
    if let [key] = keys {
        let pairs = columns.iter().zip(*key).map(|(column, cell)| exact(column).eq(Expr::val(cell.to_value())));
        return term::balanced(pairs.collect(), ExprTrait::and);
    }
    // The keys go as one JSON parameter, so that the statement is the same however many there are.
    let mut json = Vec::with_capacity(keys.len() * 16);
    for key in keys {
        json.push(if json.is_empty() { b'[' } else { b',' });
        write_key(&mut json, key);
    }
    json.push(b']');
    let listed = Func::cust("json_each").arg(String::from_utf8(json).unwrap_or_default());
    let mut list = Query::select().from_function(listed, "keys").take();
    if let [column] = columns {
        return exact(column).in_subquery(list.column("value").take());
    }
    for index in 0..columns.len() {
        list.expr(Func::cust("json_extract").arg(Expr::col("value")).arg(format!("$[{index}]")));
    }
    Expr::tuple(columns.iter().map(|column| exact(column))).in_subquery(list)
}

fn write_key(json: &mut Vec<u8>, key: &[Cell]) {
    match key {
        [Cell::Integer(number)] => super::primitive::write_integer(json, *number),
        // Writing a string to a vector cannot fail.
        [cell] => drop(serde_json::to_writer(json, &cell.text())),
        _ => {
            for (index, cell) in key.iter().enumerate() {
                json.push(if index == 0 { b'[' } else { b',' });
                write_key(json, &[*cell]);
            }
            json.push(b']');
        }
    }
}

/// `named` columns can be reached from an outer query.
fn select(relation: &Relation, named: bool) -> SelectStatement {
    select_where(relation, named, None)
}

/// `extra` is a further condition, and whether it can fail.
fn select_where(relation: &Relation, named: bool, extra: Option<(Expr, bool)>) -> SelectStatement {
    let mut select = Query::select();
    for (field, term) in &relation.columns {
        if named {
            select.expr_as(exact(term), field_name(*field))
        } else {
            select.expr(exact(term))
        };
    }
    if relation.columns.is_empty() {
        select.expr(Expr::cust("1"));
    }
    select.from(table(&relation.source, relation.id));
    for join in &relation.joins {
        let kind = if join.inner { JoinType::InnerJoin } else { JoinType::LeftJoin };
        select.join(kind, table(&join.source, join.id), join_condition(join));
    }
    select.and_where_option(filter(relation, extra));
    select.add_group_by(relation.group_by.iter().map(exact));
    sort_and_cut(&mut select, &relation.order, relation.limit, relation.offset);
    select
}

fn table(source: &Source, id: SourceId) -> TableRef {
    let subquery = match source {
        Source::Table(name) => return TableRef::Table((*name).into(), Some(source_name(id))),
        Source::Unit => Query::select().expr(Expr::cust("1")).take(),
        Source::Nested(parts) => {
            let parts = parts.iter().map(|part| select(part, true));
            parts.reduce(|mut union, part| union.union(UnionType::All, part).take()).unwrap_or_default()
        }
    };
    TableRef::SubQuery(Box::new(subquery), source_name(id))
}

fn join_condition(join: &Join) -> Expr {
    let pairs = join.on.iter().map(|(field, value)| column(join.id, *field).eq(exact(value)));
    term::balanced(pairs.chain(join.policy.as_ref().map(truth)).collect(), ExprTrait::and)
}

/// SQLite tests conditions in any order. One that can fail is held back until the others and every
/// row policy have passed, or its error would tell of a hidden row.
fn filter(relation: &Relation, extra: Option<(Expr, bool)>) -> Option<Expr> {
    let conditions = |can_fail| relation.filter.iter().filter(move |term| term.measure.can_fail == can_fail);
    let [mut safe, mut risky] = [false, true].map(|can_fail| term::in_turn(conditions(can_fail), truth));
    if let Some((condition, can_fail)) = extra {
        if can_fail { &mut risky } else { &mut safe }.push(condition);
    }
    if !risky.is_empty() {
        let policies = relation
            .joins
            .iter()
            .filter_map(|join| Some(column(join.id, join.on.first()?.0).is_null().or(truth(join.policy.as_ref()?))));
        let guard = term::balanced(safe.iter().cloned().chain(policies).collect(), ExprTrait::and);
        // Outside a subquery, SQLite would take the guard's equalities as known and drop them from it.
        safe.push(Query::select().expr(Expr::case(guard, term::balanced(risky, ExprTrait::and))).take().into());
    }
    (!safe.is_empty()).then(|| term::balanced(safe, ExprTrait::and))
}

/// SQLite puts nulls first, and last when descending, just as OData does.
fn sort_and_cut<'a>(
    select: &mut SelectStatement,
    order: impl IntoIterator<Item = &'a Sort>,
    limit: Option<u64>,
    offset: u64,
) {
    for sort in order {
        select.order_by_expr(exact(&sort.term), direction(sort));
    }
    if limit.is_some() || offset > 0 {
        select.limit(limit.unwrap_or(u64::MAX));
    }
    if offset > 0 {
        select.offset(offset);
    }
}

fn direction(sort: &Sort) -> Order {
    if sort.descending { Order::Desc } else { Order::Asc }
}

fn column(source: SourceId, field: Field) -> Expr {
    Expr::col((source_name(source), field_name(field)))
}

fn source_name(id: SourceId) -> DynIden {
    const COMMON: [&str; 8] = ["t0", "t1", "t2", "t3", "t4", "t5", "t6", "t7"];
    COMMON.get(id).map_or_else(|| format!("t{id}").into_iden(), |name| name.into_iden())
}

fn field_name(field: Field) -> DynIden {
    match field {
        Field::Named(name) => name.into_iden(),
        Field::Numbered(place) => format!("c{place}").into_iden(),
    }
}
