//! Statements and values in the forms that PostgreSQL takes and gives.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;

use bytes::BytesMut;
use tokio_postgres::types::{FromSql, IsNull, ToSql, Type, to_sql_checked};

use crate::store::{Statement, Value};

type Failure = Box<dyn std::error::Error + Sync + Send>;

/// A statement with numbered placeholders.
pub(super) struct NumberedStatement<'a> {
    pub sql: String,
    pub values: Vec<&'a Value>,
}

impl<'a> NumberedStatement<'a> {
    /// A grouped expression must be selected with the very same placeholders, so there equal values share one.
    pub fn new(statement: &'a Statement) -> Self {
        let (text, mut given) = (statement.sql(), statement.parameters().iter());
        let mut numbers = text.contains("GROUP BY").then(HashMap::new);
        let (mut sql, mut values) = (String::with_capacity(text.len() + 64), Vec::new());
        // Values are never part of the text, so each question mark is a placeholder.
        for piece in text.split('?') {
            sql.push_str(piece);
            let Some(value) = given.next() else { continue };
            let next = values.len() + 1;
            let number = match &mut numbers {
                Some(numbers) if !value.is_null() => *numbers.entry(format!("{value:?}")).or_insert(next),
                _ => next,
            };
            if number == next {
                values.push(value);
            }
            let _ = write!(sql, "${number}");
        }
        Self { sql, values }
    }

    /// A null takes its type from where it stands.
    pub fn types(&self) -> Vec<Type> {
        let of = |value: &&Value| match value {
            Value::Null => Type::UNKNOWN,
            Value::Integer(_) => Type::INT8,
            Value::Real(_) => Type::FLOAT8,
            Value::Text(_) => Type::TEXT,
            Value::Bytes(_) => Type::BYTEA,
        };
        self.values.iter().map(of).collect()
    }

    pub fn parameters(&self) -> Vec<&(dyn ToSql + Sync)> {
        self.values.iter().map(|value| *value as _).collect()
    }

    pub fn typed_parameters(&self) -> Vec<(&(dyn ToSql + Sync), Type)> {
        self.parameters().into_iter().zip(self.types()).collect()
    }
}

/// PostgreSQL's text cannot hold U+0000. That and U+0001 are stored as pairs, which sort as they do.
pub fn escaped(text: &str) -> Cow<'_, str> {
    match memchr::memchr2(0, 1, text.as_bytes()) {
        None => text.into(),
        Some(_) => text.replace('\u{1}', "\u{1}\u{2}").replace('\0', "\u{1}\u{1}").into(),
    }
}

fn unescaped(text: &str) -> String {
    if !text.contains('\u{1}') {
        return text.to_owned();
    }
    let (mut plain, mut letters) = (String::with_capacity(text.len()), text.chars());
    while let Some(letter) = letters.next() {
        plain.push(if letter == '\u{1}' && letters.next() == Some('\u{1}') { '\0' } else { letter });
    }
    plain
}

impl ToSql for Value {
    fn to_sql(&self, ty: &Type, out: &mut BytesMut) -> Result<IsNull, Failure> {
        // A file's column can hold a value of any type, whose bytes would be taken for something else.
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(number) => number.to_sql_checked(ty, out),
            Self::Real(number) => number.to_sql_checked(ty, out),
            Self::Text(text) => escaped(text).to_sql_checked(ty, out),
            Self::Bytes(bytes) => bytes.to_sql_checked(ty, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for Value {
    fn from_sql(ty: &Type, raw: &'a [u8]) -> Result<Self, Failure> {
        Ok(match *ty {
            Type::INT8 => i64::from_sql(ty, raw)?.into(),
            Type::INT4 => i64::from(i32::from_sql(ty, raw)?).into(),
            Type::BOOL => bool::from_sql(ty, raw)?.into(),
            Type::FLOAT8 => Self::Real(f64::from_sql(ty, raw)?),
            Type::NUMERIC => numeric(raw).ok_or("a numeric is malformed")?,
            Type::TEXT => unescaped(str::from_utf8(raw)?).into(),
            Type::BYTEA => Self::Bytes(raw.to_vec()),
            _ => return Err(format!("no column has the type {ty}").into()),
        })
    }

    fn from_sql_null(_: &Type) -> Result<Self, Failure> {
        Ok(Self::Null)
    }

    fn accepts(_: &Type) -> bool {
        true
    }
}

/// An integer if it is one, and otherwise the nearest double. It comes as a count, the power of 10,000 of
/// its first digit, a sign, a scale, and then its digits in base 10,000.
fn numeric(raw: &[u8]) -> Option<Value> {
    let words: Vec<u16> = raw.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair)).collect();
    let [_, weight, sign, _, digits @ ..] = words.as_slice() else { return None };
    let mut text = match sign {
        0 => "0".to_owned(),
        0x4000 => "-0".to_owned(),
        0xD000 => return Some(Value::Real(f64::INFINITY)),
        0xF000 => return Some(Value::Real(f64::NEG_INFINITY)),
        _ => return Some(Value::Real(f64::NAN)),
    };
    digits.iter().try_for_each(|digit| write!(text, "{digit:04}")).ok()?;
    let exponent = 4 * (i32::from(weight.cast_signed()) + 1 - digits.len() as i32);
    let whole = || text.parse::<i64>().ok()?.checked_mul(10_i64.checked_pow(exponent.try_into().ok()?)?);
    whole().map(Value::Integer).or_else(|| format!("{text}e{exponent}").parse().ok().map(Value::Real))
}

#[test]
fn escaping_loses_nothing_and_keeps_the_order() {
    let texts = ["", "\0", "\0\0", "\0\u{1}", "\0a", "\u{1}", "\u{1}\0", "\u{1}\u{2}", "\u{2}", "a"];
    assert!(texts.is_sorted() && texts.map(escaped).is_sorted());
    assert!(texts.iter().all(|text| !escaped(text).contains('\0') && unescaped(&escaped(text)) == *text));
}
