//! The records of repeatable requests. What they hold is the engine's business.

use sea_query::{Expr, ExprTrait, Order, Query, SelectStatement};

use super::{Cell, Db, Result, Statement, Value};

const TABLE: &str = "RepeatRecords";
/// Its one row has the latest `FirstSent` of any record that was removed for its age.
const HORIZON: &str = "RepeatHorizon";

pub struct Record {
    pub fingerprint: Vec<u8>,
    pub summary: Vec<u8>,
    pub content: Option<Vec<u8>>,
}

pub fn find(db: &Db, key: &[u8]) -> Result<Option<Record>> {
    let query = Query::select()
        .columns(["Fingerprint", "Summary", "Content"])
        .from(TABLE)
        .and_where(Expr::col("Key").eq(key))
        .take();
    db.first(&Statement::new(&query), |row| {
        let [fingerprint, summary, content] = [0, 1, 2].map(|index| match row.cell(index) {
            Cell::Bytes(bytes) => Some(bytes.to_vec()),
            _ => None,
        });
        Record { fingerprint: fingerprint.unwrap_or_default(), summary: summary.unwrap_or_default(), content }
    })
}

/// The length of the record's content counts towards [`charged`] for the owner that it is `charged_to`.
pub fn add(
    db: &Db,
    key: &[u8],
    client: Option<&[u8]>,
    charged_to: Option<&[u8]>,
    first_sent: i64,
    record: Record,
) -> Result<()> {
    let columns = ["Key", "Client", "FirstSent", "ChargedTo", "Charge", "Fingerprint", "Summary", "Content"];
    let values = [
        key.into(),
        client.map(<[u8]>::to_vec).into(),
        first_sent.into(),
        charged_to.map(<[u8]>::to_vec).into(),
        record.content.as_ref().map(|content| content.len() as i64).into(),
        record.fingerprint.into(),
        record.summary.into(),
        record.content.into(),
    ];
    db.execute(&Statement::new(Query::insert().into_table(TABLE).columns(columns).values_panic(values))).map(drop)
}

pub fn has_any_of_client(db: &Db, client: &[u8]) -> Result<bool> {
    let query = Query::select().column("Key").from(TABLE).and_where(Expr::col("Client").eq(client)).limit(1).take();
    Ok(db.first(&Statement::new(&query), |_| ())?.is_some())
}

pub fn charged(db: &Db, owner: &[u8]) -> Result<u64> {
    let query =
        Query::select().expr(Expr::col("Charge").sum()).from(TABLE).and_where(Expr::col("ChargedTo").eq(owner)).take();
    Ok(db.integer(&Statement::new(&query))?.map_or(0, i64::unsigned_abs))
}

pub fn remove(db: &Db, key: &[u8]) -> Result<()> {
    remove_where(db, Expr::col("Key").eq(key)).map(drop)
}

/// Removes up to `most`, and returns how many that was.
pub fn remove_of_client(db: &Db, client: &[u8], most: u64) -> Result<usize> {
    let keys = Query::select().column("Key").from(TABLE).and_where(Expr::col("Client").eq(client)).limit(most).take();
    remove_where(db, Expr::col("Key").in_subquery(keys))
}

/// Removes up to `most` of the records that were first sent before then, oldest first.
pub fn remove_older(db: &Db, before: i64, most: u64) -> Result<()> {
    let old = |column| oldest_first(column, most).and_where(Expr::col("FirstSent").lt(before)).take();
    let times = db.all(&Statement::new(&old("FirstSent")), |row| row.cell(0).integer())?;
    let Some(latest) = times.into_iter().flatten().max() else { return Ok(()) };
    remove_where(db, Expr::col("Key").in_subquery(old("Key")))?;
    let advance = Query::update()
        .table(HORIZON)
        .value("FirstSent", latest)
        .and_where(Expr::col("FirstSent").lt(latest))
        .to_owned();
    db.execute(&Statement::new(&advance)).map(drop)
}

pub fn drop_contents(db: &Db) -> Result<()> {
    let update = Query::update()
        .table(TABLE)
        .value("Content", Value::Null)
        .value("ChargedTo", Value::Null)
        .and_where(Expr::col("Content").is_not_null())
        .to_owned();
    db.execute(&Statement::new(&update)).map(drop)
}

pub fn earliest_first_sent(db: &Db) -> Result<Option<i64>> {
    db.integer(&Statement::new(&oldest_first("FirstSent", 1)))
}

/// A request that was first sent then or earlier may have had a record that is gone.
pub fn horizon(db: &Db) -> Result<i64> {
    let query = Query::select().column("FirstSent").from(HORIZON).and_where(Expr::col("ID").eq(1)).take();
    Ok(db.integer(&Statement::new(&query))?.unwrap_or(0))
}

fn oldest_first(column: &'static str, most: u64) -> SelectStatement {
    Query::select().column(column).from(TABLE).order_by("FirstSent", Order::Asc).limit(most).take()
}

fn remove_where(db: &Db, which: Expr) -> Result<usize> {
    db.execute(&Statement::new(Query::delete().from_table(TABLE).and_where(which)))
}
