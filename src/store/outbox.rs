//! Work for the world outside, stored in the transaction that calls for it so that a crash loses none.
//!
//! An item is done at least once: one that is taken and never finished comes due again.

use sea_query::{Expr, ExprTrait, Order, Query, SelectStatement};

use super::{Db, Result, Statement};

const TABLE: &str = "Outbox";

#[derive(Clone, Debug)]
pub struct Item {
    pub id: i64,
    /// The id of the row that says what to send.
    pub subject: i64,
    /// Where it goes. A worker can pass over the lanes that are busy.
    pub lane: String,
    /// How often it has been taken, this time included.
    pub attempts: i64,
}

pub fn add(db: &Db, kind: &'static str, subject: i64, lane: &str, due: i64) -> Result<Item> {
    let id = insert(db, kind, subject, lane, due, 0)?;
    Ok(Item { id, subject, lane: lane.to_owned(), attempts: 0 })
}

/// The item gets a new id, so that nobody who still believes that they hold it can change it.
pub fn put_back(db: &Db, kind: &'static str, item: &Item, lane: &str, due: i64) -> Result<()> {
    finish(db, item.id)?;
    insert(db, kind, item.subject, lane, due, item.attempts).map(drop)
}

fn insert(db: &Db, kind: &'static str, subject: i64, lane: &str, due: i64, attempts: i64) -> Result<i64> {
    db.announce_work(due);
    let columns = ["Kind", "Subject", "Lane", "Due", "Attempts"];
    let values = [kind.into(), subject.into(), lane.into(), due.into(), attempts.into()];
    db.insert(&Statement::new(Query::insert().into_table(TABLE).columns(columns).values_panic(values)))
}

fn first_due(kind: &'static str, full_lanes: &[String], by: i64) -> SelectStatement {
    Query::select()
        .from(TABLE)
        .and_where(Expr::col("Kind").eq(kind).and(Expr::col("Due").lte(by)))
        .and_where(Expr::col("Lane").is_not_in(full_lanes))
        .order_by("Due", Order::Asc)
        .limit(1)
        .take()
}

/// When the first item outside `full_lanes` is due, if that is no later than `by`.
pub fn earliest_due(db: &Db, kind: &'static str, full_lanes: &[String], by: i64) -> Result<Option<i64>> {
    db.integer(&Statement::new(first_due(kind, full_lanes, by).column("Due")))
}

/// Takes the item that has been due longest. Nobody else can take it before `held_until`.
pub fn take(db: &Db, kind: &'static str, full_lanes: &[String], now: i64, held_until: i64) -> Result<Option<Item>> {
    let query = Statement::new(first_due(kind, full_lanes, now).columns(["ID", "Subject", "Attempts", "Lane"]));
    let item = db.first(&query, |row| {
        let [id, subject, attempts] = [0, 1, 2].map(|index| row.cell(index).integer().unwrap_or_default());
        Item { id, subject, attempts: attempts + 1, lane: row.cell(3).text().unwrap_or_default().to_owned() }
    })?;
    let Some(item) = item else { return Ok(None) };
    change(db, item.id, [("Due", held_until.into()), ("Attempts", item.attempts.into())]).map(|()| Some(item))
}

/// Nobody can take the item before then.
pub fn hold(db: &Db, item: i64, until: i64) -> Result<()> {
    change(db, item, [("Due", until.into())])
}

fn change(db: &Db, item: i64, changes: impl IntoIterator<Item = (&'static str, Expr)>) -> Result<()> {
    db.execute(&Statement::new(Query::update().table(TABLE).values(changes).and_where(Expr::col("ID").eq(item))))
        .map(drop)
}

pub fn exists(db: &Db, item: i64) -> Result<bool> {
    Ok(db
        .integer(&Statement::new(Query::select().column("ID").from(TABLE).and_where(Expr::col("ID").eq(item))))?
        .is_some())
}

pub fn finish(db: &Db, item: i64) -> Result<()> {
    remove(db, Expr::col("ID").eq(item))
}

pub fn cancel(db: &Db, kind: &'static str, subject: i64) -> Result<()> {
    remove(db, Expr::col("Subject").eq(subject).and(Expr::col("Kind").eq(kind)))
}

fn remove(db: &Db, which: Expr) -> Result<()> {
    db.execute(&Statement::new(Query::delete().from_table(TABLE).and_where(which))).map(drop)
}
