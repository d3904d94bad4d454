//! The areas' own queries. They see every row and every column, unless they ask for the caller's view.

use std::marker::PhantomData;
use std::rc::Rc;

use super::{Draft, Record, Transaction};
use crate::base::{Code, Result};
use crate::engine::bind::{self, Relation, Selection, View};
use crate::engine::model::{Col, Condition, EntitySet, Fits, Kind, Operand, SetRef, Table, Test, Trail};
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::{self, Expr, Options, OrderBy, ParserSettings};
use crate::engine::{Version, execute};
use crate::store::{Statement, Value};

/// Some rows of `S`. The key settles ties, and is the order if no other is given.
pub struct Lookup<'a, S> {
    query: AnyLookup<'a>,
    of: PhantomData<fn() -> S>,
}

#[derive(Clone)]
struct AnyLookup<'a> {
    tx: &'a Transaction<'a>,
    set: &'static EntitySet,
    view: View,
    equal: Vec<(usize, Value)>,
    tests: Vec<Test>,
    trail: Option<Rc<Trail>>,
    callers_filter: Option<Expr>,
    order: Vec<OrderBy>,
}

impl Transaction<'_> {
    pub fn rows<S: Table>(&self, set: S) -> Lookup<'_, S> {
        let set = set.in_model(self.context.model);
        let (equal, tests, trail, callers_filter, order) = Default::default();
        Lookup {
            query: AnyLookup { tx: self, set, view: View::Everything, equal, tests, trail, callers_filter, order },
            of: PhantomData,
        }
    }
}

impl<S> Clone for Lookup<'_, S> {
    fn clone(&self) -> Self {
        Self { query: self.query.clone(), of: PhantomData }
    }
}

impl<S: Table> Lookup<'_, S> {
    /// A null matches nothing.
    pub fn equal<K: Kind>(mut self, column: Col<S, K>, value: impl Fits<Option<K::Base>>) -> Self {
        self.query.equal.push((self.query.set.index(column.name()), value.into()));
        self
    }

    pub fn filter(mut self, condition: Condition<S>) -> Self {
        self.query.tests.push(condition.0);
        self
    }

    /// As [`Self::filter`], for a condition that leads from the caller to a few of many rows. It is followed from there.
    pub fn concerning_caller(mut self, condition: Condition<S>) -> Self {
        self.query.trail = Trail::of(&condition.0).map(Rc::new);
        self.filter(condition)
    }

    /// Only the rows that the caller's read policies allow. It is a 403 if the role may not read the set.
    pub fn visible(mut self) -> Self {
        self.query.view = View::Callers;
        self
    }

    /// Only the rows that the caller's write policies let them update.
    pub fn updatable(mut self) -> Self {
        let AnyLookup { tx, set, tests, .. } = &mut self.query;
        tests.extend(set.update_tests(tx.context.caller).cloned());
        self
    }

    /// Only the visible rows that a `$filter` of the caller's keeps. Errors name `source` as the text at fault.
    pub fn matching_callers_filter(mut self, filter: &str, source: &'static str) -> Result<Self> {
        let settings = ParserSettings { version: Version::V401, max_nesting: self.query.tx.context.limits.nesting };
        self.query.callers_filter = Some(syntax::expression(filter, source, settings)?);
        Ok(self.visible())
    }

    pub fn order_by<K>(self, column: Col<S, K>) -> Self {
        self.sorted(column.name(), false)
    }

    pub fn order_by_descending<K>(self, column: Col<S, K>) -> Self {
        self.sorted(column.name(), true)
    }

    fn sorted(mut self, column: &'static str, descending: bool) -> Self {
        self.query.order.push(OrderBy { expr: Operand::member_expr(column), descending });
        self
    }
}

impl<S> Lookup<'_, S> {
    pub fn page(&self, offset: u64, limit: u64) -> Result<Vec<Record<S>>> {
        Ok(self.query.read(offset, Some(limit))?.iter().map(Record::as_row_of).collect())
    }

    pub fn all(&self) -> Result<Vec<Record<S>>> {
        Ok(self.query.read(0, None)?.iter().map(Record::as_row_of).collect())
    }

    pub fn first(&self) -> Result<Option<Record<S>>> {
        Ok(self.page(0, 1)?.pop())
    }

    /// Any one of the rows. Where only [`Self::equal`] has been used, this is much quicker than [`Self::first`].
    pub fn one(&self) -> Result<Option<Record<S>>> {
        let AnyLookup { tx, set, equal, .. } = &self.query;
        if !self.query.is_by_columns_alone() {
            return self.first();
        }
        Ok(tx.one_with(set, equal.clone())?.map(|record| record.as_row_of()))
    }

    pub fn exists(&self) -> Result<bool> {
        let any = Relation { columns: Vec::new(), order: Vec::new(), limit: Some(1), ..self.query.relation()? };
        Ok(self.query.tx.db.first(&self.query.statement(&any), |_| ())?.is_some())
    }

    pub fn count(&self) -> Result<i64> {
        let counted = Relation { order: Vec::new(), ..self.query.relation()? }.counted();
        Ok(self.query.tx.db.integer(&self.query.statement(&counted))?.unwrap_or(0))
    }

    /// Stores the draft's given columns in every row, in one statement and with no rule run. It is for bookkeeping, in
    /// rows that are chosen by [`Self::equal`] alone.
    pub fn overwrite(&self, draft: Draft<S>) -> Result<()> {
        if !self.query.is_by_columns_alone() {
            return Err(Code::InternalError.because(format!("{} is overwritten by a condition", self.query.set.name)));
        }
        self.query.tx.update_in_bulk(&draft.into_draft_of(), self.query.equal.clone())
    }

    /// In one statement, where no rule, policy or other row has a say in it.
    pub fn delete_all(&self) -> Result<()> {
        let AnyLookup { tx, set, equal, .. } = &self.query;
        if self.query.is_by_columns_alone() && tx.can_delete_in_bulk(set) {
            return tx.delete_in_bulk(set, equal.clone());
        }
        self.all()?.iter().try_for_each(|record| tx.delete(record))
    }
}

impl AnyLookup<'_> {
    /// Whether a statement that is built already will do.
    fn is_by_columns_alone(&self) -> bool {
        let is_repeated = |place: usize| self.equal[..place].iter().any(|(column, _)| *column == self.equal[place].0);
        self.view == View::Everything && self.tests.is_empty() && !(0..self.equal.len()).any(is_repeated)
    }

    fn read(&self, offset: u64, limit: Option<u64>) -> Result<Vec<Record>> {
        let statement = self.statement(&Relation { offset, limit, ..self.relation()? });
        self.tx.db.all(&statement, |row| Record::read(self.set, &row))?.into_iter().collect()
    }

    fn statement(&self, relation: &Relation) -> Statement<'static> {
        Sql::of(self.tx.db).statement(relation, Window::default())
    }

    fn relation(&self) -> Result<Relation> {
        let filter = (!self.tests.is_empty()).then(|| Test::all(self.tests.iter().cloned()).expr());
        let own = Options { filter, order_by: self.order.clone(), ..Options::default() };
        let (context, filters) = (&self.tx.context, self.callers_filter.iter().collect());
        let mut selection = Selection { equal: self.equal.clone(), filters, ..Selection::all(self.set) };
        let of_policy = self.set.trail_for(context.caller).filter(|_| self.view == View::Callers);
        if let Some(trail) = self.trail.as_deref().or(of_policy) {
            selection.listed = execute::list(self.tx.db, context, &selection, trail)?;
        }
        bind::records(context, self.view, &selection, &[], Some(&own))
    }
}
