//! The full-text index over blobs.
//!
//! A text has one row, under its blob's id. A long text may instead have a row for each of its [`pieces`], so that no
//! one write takes long. Those rows have negative ids.

mod folding;

use std::sync::LazyLock;

use sea_query::extension::sqlite::SqliteBinOper;
use sea_query::{Expr, ExprTrait, Query, SelectStatement};

pub use folding::{fold, has_phrase};

use super::{Db, Result, SqlDialect, Statement, Template};

pub(super) const INDEX: &str = "BlobWords";

const PIECE_BYTES: usize = 512 << 10;
/// Each piece repeats this much of the one before, so that a phrase that spans two is found.
const OVERLAP_BYTES: usize = 64 << 10;
/// The ids that are set aside for one blob's pieces.
const MOST_PIECES: i64 = 4_096;

pub fn remember(db: &Db, blob: i64, text: &str) -> Result<()> {
    add_row(db, blob, fold(text))
}

/// Cuts a folded text between words.
pub fn pieces(folded: &str) -> impl Iterator<Item = &str> {
    let word_from = |place: usize| {
        let rest = folded.as_bytes().get(place..).unwrap_or_default();
        memchr::memchr(b' ', rest).map_or(folded.len(), |distance| place + distance)
    };
    let starts = (0..folded.len()).step_by(PIECE_BYTES).take(MOST_PIECES as usize);
    starts.map(move |start| &folded[word_from(start.saturating_sub(OVERLAP_BYTES))..word_from(start + PIECE_BYTES)])
}

pub(super) fn remember_piece(db: &Db, blob: i64, number: usize, piece: &str) -> Result<()> {
    add_row(db, piece_row(blob, number as i64), piece.to_owned())
}

fn piece_row(blob: i64, number: i64) -> i64 {
    -(blob * MOST_PIECES + number)
}

fn add_row(db: &Db, id: i64, folded: String) -> Result<()> {
    static INSERT: LazyLock<Template> = LazyLock::new(|| Template::insertion(INDEX, &["rowid", "Words"]));
    db.execute(&INSERT.with(&[id.into(), folded.into()])).map(drop)
}

pub(super) fn forget(db: &Db, blob: i64) -> Result<()> {
    remove_rows(db, Expr::col("rowid").eq(blob))
}

pub(super) fn forget_pieces(db: &Db, blob: i64) -> Result<()> {
    remove_rows(db, Expr::col("rowid").between(piece_row(blob, MOST_PIECES - 1), piece_row(blob, 0)))
}

fn remove_rows(db: &Db, which: Expr) -> Result<()> {
    db.execute(&Statement::new(Query::delete().from_table(INDEX).and_where(which))).map(drop)
}

/// Selects each blob's id and words from a file's index, which keeps only where each word stands.
pub(super) fn read_back(file: &Db) -> Result<Statement<'static>> {
    file.execute_batch(&format!("CREATE VIRTUAL TABLE temp.Places USING fts5vocab(main, {INDEX}, instance)"))?;
    let words = "SELECT doc, ' ' || group_concat(term, ' ' ORDER BY offset) FROM Places GROUP BY doc";
    Ok(Statement::raw(words, Vec::new()))
}

/// The ids of the blobs that have the words of a folded phrase in a row.
pub fn blobs_with(phrase: &str, dialect: SqlDialect) -> SelectStatement {
    let matches = match dialect {
        SqlDialect::Sqlite => Expr::col(INDEX).binary(SqliteBinOper::Match, format!("\"{phrase}\"")),
        SqlDialect::Postgres => Expr::cust_with_values(
            r#"word_keys("Words") @> word_keys(?) AND strpos("Words" || ' ', ? || ' ') > 0"#,
            [phrase, phrase],
        ),
    };
    let blob = Expr::cust(format!("CASE WHEN rowid < 0 THEN -rowid / {MOST_PIECES} ELSE rowid END"));
    Query::select().expr(blob).from(INDEX).and_where(matches).take()
}
