//! Reading whole rows by key or along a navigation, with no regard to who asked.

use super::statements::{StatementKind, count_unlike_sum, in_column_order, template};
use super::{Record, RowOf, Transaction};
use crate::base::{Code, Error, Result};
use crate::engine::bind::Aggregator;
use crate::engine::model::{BaseKind, Col, EntitySet, Key, Kind, Nav, NavRef, Navigation, SetRef, Table};
use crate::engine::{Version, address};
use crate::store::Value;

impl Transaction<'_> {
    pub fn find<R: SetRef>(&self, set: R, key: R::Key<'_>) -> Result<Option<Record<R::Set>>> {
        let found = Record::with_key(self.db, set.in_model(self.context.model), &key.into_values())?;
        Ok(found.map(|record| record.as_row_of()))
    }

    /// A row of `set` that an earlier transaction read, as it is now.
    pub fn find_again<S: Table>(&self, set: S, earlier: &Record) -> Result<Option<Record<S>>> {
        Ok(self.find(set.in_model(self.context.model), earlier.key())?.map(|record| record.as_row_of()))
    }

    /// The row with this id. It is a 404 for there to be none.
    pub fn get<S: Table<Key = i64>>(&self, set: S, id: i64) -> Result<Record<S>> {
        let type_name = || set.in_model(self.context.model).type_name;
        self.find(set, id)?.ok_or_else(|| Code::NotFound.because(format!("There is no {} {id}.", type_name())))
    }

    /// In the order of their keys.
    pub fn related<S, N: NavRef<S>>(&self, row: &impl RowOf<S>, navigation: N) -> Result<Vec<Record<N::Target>>> {
        let row = row.untyped();
        let navigation = navigation.in_set(row.set);
        Ok(self.all_with(navigation.target(), row.link(navigation))?.iter().map(Record::as_row_of).collect())
    }

    pub fn first_related<S, N: NavRef<S>>(
        &self,
        row: &impl RowOf<S>,
        navigation: N,
    ) -> Result<Option<Record<N::Target>>> {
        let row = row.untyped();
        let navigation = navigation.in_set(row.set);
        Ok(self.one_with(navigation.target(), row.link(navigation))?.map(|record| record.as_row_of()))
    }

    /// The row that `row` refers to. It is a 400 for there to be none.
    pub fn parent<S, N: NavRef<S>>(&self, row: &impl RowOf<S>, navigation: N) -> Result<Record<N::Target>> {
        self.first_related(row, navigation)?.ok_or_else(|| {
            let row = row.untyped();
            dangling(&row, navigation.in_set(row.set))
        })
    }

    /// The sum of a column over the related rows, unless there are none.
    pub fn sum_over<S, T, K>(&self, row: &Record<S>, navigation: Nav<S, T>, column: Col<T, K>) -> Result<Option<i64>>
    where
        K: Kind<Base: BaseKind<Owned = i64>>,
    {
        self.aggregate(Aggregator::Sum, &row.untyped(), navigation.in_set(row.set), column.name())
    }

    /// The highest value of a column among the related rows, unless there are none.
    pub fn max_over<S, T, K>(&self, row: &Record<S>, navigation: Nav<S, T>, column: Col<T, K>) -> Result<Option<i64>>
    where
        K: Kind<Base: BaseKind<Owned = i64>>,
    {
        self.aggregate(Aggregator::Max, &row.untyped(), navigation.in_set(row.set), column.name())
    }

    /// How many rows have a `total` that is not the sum of `part` over their related rows. It reads both sets whole.
    pub fn count_unlike_sum<S: Table, T, A, B>(
        &self,
        total: Col<S, A>,
        navigation: Nav<S, T>,
        part: Col<T, B>,
    ) -> Result<i64> {
        let set = self.context.model.set(S::NAME);
        let count = count_unlike_sum(set, total.name(), navigation.in_set(set), part.name());
        Ok(self.db.integer(&count)?.unwrap_or(0))
    }

    fn aggregate(
        &self,
        aggregator: Aggregator,
        row: &Record,
        navigation: &Navigation,
        column: &str,
    ) -> Result<Option<i64>> {
        let set = navigation.target();
        let (by, values) = in_column_order(row.link(navigation));
        let column = set.index(column);
        let kind = if aggregator == Aggregator::Sum {
            StatementKind::Sum { column, by }
        } else {
            StatementKind::Max { column, by }
        };
        Ok(self.db.integer(&template(set, kind).with(&values))?)
    }

    /// Any one row whose columns have these values.
    pub(super) fn one_with(&self, set: &'static EntitySet, equal: Vec<(usize, Value)>) -> Result<Option<Record>> {
        let (by, values) = in_column_order(equal);
        self.db
            .first(&template(set, StatementKind::Select { by }).with(&values), |row| Record::read(set, &row))?
            .transpose()
    }

    fn all_with(&self, set: &'static EntitySet, equal: Vec<(usize, Value)>) -> Result<Vec<Record>> {
        let (by, values) = in_column_order(equal);
        self.db
            .all(&template(set, StatementKind::List { by }).with(&values), |row| Record::read(set, &row))?
            .into_iter()
            .collect()
    }
}

fn dangling(record: &Record, navigation: &Navigation) -> Error {
    let (target, pairs) = (navigation.target(), navigation.pairs());
    let missing = pairs.iter().find(|(near, _)| record.values[*near].is_null());
    let column = record.set.columns[missing.unwrap_or(&pairs[0]).0].name;
    let key =
        address::key(pairs.iter().map(|(near, far)| (&target.columns[*far], record.values[*near].cell())), Version::V4);
    let problem = match missing {
        Some(_) => format!("{column} of {} needs a value.", record.set.name),
        None => format!("{column} of {} refers to {}{key}, which does not exist.", record.set.name, target.name),
    };
    Code::InvalidValue.because(problem).about(column)
}
