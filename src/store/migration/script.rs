//! Reads a migration's SQL: just enough to split it, tell its statements apart and translate its types.

use crate::store::{Error, Result};

/// The statements that mean the same on both databases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind<'a> {
    CreateTable {
        table: &'a str,
    },
    CreateIndex {
        table: &'a str,
    },
    Insert {
        table: &'a str,
    },
    /// `ALTER TABLE` that adds, drops or renames a column, `DROP TABLE`, `DROP INDEX`, `UPDATE` or `DELETE`.
    Other,
}

impl<'a> Kind<'a> {
    pub fn of(sql: &'a str) -> Result<Self> {
        let words: Vec<_> = tokens(sql).filter(|token| !is_blank(token)).take(6).collect();
        let unquoted = |name: &'a str| name.strip_prefix('"')?.strip_suffix('"');
        let kind = match words[..] {
            ["CREATE", "TABLE", name, "(", ..] => unquoted(name).map(|table| Self::CreateTable { table }),
            ["CREATE", "INDEX", _, "ON", name, ..] | ["CREATE", "UNIQUE", "INDEX", _, "ON", name] => {
                unquoted(name).map(|table| Self::CreateIndex { table })
            }
            ["INSERT", "INTO", name, ..] => unquoted(name).map(|table| Self::Insert { table }),
            ["ALTER", "TABLE", name, "ADD" | "DROP" | "RENAME", "COLUMN", ..]
            | ["DROP", "TABLE" | "INDEX", name]
            | ["UPDATE", name, ..]
            | ["DELETE", "FROM", name, ..] => unquoted(name).map(|_| Self::Other),
            _ => None,
        };
        kind.ok_or_else(|| Error::Failed(format!("a migration cannot run this on both databases: {sql}")))
    }
}

/// Each statement on one line, without comments. SQLite stores that text, so a script's layout is no part of a format.
pub fn statements(script: &str) -> Vec<String> {
    let tokens: Vec<_> = tokens(script).collect();
    let on_one_line = |statement: &[&str]| {
        let runs = statement.split(|token| is_blank(token)).filter(|run| !run.is_empty());
        runs.map(<[&str]>::concat).collect::<Vec<_>>().join(" ")
    };
    tokens.split(|token| *token == ";").map(on_one_line).filter(|statement| !statement.is_empty()).collect()
}

/// Integers have 64 bits and text columns sort by code point, as in SQLite.
pub fn for_postgres(sql: &str) -> String {
    let mut translated = String::new();
    for token in tokens(sql) {
        let follows_name = translated.trim_end().ends_with('"');
        translated.push_str(match token.to_ascii_lowercase().as_str() {
            "integer" => "bigint",
            "double" => "double precision",
            "blob" => "bytea",
            "text" if follows_name => "text COLLATE \"C\"",
            "autoincrement" => "",
            _ => token,
        });
    }
    translated.trim_end_matches("WITHOUT ROWID").to_owned()
}

/// A token is a quoted name or string, a comment, a word, or any other one character.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    std::iter::from_fn(move || {
        let length = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].find(quote).map(|end| end + 2),
            '-' if rest.starts_with("--") => rest.find('\n'),
            first if is_in_word(first) => rest.find(|letter| !is_in_word(letter)),
            first => Some(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}

fn is_blank(token: &str) -> bool {
    token.starts_with("--") || token.trim().is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_split_and_put_on_one_line_except_inside_quotes() {
        let script =
            "-- It's a comment; really\nUPDATE \"A;\"\n  SET \"B\" = 'it''s;  -- é' -- why\n;;DROP TABLE \"C\"";
        assert_eq!(statements(script), [r#"UPDATE "A;" SET "B" = 'it''s;  -- é'"#, r#"DROP TABLE "C""#]);
    }

    #[test]
    fn types_are_translated_and_names_and_strings_are_not() {
        assert_eq!(
            for_postgres(r#"("text" text DEFAULT 'blob', "B" blob, "N" integer, "D" double) WITHOUT ROWID"#),
            r#"("text" text COLLATE "C" DEFAULT 'blob', "B" bytea, "N" bigint, "D" double precision) "#
        );
        assert_eq!(for_postgres(r#"CAST("N" AS text)"#), r#"CAST("N" AS text)"#);
    }

    #[test]
    fn a_statement_that_would_differ_between_the_databases_or_end_the_transaction_is_refused() {
        for sql in ["COMMIT", "DROP TABLE Unquoted", r#"DROP TABLE "A" CASCADE"#, r#"ALTER TABLE "A" RENAME TO "B""#] {
            assert!(Kind::of(sql).unwrap_err().to_string().ends_with(sql));
        }
        assert_eq!(Kind::of(r#"CREATE UNIQUE INDEX "I" ON "A" ("B")"#).unwrap(), Kind::CreateIndex { table: "A" });
    }
}
