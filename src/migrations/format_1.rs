//! Format 1. It is released: never change what it creates.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::store::{Error, Migrator, Result, SqlDialect};

/// The full-text index of blobs. Words are split before they are stored, so it splits only at spaces.
const SQLITE_FULL_TEXT: &str =
    "CREATE VIRTUAL TABLE BlobWords USING fts5(Words, content='', contentless_delete=1, tokenize='ascii')";

/// An index cannot hold a very long word, and a match is checked against the whole text anyway.
const POSTGRES_FULL_TEXT: &str = r#"
    CREATE FUNCTION word_keys(words text) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
        RETURN ARRAY(SELECT DISTINCT left(word, 100) FROM string_to_table(ltrim(words), ' ') word);
    CREATE TABLE "BlobWords" (rowid bigint PRIMARY KEY, "Words" text NOT NULL);
    CREATE INDEX "BlobWords_by_word" ON "BlobWords" USING gin (word_keys("Words"))"#;

pub fn migrate(migrator: &Migrator) -> Result<()> {
    migrator.run(include_str!("format_1.sql"))?;
    migrator.run_only_on(SqlDialect::Sqlite, SQLITE_FULL_TEXT)?;
    migrator.run_only_on(SqlDialect::Postgres, POSTGRES_FULL_TEXT)?;

    let mut secret = [0; 32];
    getrandom::fill(&mut secret).map_err(|error| Error::Failed(error.to_string()))?;
    migrator.execute(r#"INSERT INTO "SigningKeys" ("Secret") VALUES (?)"#, &[URL_SAFE_NO_PAD.encode(secret).into()])
}
