//! Work for the world outside, stored in the transaction that calls for it so that a crash loses none.
//!
//! An item is done at least once: one that is taken and never finished comes due again.

use sea_query::{Expr, ExprTrait, Order, Query, SelectStatement};

use super::schema::{Columns, index, numbered_table, required, required_text};
use super::{Db, Result, Statement};

const TABLE: &str = "Outbox";

#[derive(Clone, Debug)]
pub struct Item {
    pub id: i64,
    /// The id of the row that says what to send.
    pub subject: i64,
    /// Where it goes. A worker can pass over the lanes that are busy.
    pub lane: String,
    /// How often it has been taken before.
    pub attempts: i64,
}

pub fn create_table(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table(TABLE, "ID")
            .with(required_text, &["Kind", "Lane"])
            .with(required, &["Subject", "Due", "Attempts"]),
    )?;
    db.create_index(&index(TABLE, "by_time", &["Kind", "Due", "Lane"]))?;
    db.create_index(&index(TABLE, "by_subject", &["Subject", "Kind"]))
}

pub fn add(db: &Db, kind: &'static str, subject: i64, lane: &str, due: i64) -> Result<Item> {
    let columns = ["Kind", "Subject", "Lane", "Due", "Attempts"];
    let values = [kind.into(), subject.into(), lane.into(), due.into(), 0.into()];
    let id = db.insert(&Statement::new(Query::insert().into_table(TABLE).columns(columns).values_panic(values)))?;
    db.announce_work(due);
    Ok(Item { id, subject, lane: lane.to_owned(), attempts: 0 })
}

fn next_due(kind: &'static str, busy_lanes: &[String], now: i64) -> SelectStatement {
    Query::select()
        .columns(["ID", "Subject", "Attempts", "Lane"])
        .from(TABLE)
        .and_where(Expr::col("Kind").eq(kind).and(Expr::col("Due").lte(now)))
        .and_where(Expr::col("Lane").is_not_in(busy_lanes))
        .order_by("Due", Order::Asc)
        .limit(1)
        .take()
}

pub fn has_due(db: &Db, kind: &'static str, busy_lanes: &[String], now: i64) -> Result<bool> {
    Ok(db.integer(&Statement::new(&next_due(kind, busy_lanes, now)))?.is_some())
}

/// Takes the item that has been due longest. Nobody else can take it before `held_until`.
pub fn take(db: &Db, kind: &'static str, busy_lanes: &[String], now: i64, held_until: i64) -> Result<Option<Item>> {
    let item = db.first(&Statement::new(&next_due(kind, busy_lanes, now)), |row| {
        let [id, subject, attempts] = [0, 1, 2].map(|index| row.cell(index).integer().unwrap_or_default());
        Item { id, subject, attempts, lane: row.cell(3).text().unwrap_or_default().to_owned() }
    })?;
    let Some(item) = item else { return Ok(None) };
    change(db, item.id, [("Due", held_until.into()), ("Attempts", (item.attempts + 1).into())]).map(|()| Some(item))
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
