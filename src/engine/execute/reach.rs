//! Lists the few rows that a caller's policy can allow, so that their query need not read a whole table.
//!
//! Each step of the policy's [`Trail`] is one indexed statement. A caller who reaches many rows gets no list: the
//! table is then read in order, and a page of what they may see soon fills.

use sea_query::Expr;

use crate::base::Result;
use crate::engine::Context;
use crate::engine::bind::{self, Expansion, Form, Listed, Query, Relation, Selection};
use crate::engine::model::{EntitySet, Trail};
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::Options;
use crate::store::{Cell, Db, Value};

/// The most rows that any step of a trail may reach.
const LONGEST_LIST: usize = 5_000;
/// Testing this many rows against a policy costs no more than following its trail might.
const FEW_ROWS: u64 = 200;

/// Binds a query of the selected rows, which are listed by key where that makes them quicker to find.
pub fn query<'a>(
    db: &Db,
    context: &'a Context,
    selection: &Selection<'a>,
    options: &'a Options,
    form: Form,
) -> Result<Query<'a>> {
    let trail = selection.set.trail_for(context.caller);
    let listed = trail.map(|trail| list(db, context, selection, trail)).transpose()?.flatten();
    bind::query(context, &Selection { listed, ..selection.clone() }, options, form)
}

/// A further condition for the children that have these `links`, where it makes them quicker to find.
pub(super) fn children(db: &Db, context: &Context, expansion: &Expansion, links: &[&[Cell]]) -> Result<Option<Expr>> {
    let Expansion { navigation, query: Query { set, relation, .. }, .. } = expansion;
    let Some(trail) = set.trail_for(context.caller).filter(|_| navigation.is_collection) else { return Ok(None) };
    let linked = Listed {
        columns: navigation.pairs().iter().map(|(_, far)| *far).collect(),
        values: links.iter().map(|link| link.iter().map(|cell| cell.to_value()).collect()).collect(),
    };
    let listed = list(db, context, &Selection { listed: Some(linked), ..Selection::all(set) }, trail)?;
    Ok(listed.map(|listed| Sql::of(db).truth(&listed.condition(set, relation.id))))
}

/// The keys at the end of `trail`, unless there are many, or the selection's own links leave few rows anyway.
pub fn list(db: &Db, context: &Context, selection: &Selection, trail: &Trail) -> Result<Option<Listed>> {
    let Selection { set, equal, listed, .. } = selection;
    if (0..set.key_length).all(|part| equal.iter().any(|(column, _)| *column == part)) {
        return Ok(None);
    }
    if !equal.is_empty() || listed.is_some() {
        let linked = Selection { filters: Vec::new(), ..selection.clone() };
        let beyond_few = Relation { offset: FEW_ROWS, limit: Some(1), ..bind::columns(context, &linked, &[])? };
        if rows(db, &beyond_few)?.is_empty() {
            return Ok(None);
        }
    }
    let columns: Vec<_> = (0..set.key_length).collect();
    Ok(follow(db, context, set, trail, &columns)?.map(|values| Listed { columns, values: values.into() }))
}

/// The values of `columns` in the rows that `trail` leads to, or `None` if there are too many.
fn follow(
    db: &Db,
    context: &Context,
    set: &'static EntitySet,
    trail: &Trail,
    columns: &[usize],
) -> Result<Option<Vec<Vec<Value>>>> {
    let mut reached = Vec::new();
    for leg in &trail.legs {
        let mut step = Selection { filters: leg.condition.iter().collect(), ..Selection::all(set) };
        if let Some((navigation, before)) = &leg.from {
            let navigation = set.navigation(navigation);
            let (near, far): (Vec<_>, Vec<_>) = navigation.pairs().iter().copied().unzip();
            match follow(db, context, navigation.target(), before, &far)? {
                None => return Ok(None),
                Some(links) if links.is_empty() => continue,
                Some(links) => step.listed = Some(Listed { columns: near, values: links.into() }),
            }
        }
        let limit = Some((LONGEST_LIST + 1 - reached.len()) as u64);
        reached.extend(rows(db, &Relation { limit, ..bind::columns(context, &step, columns)? })?);
        if reached.len() > LONGEST_LIST {
            return Ok(None);
        }
    }
    reached.retain(|values: &Vec<Value>| !values.iter().any(Value::is_null));
    Ok(Some(reached))
}

fn rows(db: &Db, relation: &Relation) -> Result<Vec<Vec<Value>>> {
    Ok(db.all(&Sql::of(db).statement(relation, Window::default()), |row| row.values())?)
}
