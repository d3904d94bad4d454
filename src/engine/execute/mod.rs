//! Runs a bound query: a page of rows, then one statement for each expansion of that page.

mod cursor;
mod expand;
mod locate;
mod reach;
mod row_test;
mod rows;

use std::ops::ControlFlow;

use super::Context;
use super::bind::{Query, Sort};
use super::sql::{Sql, Window};
use crate::base::{Code, Error, Result};
use crate::store::Db;
use expand::{Loader, Weight};

pub use cursor::Cursor;
pub use expand::{Group, Table};
pub use locate::{find, locate, masked, masked_columns};
pub(super) use reach::list;
pub use reach::query;
pub use row_test::meets;
pub use rows::{Row, Rows};

/// A page ends early once its text weighs this much.
const PAGE_BYTES: usize = 24 << 20;
/// What one entity with all its expansions may weigh.
const ENTITY_BYTES: u64 = 128 << 20;
/// Rows in each piece of a streamed reply.
const STREAMED_ROWS: usize = 1_000;

pub struct Page {
    pub table: Table,
    pub count: Option<u64>,
    pub next: Option<Cursor>,
}

pub fn count(db: &Db, query: &Query) -> Result<Option<u64>> {
    let Some(counted) = query.counted.clone() else { return Ok(None) };
    Ok(db.integer(&Sql::of(db).statement(&counted.counted(), Window::default()))?.map(i64::unsigned_abs))
}

/// The one row that a query by key can have.
pub fn single(db: &Db, context: &Context, query: &Query, page_size: u64) -> Result<Table> {
    let mut rows = Rows::new(query.relation.columns.len());
    db.first(&Sql::of(db).statement(&query.relation, Window::default()), |row| rows.push(&row))?;
    db.note_result_size(rows.text_length() as u64)?;
    expand_within_limits(db, context, query, rows, page_size)
}

pub fn page(db: &Db, context: &Context, query: &Query, start: &Cursor) -> Result<Page> {
    let size = start.page_size.min(context.limits.entities);
    let wanted = query.top.map_or(size, |top| top.min(size));
    // One row more tells whether there is another page.
    let limit = wanted + u64::from(query.top.is_none_or(|top| top > size));
    let (mut rows, mut more) = (Rows::new(query.relation.columns.len()), false);
    scan(db, query, start, Some(limit), |row| {
        more = rows.len() as u64 == wanted || rows.text_length() > PAGE_BYTES;
        if more {
            return Ok(ControlFlow::Break(()));
        }
        rows.push(&row);
        db.note_result_size(rows.text_length() as u64)?;
        Ok(ControlFlow::Continue(()))
    })?;
    let read = rows.len();
    let table = expand_within_limits(db, context, query, rows, size)?;
    let count = if query.counted.is_some() && start.count.is_some() { start.count } else { count(db, query)? };
    let sent = table.rows.len();
    let next = (more || sent < read).then(|| Cursor { count, ..start.advance(query, table.rows.row(sent - 1), sent) });
    Ok(Page { table, count, next })
}

/// Hands over the whole result in pieces, all from one statement.
pub fn stream(
    db: &Db,
    context: &Context,
    query: &Query,
    start: &Cursor,
    mut take: impl FnMut(&Table) -> Result<()>,
) -> Result<()> {
    let width = query.relation.columns.len();
    let mut flush = |rows: Rows| -> Result<()> {
        let mut table = Table { rows, expansions: Vec::new() };
        table.expansions =
            Loader::new(db, context, u64::MAX, 1).expansions(&query.layout, &table.rows)?.ok_or_else(too_much)?;
        take(&table)?;
        db.renew_deadline(context.limits.query_time);
        Ok(())
    };
    let mut rows = Rows::new(width);
    scan(db, query, start, query.top, |row| {
        rows.push(&row);
        if rows.len() == STREAMED_ROWS || rows.text_length() > PAGE_BYTES / 8 {
            flush(std::mem::replace(&mut rows, Rows::new(width)))?;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    flush(rows)
}

/// Visits at most `limit` rows from the cursor on.
fn scan(
    db: &Db,
    query: &Query,
    start: &Cursor,
    mut limit: Option<u64>,
    mut visit: impl FnMut(crate::store::Row) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let order: Vec<&Sort> = query.order.iter().map(|(sort, _)| sort).collect();
    let stretches = match start.after.as_slice() {
        [] => vec![None],
        last => Sql::of(db).after(&order, last).into_iter().map(Some).collect(),
    };
    // Only a lone statement can leave the skipping to the database.
    let skip = query.skip.saturating_add(start.skip);
    let (offset, mut to_skip) = if stretches.len() == 1 { (skip, 0) } else { (0, skip) };
    for condition in stretches {
        if limit == Some(0) {
            break;
        }
        let window =
            Window { condition, order: order.clone(), limit: limit.map(|limit| limit.saturating_add(to_skip)), offset };
        db.each::<Error>(&Sql::of(db).statement(&query.relation, window), |row| {
            if to_skip > 0 {
                to_skip -= 1;
                return Ok(ControlFlow::Continue(()));
            }
            let flow = visit(row)?;
            limit = if flow.is_break() { Some(0) } else { limit.map(|limit| limit - 1) };
            Ok(flow)
        })?;
    }
    Ok(())
}

/// Keeps as many of the rows as fit in one reply with their expansions.
fn expand_within_limits(db: &Db, context: &Context, query: &Query, mut rows: Rows, page_size: u64) -> Result<Table> {
    if query.layout.expansions.is_empty() {
        return Ok(Table { rows, expansions: Vec::new() });
    }
    let expansions = loop {
        match Loader::new(db, context, context.limits.entities, page_size).expansions(&query.layout, &rows)? {
            Some(expansions) => break expansions,
            None if rows.len() > 1 => rows.truncate(rows.len().div_ceil(4)),
            None => return Err(too_much()),
        }
    };
    let mut table = Table { rows, expansions };
    let mut total = Weight::default();
    let fitting = (0..table.rows.len()).take_while(|row| {
        total = total.and(table.weight(*row));
        total.entities <= context.limits.entities
            && total.bytes <= if *row == 0 { ENTITY_BYTES } else { PAGE_BYTES as u64 }
    });
    match fitting.count() {
        0 if table.rows.len() > 0 => return Err(too_much()),
        fitting => table.rows.truncate(fitting),
    }
    db.note_result_size(total.bytes)?;
    Ok(table)
}

fn too_much() -> Error {
    Code::TooComplex.because(
        "One entity with its expansions is more than a reply may hold. Expand less, or add $top inside $expand.",
    )
}
