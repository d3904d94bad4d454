//! Media, kept in the tenant's database so that it commits and is backed up with its row.
//!
//! A blob never changes and its id is never used again, so it can be read a chunk at a time
//! without holding a snapshot open.

mod loose;

use std::collections::VecDeque;
use std::io::{Cursor, Read};
use std::sync::LazyLock;

use sea_query::{Expr, ExprTrait, Query};

pub use loose::{Loose, discard, next_sweep, sweep};

use super::{Db, Result, Statement, Template, Value, words};

pub const CHUNK: u64 = 256 * 1024;

/// Stores `length` bytes from `source`, and returns the blob's id.
pub fn put(db: &Db, mut source: impl Read, length: u64) -> Result<i64> {
    let id = put_head(db, &mut source, length)?;
    put_chunks(db, id, 1, source, length.saturating_sub(CHUNK)).map(|()| id)
}

/// Stores the row of a blob of `length` bytes, with its first chunk.
fn put_head(db: &Db, source: impl Read, length: u64) -> Result<i64> {
    static HEAD: LazyLock<Template> = LazyLock::new(|| Template::insertion("Blobs", &["Length", "Bytes"]));
    db.insert(&HEAD.with(&[(length as i64).into(), read_chunk(source, length)?]))
}

/// Stores `length` bytes as the chunks from number `first` on.
fn put_chunks(db: &Db, id: i64, first: u64, mut source: impl Read, length: u64) -> Result<()> {
    static TAIL: LazyLock<Template> =
        LazyLock::new(|| Template::insertion("BlobChunks", &["BlobID", "Number", "Bytes"]));
    for index in 0..length.div_ceil(CHUNK) {
        let bytes = read_chunk(&mut source, length - index * CHUNK)?;
        db.execute(&TAIL.with(&[id.into(), ((first + index) as i64).into(), bytes]))?;
    }
    Ok(())
}

fn read_chunk(mut source: impl Read, bytes_left: u64) -> Result<Value> {
    let mut bytes = vec![0; Ord::min(CHUNK, bytes_left) as usize];
    source.read_exact(&mut bytes)?;
    Ok(Value::Bytes(bytes))
}

pub fn chunk_count(length: u64) -> u64 {
    Ord::max(length.div_ceil(CHUNK), 1)
}

pub fn length(db: &Db, id: i64) -> Result<Option<u64>> {
    let query = Query::select().column("Length").from("Blobs").and_where(Expr::col("ID").eq(id)).take();
    Ok(db.integer(&Statement::new(&query))?.map(i64::unsigned_abs))
}

/// `None` once the blob has been deleted.
pub fn chunk(db: &Db, id: i64, number: u64) -> Result<Option<Vec<u8>>> {
    let mut query = Query::select().column("Bytes").take();
    match number {
        0 => query.from("Blobs").and_where(Expr::col("ID").eq(id)),
        _ => query.from("BlobChunks").and_where(Expr::col("BlobID").eq(id).and(Expr::col("Number").eq(number))),
    };
    db.first(&Statement::new(&query), |row| row.bytes(0).to_vec())
}

/// Reads several blobs as one.
pub fn reader(db: &Db, ids: Vec<i64>) -> impl Read + '_ {
    Reader { db, ids: ids.into(), number: 0, chunk: Cursor::default() }
}

struct Reader<'a> {
    db: &'a Db,
    ids: VecDeque<i64>,
    number: u64,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        loop {
            let length = self.chunk.read(buffer)?;
            let Some(id) = self.ids.front().filter(|_| length == 0 && !buffer.is_empty()) else { return Ok(length) };
            match chunk(self.db, *id, self.number).map_err(std::io::Error::other)? {
                Some(bytes) => (self.chunk, self.number) = (Cursor::new(bytes), self.number + 1),
                None => (_, self.number) = (self.ids.pop_front(), 0),
            }
        }
    }
}

/// Adds a reference. The blob stays until [`delete`] has been called for each.
pub fn share(db: &Db, id: i64) -> Result<()> {
    db.execute(&Template::insertion("BlobShares", &["BlobID"]).with(&[id.into()])).map(drop)
}

/// Drops one reference. After the last, a blob of one chunk goes at once, and a longer one is left to [`sweep`].
pub fn delete(db: &Db, id: i64) -> Result<()> {
    let share = Query::select().column("ID").from("BlobShares").and_where(Expr::col("BlobID").eq(id)).limit(1).take();
    if db.execute(&Statement::new(
        Query::delete().from_table("BlobShares").and_where(Expr::col("ID").in_subquery(share)),
    ))? > 0
    {
        return Ok(());
    }
    let is_short = Expr::col("ID").eq(id).and(Expr::col("Length").lte(CHUNK));
    match db.execute(&Statement::new(Query::delete().from_table("Blobs").and_where(is_short)))? {
        0 => discard(db, id),
        _ => words::forget(db, id),
    }
}
