//! Turns bound relations into sea-query statements, in which every value is a parameter.

mod dialect;
mod keyset;
mod term;

use sea_query::{DynIden, Expr, ExprTrait, IntoIden, JoinType, Query, SelectStatement, TableRef, UnionType};

use super::bind::{Field, Join, Relation, Sort, Source, SourceId, Term};
use crate::store::{Cell, Db, SqlDialect, Statement};
use term::balanced;

/// Writes SQL for one kind of database.
#[derive(Clone, Copy)]
pub struct Sql(SqlDialect);

/// Additions to a relation, for one run of it.
#[derive(Default)]
pub struct Window<'a> {
    pub condition: Option<Expr>,
    pub order: Vec<&'a Sort>,
    pub limit: Option<u64>,
    pub offset: u64,
}

impl Sql {
    pub fn of(db: &Db) -> Self {
        Self(db.dialect())
    }

    pub fn statement(self, relation: &Relation, window: Window) -> Statement<'static> {
        let can_fail = window.order.iter().any(|sort| sort.term.measure.can_fail);
        let mut select = self.select_where(relation, false, window.condition.map(|condition| (condition, can_fail)));
        self.sort_and_cut(&mut select, window.order, window.limit, window.offset);
        Statement::new(&select).giving_at_most(window.limit.or(relation.limit))
    }

    /// Keeps the rows whose `columns` hold one of the `keys`.
    pub fn linked_to(self, columns: &[&Term], keys: &[&[Cell]]) -> Expr {
        if let [key] = keys {
            let pairs =
                columns.iter().zip(*key).map(|(column, cell)| self.exact(column).eq(Expr::val(cell.to_value())));
            return balanced(pairs.collect(), ExprTrait::and);
        }
        // The keys go as one JSON parameter, so that the statement is the same however many there are.
        let mut json = Vec::with_capacity(keys.len() * 16);
        json.push(b'[');
        for (index, key) in keys.iter().enumerate() {
            json.extend((index > 0).then_some(b','));
            self.write_key(&mut json, key);
        }
        json.push(b']');
        let types: Vec<_> = columns.iter().map(|column| column.ty).collect();
        let list = self.listed_keys(String::from_utf8(json).unwrap_or_default(), &types);
        match columns {
            [column] => self.exact(column).in_subquery(list),
            _ => Expr::tuple(columns.iter().map(|column| self.exact(column))).in_subquery(list),
        }
    }

    fn write_key(self, json: &mut Vec<u8>, key: &[Cell]) {
        match key {
            [Cell::Integer(number)] => crate::engine::primitive::write_integer(json, *number),
            // Writing a string to a vector cannot fail.
            [cell] => drop(serde_json::to_writer(json, &cell.text().map(|text| self.0.stored(text)))),
            _ => {
                for (index, cell) in key.iter().enumerate() {
                    json.push(if index == 0 { b'[' } else { b',' });
                    self.write_key(json, &[*cell]);
                }
                json.push(b']');
            }
        }
    }

    /// `named` columns can be reached from an outer query.
    fn select(self, relation: &Relation, named: bool) -> SelectStatement {
        self.select_where(relation, named, None)
    }

    /// `extra` is a further condition, and whether it can fail.
    fn select_where(self, relation: &Relation, named: bool, extra: Option<(Expr, bool)>) -> SelectStatement {
        let mut select = Query::select();
        for (field, term) in &relation.columns {
            let value = self.selected(term, &relation.group_by);
            if named {
                select.expr_as(value, field_name(*field))
            } else {
                select.expr(value)
            };
        }
        if relation.columns.is_empty() {
            select.expr(Expr::cust("1"));
        }
        select.from(self.table(&relation.source, relation.id));
        for join in &relation.joins {
            let kind = if join.inner { JoinType::InnerJoin } else { JoinType::LeftJoin };
            select.join(kind, self.table(&join.source, join.id), self.join_condition(join));
        }
        select.and_where_option(self.filter(relation, extra));
        select.add_group_by(relation.group_by.iter().map(|term| self.key(term)));
        self.sort_and_cut(&mut select, &relation.order, relation.limit, relation.offset);
        select
    }

    fn table(self, source: &Source, id: SourceId) -> TableRef {
        let subquery = match source {
            Source::Table(name) => return TableRef::Table((*name).into(), Some(source_name(id))),
            Source::Unit => Query::select().expr(Expr::cust("1")).take(),
            Source::Nested(parts) => {
                let selects = parts.iter().map(|part| self.select(part, true));
                let mut all =
                    selects.reduce(|mut union, part| union.union(UnionType::All, part).take()).unwrap_or_default();
                // Without a limit, PostgreSQL would test the outer query's conditions before these row policies.
                if self.is_postgres() && parts.iter().all(|part| part.limit.is_none()) {
                    all.limit(u64::MAX);
                }
                all
            }
        };
        TableRef::SubQuery(Box::new(subquery), source_name(id))
    }

    fn join_condition(self, join: &Join) -> Expr {
        let pairs = join.on.iter().map(|(field, value)| column(join.id, *field).eq(self.exact(value)));
        balanced(pairs.chain(join.policy.as_ref().map(|policy| self.truth(policy))).collect(), ExprTrait::and)
    }

    /// Conditions are tested in any order. One that can fail is held back until the others and every
    /// row policy have passed, or its error would tell of a hidden row.
    fn filter(self, relation: &Relation, extra: Option<(Expr, bool)>) -> Option<Expr> {
        let conditions = |can_fail| relation.filter.iter().filter(move |term| term.measure.can_fail == can_fail);
        let [mut safe, mut risky] = [false, true].map(|can_fail| self.in_turn(conditions(can_fail), Self::truth));
        if let Some((condition, can_fail)) = extra {
            if can_fail { &mut risky } else { &mut safe }.push(condition);
        }
        if !risky.is_empty() {
            let policies = relation.joins.iter().filter_map(|join| {
                // PostgreSQL may pair two tables by this very condition, before the one that links them is read.
                let passed =
                    if self.is_postgres() { self.join_condition(join) } else { self.truth(join.policy.as_ref()?) };
                Some(column(join.id, join.on.first()?.0).is_null().or(passed))
            });
            let guard = balanced(safe.iter().cloned().chain(policies).collect(), ExprTrait::and);
            // Outside a subquery, SQLite would take the guard's equalities as known and drop them from it.
            safe.push(Query::select().expr(Expr::case(guard, balanced(risky, ExprTrait::and))).take().into());
        }
        (!safe.is_empty()).then(|| balanced(safe, ExprTrait::and))
    }

    fn sort_and_cut<'a>(
        self,
        select: &mut SelectStatement,
        order: impl IntoIterator<Item = &'a Sort>,
        limit: Option<u64>,
        offset: u64,
    ) {
        order.into_iter().for_each(|sort| self.sort(select, sort));
        if limit.is_some() || offset > 0 {
            select.limit(limit.unwrap_or(u64::MAX));
        }
        if offset > 0 {
            select.offset(offset);
        }
    }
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
