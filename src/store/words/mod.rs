//! The full-text index over blobs.

mod folding;

use std::sync::LazyLock;

use sea_query::extension::sqlite::SqliteBinOper;
use sea_query::{Expr, ExprTrait, Query, SelectStatement};

pub use folding::{fold, has_phrase};

use super::{Db, Result, SqlDialect, Statement, Template};

pub(super) const INDEX: &str = "BlobWords";

pub fn remember(db: &Db, blob: i64, text: &str) -> Result<()> {
    static INSERT: LazyLock<Template> = LazyLock::new(|| {
        let slots = [Template::slot(), Template::slot()];
        Template::new(Query::insert().into_table(INDEX).columns(["rowid", "Words"]).values_panic(slots))
    });
    db.execute(&INSERT.with(&[blob.into(), fold(text).into()])).map(drop)
}

pub(super) fn forget(db: &Db, blob: i64) -> Result<()> {
    db.execute(&Statement::new(Query::delete().from_table(INDEX).and_where(Expr::col("rowid").eq(blob)))).map(drop)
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
    Query::select().column("rowid").from(INDEX).and_where(matches).take()
}
