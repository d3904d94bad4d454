//! What a handler is given.

use serde_json::{Value as Json, json};

use super::Reply;
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::model::{Col, Int64, Table};
use crate::engine::write::{Content, Lookup, Record, Transaction};

const DEFAULT_LIMIT: u64 = 10;
const LARGEST_LIMIT: u64 = 100;

pub struct Call<'a> {
    pub tx: &'a Transaction<'a>,
    pub path: Object<'a>,
    pub query: Object<'a>,
    /// The query as it came, for a route whose parameters may repeat.
    pub query_text: &'a str,
    pub body: Object<'a>,
    /// The body of a route that takes raw bytes, and the type that it was sent as.
    pub upload: Option<&'a Content>,
    pub content_type: Option<&'a str>,
    /// This tenant's `/rest` root as the caller reaches it, without a final slash.
    pub root: &'a str,
}

impl Call<'_> {
    /// The caller's id.
    pub fn user(&self) -> Result<i64> {
        self.tx.context.caller.user()
    }

    pub fn upload(&self) -> Result<&Content> {
        self.upload.ok_or_else(|| Code::InvalidBody.because("Send the file's bytes as the body."))
    }

    /// The row of `set` that a parameter of the path names.
    pub fn in_path<S: Table<Key = i64>>(&self, set: S, parameter: &str) -> Result<Record<S>> {
        self.tx.get(set, self.path.required(parameter)?)
    }

    /// Refuses a body whose field disagrees with the path.
    pub fn check_same(&self, field: &str, id: i64) -> Result<()> {
        match self.body.optional::<i64>(field)? {
            Some(other) if other != id => {
                Err(Code::InvalidValue.because(format!("{field} is {other} in the body, and {id} in the address.")))
            }
            _ => Ok(()),
        }
    }

    /// The query's `offset` and `limit`.
    pub fn window(&self) -> Result<(u64, u64)> {
        let limit = self.query.optional("limit")?.unwrap_or(DEFAULT_LIMIT);
        if !(1..=LARGEST_LIMIT).contains(&limit) {
            return Err(Code::InvalidValue.because(format!("limit must be from 1 to {LARGEST_LIMIT}, not {limit}.")));
        }
        Ok((self.query.optional("offset")?.unwrap_or(0), limit))
    }

    pub fn page<S>(&self, rows: &Lookup<S>, show: impl FnMut(&Record<S>) -> Result<Json>) -> Result<Reply> {
        let (offset, limit) = self.window()?;
        let results = rows.page(offset, limit)?.iter().map(show).collect::<Result<Vec<_>>>()?;
        Reply::ok(json!({ "results": results, "totalNumberOfResults": rows.count()? }))
    }

    /// A page of one column's numbers, as text.
    pub fn page_of_column<S: Table>(&self, rows: &Lookup<S>, column: Col<S, Int64>) -> Result<Reply> {
        self.page(rows, |row| Ok(row.get(column).to_string().into()))
    }

    /// For a list that the database cannot cut.
    pub fn page_of(&self, all: Vec<Json>) -> Result<Reply> {
        let ((offset, limit), total) = (self.window()?, all.len());
        let results: Vec<_> = all.into_iter().skip(offset as usize).take(limit as usize).collect();
        Reply::ok(json!({ "results": results, "totalNumberOfResults": total }))
    }
}
