//! Follows a path to the rows that it addresses, seeing only what the caller may.

use super::row_test::meets;
use crate::base::{Code, Error, Result};
use crate::engine::bind::{self, Hop, Selection, Target, View};
use crate::engine::model::Rows;
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::Expr;
use crate::engine::write::Record;
use crate::engine::{Context, address};
use crate::store::{Db, Value};

type Aliases = [(String, Expr)];

/// The rows of the last hop, and the entity that it starts from.
pub fn locate<'a>(
    db: &Db,
    context: &Context,
    target: &Target<'a>,
    aliases: &Aliases,
) -> Result<(Selection<'a>, Option<Record>)> {
    let mut parent = None;
    for (hop, next) in target.before.iter().zip(target.before.iter().skip(1).chain([&target.last])) {
        let found =
            find(db, context, &hop.selection(parent.as_ref()), aliases)?.ok_or_else(|| hop.not_found(context))?;
        // A masked column links to nothing.
        let is_linking =
            |column: &usize| next.via.is_some_and(|via| via.pairs().iter().any(|(near, _)| near == column));
        parent = Some(with_nulls(masked_columns(db, context, &found)?.into_iter().filter(is_linking), found));
    }
    Ok((target.last.selection(parent.as_ref()), parent))
}

/// The first selected row that the caller may see. It is whole, so [`masked`] must come before it is shown.
pub fn find(db: &Db, context: &Context, selection: &Selection, aliases: &Aliases) -> Result<Option<Record>> {
    let Selection { set, equal, filters, .. } = selection;
    let part = |index| equal.iter().find(|(column, _)| *column == index).map(|(_, value)| value.clone());
    // With a key alone there is nothing to bind, so a statement that is built already will do.
    if equal.len() == set.key_length
        && filters.is_empty()
        && matches!(set.rows_for(context.caller)?, Rows::All)
        && let Some(key) = (0..set.key_length).map(part).collect::<Option<Vec<_>>>()
    {
        return Record::with_key(db, set, &key);
    }
    db.rationed_if(!filters.is_empty(), || {
        let relation = bind::records(context, View::Callers, selection, aliases, None)?;
        let statement = Sql::of(db).statement(&relation, Window::default());
        db.within(context.limits.query_time, || db.first(&statement, |row| Record::read(set, &row)))?.transpose()
    })
}

/// The columns of this row that the caller may not see.
pub fn masked_columns(db: &Db, context: &Context, record: &Record) -> Result<Vec<usize>> {
    let mut masked = Vec::new();
    let masks = || record.set.masks_for(context.caller);
    // Most rows hide nothing, which one query can tell.
    if masks().nth(1).is_some() && meets(db, context, record, masks().map(|(_, condition)| condition))? {
        return Ok(masked);
    }
    for (column, condition) in masks() {
        if !meets(db, context, record, [condition])? {
            masked.push(column);
        }
    }
    Ok(masked)
}

/// The row as the caller may see it.
pub fn masked(db: &Db, context: &Context, record: Record) -> Result<Record> {
    // Testing a mask takes a query, and a null is the same either way.
    if record.set.masks_for(context.caller).all(|(column, _)| record.values[column].is_null()) {
        return Ok(record);
    }
    Ok(with_nulls(masked_columns(db, context, &record)?, record))
}

fn with_nulls(columns: impl IntoIterator<Item = usize>, mut record: Record) -> Record {
    columns.into_iter().for_each(|column| record.set_at(column, Value::Null));
    record
}

impl<'a> Hop<'a> {
    fn selection(&self, parent: Option<&Record>) -> Selection<'a> {
        let link = parent.zip(self.via).map(|(parent, via)| parent.link(via)).unwrap_or_default();
        Selection {
            set: self.set,
            equal: link.into_iter().chain(self.key.iter().cloned()).collect(),
            listed: None,
            filters: self.filters.clone(),
        }
    }

    pub fn not_found(&self, context: &Context) -> Error {
        let name = self.via.map_or(self.set.name, |via| via.name);
        let parts = self.key.iter().map(|(index, value)| (&self.set.columns[*index], value.cell()));
        let key = if self.key.is_empty() { String::new() } else { address::key(parts, context.version) };
        Code::NotFound.because(format!("There is no {name}{key}."))
    }
}
