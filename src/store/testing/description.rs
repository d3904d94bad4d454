//! A table's columns and constraints, in the same terms on both databases.

use crate::store::{Db, SqlDialect};

pub struct TableDescription {
    pub is_view: bool,
    pub columns: Vec<ColumnDescription>,
    pub primary_key: Vec<String>,
    /// The columns of each unique constraint or index, but the primary key.
    pub unique: Vec<Vec<String>>,
    pub foreign_keys: Vec<ForeignKeyDescription>,
}

pub struct ColumnDescription {
    pub name: String,
    /// As a migration spells it. SQLite has none for a view's computed column.
    pub ty: String,
    pub not_null: bool,
}

pub struct ForeignKeyDescription {
    pub target: String,
    /// Each is a column here and its equal in the target.
    pub pairs: Vec<(String, String)>,
}

/// Each query has `{table}` for the table's name, and joins a list with commas.
struct Queries {
    is_view: &'static str,
    columns: &'static str,
    primary_key: &'static str,
    unique: &'static str,
    foreign_keys: &'static str,
}

const SQLITE: Queries = Queries {
    is_view: "SELECT 1 FROM sqlite_schema WHERE name = '{table}' AND type = 'view'",
    columns: r#"SELECT name, lower(type), "notnull" FROM pragma_table_info('{table}')"#,
    primary_key: "SELECT name FROM pragma_table_info('{table}') WHERE pk > 0 ORDER BY pk",
    unique: r#"SELECT (SELECT group_concat(name, ',' ORDER BY seqno) FROM pragma_index_info(list.name))
        FROM pragma_index_list('{table}') list WHERE "unique" AND origin <> 'pk' AND NOT partial"#,
    foreign_keys: r#"SELECT "table", group_concat("from", ',' ORDER BY seq), group_concat("to", ',' ORDER BY seq)
        FROM pragma_foreign_key_list('{table}') GROUP BY id"#,
};

/// The names of a table's columns, from an array of their numbers.
macro_rules! names {
    ($table:literal, $numbers:literal) => {
        concat!(
            "(SELECT string_agg(attname, ',' ORDER BY place) FROM unnest(",
            $numbers,
            ") WITH ORDINALITY listed (number, place) JOIN pg_attribute ON attnum = number AND attrelid = ",
            $table,
            ")"
        )
    };
}

const POSTGRES: Queries = Queries {
    is_view: r#"SELECT 1 FROM pg_class WHERE oid = '"{table}"'::regclass AND relkind = 'v'"#,
    columns: r#"SELECT attname::text,
            CASE format_type(atttypid, NULL) WHEN 'bigint' THEN 'integer' WHEN 'double precision' THEN 'double'
                WHEN 'bytea' THEN 'blob' WHEN 'text' THEN 'text' ELSE 'other' END,
            attnotnull
        FROM pg_attribute WHERE attrelid = '"{table}"'::regclass AND attnum > 0 AND NOT attisdropped"#,
    primary_key: concat!(
        "SELECT string_to_table(",
        names!("indrelid", "indkey"),
        r#", ',') FROM pg_index WHERE indrelid = '"{table}"'::regclass AND indisprimary"#
    ),
    unique: concat!(
        "SELECT ",
        names!("indrelid", "indkey"),
        r#" FROM pg_index
            WHERE indrelid = '"{table}"'::regclass AND indisunique AND NOT indisprimary AND indpred IS NULL"#
    ),
    foreign_keys: concat!(
        "SELECT relname::text, ",
        names!("conrelid", "conkey"),
        ", ",
        names!("confrelid", "confkey"),
        r#" FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid WHERE conrelid = '"{table}"'::regclass"#
    ),
};

impl Db {
    pub fn describe(&self, table: &str) -> TableDescription {
        let queries = if self.dialect() == SqlDialect::Sqlite { SQLITE } else { POSTGRES };
        let ask = |query: &str| self.lines(&query.replace("{table}", table));
        let cells = |line: &str| <[String; 3]>::try_from(split(line, '|')).unwrap();
        let column = |[name, ty, not_null]: [String; 3]| ColumnDescription { name, ty, not_null: not_null == "1" };
        let foreign_key = |[target, near, far]: [String; 3]| ForeignKeyDescription {
            target,
            pairs: split(&near, ',').into_iter().zip(split(&far, ',')).collect(),
        };
        TableDescription {
            is_view: !ask(queries.is_view).is_empty(),
            columns: ask(queries.columns).iter().map(|line| column(cells(line))).collect(),
            primary_key: ask(queries.primary_key),
            unique: ask(queries.unique).iter().map(|line| split(line, ',')).collect(),
            foreign_keys: ask(queries.foreign_keys).iter().map(|line| foreign_key(cells(line))).collect(),
        }
    }
}

fn split(list: &str, separator: char) -> Vec<String> {
    list.split(separator).map(str::to_owned).collect()
}
