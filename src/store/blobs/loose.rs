//! Blobs that no row holds. A long blob is written and removed in many short transactions, so it is loose before its
//! row is stored and after its row is deleted.
//!
//! Each loose blob has an item in the outbox, which says when to sweep it away. So a crash leaves none for good.

use sea_query::{Expr, ExprTrait, Query};

use super::{CHUNK, length, put_chunks, put_head};
use crate::store::{Db, Error, Result, Statement, outbox, words};

const KIND: &str = "loose blob";
/// A blob that is being written is taken for abandoned when it has not grown for this many milliseconds.
const LEASE: i64 = 15 * 60_000;
/// The time at which a deleted blob is due, whatever the clock says.
const AT_ONCE: i64 = 0;
const CHUNKS_IN_A_SWEEP: usize = 32;

/// A blob that is being written.
#[derive(Clone, Copy)]
pub struct Loose {
    pub id: i64,
    item: i64,
}

impl Loose {
    /// Starts a blob of `length` bytes with the first of them. Each batch but the last must be whole chunks.
    pub fn begin(db: &Db, mut batch: &[u8], length: u64, now: i64) -> Result<Self> {
        let id = put_head(db, &mut batch, length)?;
        put_chunks(db, id, 1, batch, batch.len() as u64)?;
        Ok(Self { id, item: outbox::add(db, KIND, id, "", now + LEASE)?.id })
    }

    pub fn append(self, db: &Db, offset: u64, batch: &[u8], now: i64) -> Result<()> {
        self.renew(db, now)?;
        put_chunks(db, self.id, offset / CHUNK, batch, batch.len() as u64)
    }

    /// Indexes one of the [`words::pieces`] of its text.
    pub fn index(self, db: &Db, number: usize, piece: &str, now: i64) -> Result<()> {
        self.renew(db, now)?;
        words::remember_piece(db, self.id, number, piece)
    }

    /// Keeps the blob, for a row that the same transaction stores.
    pub fn keep(self, db: &Db) -> Result<i64> {
        self.check_unswept(db)?;
        outbox::finish(db, self.item).map(|()| self.id)
    }

    /// Has it swept away at once, unless it has been kept.
    pub fn abandon(self, db: &Db) -> Result<()> {
        if !outbox::exists(db, self.item)? {
            return Ok(());
        }
        db.use_reserve()?;
        db.announce_work(AT_ONCE);
        outbox::hold(db, self.item, AT_ONCE)
    }

    fn renew(self, db: &Db, now: i64) -> Result<()> {
        self.check_unswept(db)?;
        outbox::hold(db, self.item, now + LEASE)
    }

    /// A sweep removes the blob's own row first.
    fn check_unswept(self, db: &Db) -> Result<()> {
        length(db, self.id)?.map(drop).ok_or(Error::Stalled)
    }
}

/// Leaves a blob that has no other reference to [`sweep`]. It takes the same short time for any length.
pub fn discard(db: &Db, id: i64) -> Result<()> {
    outbox::add(db, KIND, id, "", AT_ONCE).map(drop)
}

pub fn next_sweep(db: &Db) -> Result<Option<i64>> {
    outbox::earliest_due(db, KIND, &[], i64::MAX)
}

/// Removes a few chunks of the blobs that are due by `now`. Returns whether more may be left.
pub fn sweep(db: &Db, now: i64) -> Result<bool> {
    db.use_reserve()?;
    let mut chunks_left = CHUNKS_IN_A_SWEEP;
    while chunks_left > 0 {
        let Some(item) = outbox::take(db, KIND, &[], now, AT_ONCE)? else { return Ok(false) };
        let blob = item.subject;
        db.execute(&Statement::new(Query::delete().from_table("Blobs").and_where(Expr::col("ID").eq(blob))))?;
        let removed = remove_chunks(db, blob, chunks_left)?;
        if removed < chunks_left {
            words::forget(db, blob)?;
            words::forget_pieces(db, blob)?;
            outbox::finish(db, item.id)?;
        }
        chunks_left = chunks_left.saturating_sub(removed + 1);
    }
    Ok(true)
}

fn remove_chunks(db: &Db, blob: i64, most: usize) -> Result<usize> {
    let of_blob = || Expr::col("BlobID").eq(blob);
    let some = Query::select().column("Number").from("BlobChunks").and_where(of_blob()).limit(most as u64).take();
    let chosen = of_blob().and(Expr::col("Number").in_subquery(some));
    db.execute(&Statement::new(Query::delete().from_table("BlobChunks").and_where(chosen)))
}
