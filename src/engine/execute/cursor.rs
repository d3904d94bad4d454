//! Where the next page starts, and the `$skiptoken` that says so.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::rows::Row;
use crate::base::{Code, Result};
use crate::engine::bind::Query;
use crate::engine::model::Type;
use crate::store::Value;

/// Some clients and proxies take only short URLs.
const MOST_TEXT: usize = 700;

#[derive(Clone, Debug, Default)]
pub struct Cursor {
    /// The last row's value for each term of the order. Empty at the start.
    pub after: Vec<Value>,
    /// Rows to pass over from there.
    pub skip: u64,
    /// The first page's count, which every page repeats.
    pub count: Option<u64>,
    pub page_size: u64,
}

#[derive(Serialize, Deserialize)]
struct Token(Vec<Written>, u64, Option<u64>, u64);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Written {
    Null,
    Integer(i64),
    Text(String),
    /// Its bits, so that it comes back exactly, NaN included.
    Real([u64; 1]),
}

impl Cursor {
    pub const LONGEST_TOKEN: usize = 4_000;

    pub fn start(page_size: u64) -> Self {
        Self { page_size, ..Self::default() }
    }

    /// The cursor after `sent` more rows, which end with `last`.
    pub fn advance(&self, query: &Query, last: Row, sent: usize) -> Self {
        let cells = || query.order.iter().map(|(_, place)| last.cell(*place));
        if cells().map(|cell| cell.text().map_or(4, str::len)).sum::<usize>() <= MOST_TEXT {
            return Self { after: cells().map(|cell| cell.to_value()).collect(), skip: 0, ..*self };
        }
        // These values would not fit in a link, so count on from the last that did.
        Self { skip: self.skip.saturating_add(query.skip).saturating_add(sent as u64), ..self.clone() }
    }

    pub fn token(&self) -> String {
        let written = self.after.iter().map(|value| match value {
            Value::Null | Value::Bytes(_) => Written::Null,
            Value::Integer(number) => Written::Integer(*number),
            Value::Real(number) => Written::Real([number.to_bits()]),
            Value::Text(text) => Written::Text(text.clone()),
        });
        let token = Token(written.collect(), self.skip, self.count, self.page_size);
        URL_SAFE_NO_PAD.encode(serde_json::to_vec(&token).unwrap_or_default())
    }

    pub fn read(token: &str, query: &Query) -> Result<Self> {
        let decoded = URL_SAFE_NO_PAD.decode(token).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let cursor = decoded.map(|Token(written, skip, count, page_size)| {
            let after = written.into_iter().map(|written| match written {
                Written::Null => Value::Null,
                Written::Integer(number) => Value::Integer(number),
                Written::Real([bits]) => Value::Real(f64::from_bits(bits)),
                Written::Text(text) => Value::Text(text),
            });
            Self { after: after.collect(), skip, count, page_size }
        });
        cursor.filter(|cursor| cursor.suits(query)).ok_or_else(|| {
            let message = "The $skiptoken does not belong to this query. Follow a next link exactly as it was given.";
            Code::InvalidQuery.because(message).about("$skiptoken")
        })
    }

    fn suits(&self, query: &Query) -> bool {
        let typed = self.after.iter().zip(&query.order).all(|(value, (sort, _))| match value {
            Value::Null => sort.term.nullable,
            value => matches!(value, Value::Text(_)) == matches!(sort.term.ty, Type::String | Type::Guid),
        });
        self.page_size > 0 && typed && (self.after.is_empty() || self.after.len() == query.order.len())
    }
}
