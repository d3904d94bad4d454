//! Follows a path to the rows that it addresses, seeing only what the caller may.

use crate::base::{Code, Error, Result};
use crate::engine::bind::{self, Hop, Selection, Target};
use crate::engine::model::Rows;
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::{Expr, Options};
use crate::engine::write::Record;
use crate::engine::{Context, address};
use crate::store::Db;

type Aliases = [(String, Expr)];

/// The rows of the last hop, and the entity that it starts from.
pub fn locate<'a>(
    db: &Db,
    context: &Context,
    target: &Target<'a>,
    aliases: &Aliases,
) -> Result<(Selection<'a>, Option<Record>)> {
    let mut parent = None;
    for hop in &target.before {
        let found = find(db, context, &hop.selection(parent.as_ref()), aliases)?;
        parent = Some(found.ok_or_else(|| hop.not_found(context))?);
    }
    Ok((target.last.selection(parent.as_ref()), parent))
}

pub fn find(db: &Db, context: &Context, selection: &Selection, aliases: &Aliases) -> Result<Option<Record>> {
    let Selection { set, equal, filters } = selection;
    let part = |index| equal.iter().find(|(column, _)| *column == index).map(|(_, value)| value.clone());
    // With a key alone there is nothing to bind, so a statement that is built already will do.
    if equal.len() == set.key_length
        && filters.is_empty()
        && matches!(set.rows_for(context.caller)?, Rows::All)
        && let Some(key) = (0..set.key_length).map(part).collect::<Option<Vec<_>>>()
    {
        return Record::with_key(db, set, &key);
    }
    first_record(db, context, selection, aliases, None)
}

/// `own` is a filter and order of the program's, which may name hidden columns.
pub fn first_record(
    db: &Db,
    context: &Context,
    selection: &Selection,
    aliases: &Aliases,
    own: Option<&Options>,
) -> Result<Option<Record>> {
    let relation = bind::records(context, selection, aliases, own)?;
    let statement = Sql::of(db).statement(&relation, Window { limit: own.map(|_| 1), ..Window::default() });
    Ok(db.within(context.limits.query_time, || db.first(&statement, |row| Record::read(selection.set, &row)))?)
}

impl<'a> Hop<'a> {
    fn selection(&self, parent: Option<&Record>) -> Selection<'a> {
        let link = parent.zip(self.via).map(|(parent, via)| parent.link(via)).unwrap_or_default();
        Selection {
            set: self.set,
            equal: link.into_iter().chain(self.key.iter().cloned()).collect(),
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
