//! Work for the world outside, stored in the transaction that calls for it so that a crash loses none.
//!
//! An item is done at least once: one that is taken and never finished comes due again.

use sea_query::{Expr, ExprTrait, Order, Query, SelectStatement};

use super::schema::{Columns, index, numbered_table, required, required_text};
use super::{Db, Result, Statement};

const TABLE: &str = "Outbox";

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub id: i64,
    /// The id of the row that says what to send.
    pub subject: i64,
    /// Those made before this one.
    pub attempts: i64,
}

pub fn create_table(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table(TABLE, "ID").col(required_text("Kind")).with(required, &["Subject", "Due", "Attempts"]),
    )?;
    db.create_index(&index(TABLE, "by_time", &["Kind", "Due"]))
}

pub fn add(db: &Db, kind: &'static str, subject: i64, due: i64) -> Result<()> {
    let (columns, values) =
        (["Kind", "Subject", "Due", "Attempts"], [kind.into(), subject.into(), due.into(), 0.into()]);
    db.execute(&Statement::new(Query::insert().into_table(TABLE).columns(columns).values_panic(values))).map(drop)
}

fn next_due(kind: &'static str, now: i64) -> SelectStatement {
    Query::select()
        .columns(["ID", "Subject", "Attempts"])
        .from(TABLE)
        .and_where(Expr::col("Kind").eq(kind).and(Expr::col("Due").lte(now)))
        .order_by("Due", Order::Asc)
        .limit(1)
        .take()
}

pub fn has_due(db: &Db, kind: &'static str, now: i64) -> Result<bool> {
    Ok(db.integer(&Statement::new(&next_due(kind, now)))?.is_some())
}

/// Takes the item that has been due longest. Nobody else can take it before `held_until`.
pub fn take(db: &Db, kind: &'static str, now: i64, held_until: i64) -> Result<Option<Item>> {
    let item = db.first(&Statement::new(&next_due(kind, now)), |row| {
        let [id, subject, attempts] = [0, 1, 2].map(|index| row.cell(index).integer().unwrap_or_default());
        Item { id, subject, attempts }
    })?;
    item.map(|item| postpone(db, item, held_until).map(|()| item)).transpose()
}

pub fn postpone(db: &Db, item: Item, due: i64) -> Result<()> {
    let changes = [("Due", due.into()), ("Attempts", (item.attempts + 1).into())];
    db.execute(&Statement::new(Query::update().table(TABLE).values(changes).and_where(Expr::col("ID").eq(item.id))))?;
    Ok(())
}

pub fn finish(db: &Db, item: Item) -> Result<()> {
    db.execute(&Statement::new(Query::delete().from_table(TABLE).and_where(Expr::col("ID").eq(item.id)))).map(drop)
}
