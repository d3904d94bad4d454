//! Primitive values to and from their plain text, as it stands in XML, CSV, `$value` and JSON strings.

use std::io::Write;

use super::model::Type;
use super::routines::time::whole_millis;
use super::syntax::{self, Literal};
use crate::base::calendar::{Civil, DAY};
use crate::store::{Cell, Value};

const NANOS_PER_MILLI: i128 = 1_000_000;

pub fn to_text(cell: Cell, ty: Type) -> String {
    let mut text = Vec::new();
    write(&mut text, cell, ty);
    String::from_utf8(text).unwrap_or_default()
}

/// Writes nothing for null.
pub fn write(out: &mut Vec<u8>, cell: Cell, ty: Type) {
    match (cell, ty) {
        (Cell::Null | Cell::Bytes(_), _) => {}
        (Cell::Text(text), _) => out.extend_from_slice(text.as_bytes()),
        (_, Type::Boolean) => out.extend_from_slice(if cell == Cell::Integer(0) { b"false" } else { b"true" }),
        (_, Type::DateTime | Type::Date | Type::TimeOfDay | Type::Duration) => {
            write_time(out, whole_millis(cell).unwrap_or_default(), ty);
        }
        (Cell::Integer(number), _) => write_integer(out, number),
        (Cell::Real(number), _) => write_real(out, number, ty),
    }
}

pub fn write_integer(out: &mut Vec<u8>, number: i64) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn write_real(out: &mut Vec<u8>, number: f64, ty: Type) {
    let is_extreme = number != 0.0 && !(1e-6..1e21).contains(&number.abs());
    // Writing to a vector cannot fail.
    let _ = match number {
        f64::INFINITY => write!(out, "INF"),
        f64::NEG_INFINITY => write!(out, "-INF"),
        _ if ty == Type::Double && is_extreme => write!(out, "{number:e}"),
        // Adding zero turns -0 into 0.
        _ => write!(out, "{}", number + 0.0),
    };
}

fn write_time(out: &mut Vec<u8>, time: i64, ty: Type) {
    match ty {
        Type::Date => write_date(out, &Civil::at(time.saturating_mul(DAY))),
        Type::TimeOfDay => write_clock(out, &Civil::at(time)),
        Type::Duration => write_duration(out, time),
        _ => {
            let civil = Civil::at(time);
            write_date(out, &civil);
            out.push(b'T');
            write_clock(out, &civil);
            out.push(b'Z');
        }
    }
}

fn write_padded(out: &mut Vec<u8>, before: &[u8], number: i64, width: usize) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number).as_bytes();
    out.extend_from_slice(before);
    out.resize(out.len() + width.saturating_sub(digits.len()), b'0');
    out.extend_from_slice(digits);
}

fn write_date(out: &mut Vec<u8>, civil: &Civil) {
    write_padded(out, if civil.year < 0 { b"-" } else { b"" }, civil.year.abs(), 4);
    write_padded(out, b"-", civil.month, 2);
    write_padded(out, b"-", civil.day, 2);
}

fn write_clock(out: &mut Vec<u8>, civil: &Civil) {
    write_padded(out, b"", civil.hour, 2);
    write_padded(out, b":", civil.minute, 2);
    write_padded(out, b":", civil.second, 2);
    write_fraction(out, civil.millisecond);
}

fn write_fraction(out: &mut Vec<u8>, millisecond: i64) {
    if millisecond != 0 {
        write_padded(out, b".", millisecond, 3);
    }
}

fn write_duration(out: &mut Vec<u8>, millis: i64) {
    let length = millis.saturating_abs();
    let clock = Civil::at(length);
    write_padded(out, if millis < 0 { b"-P" } else { b"P" }, length / DAY, 1);
    write_padded(out, b"DT", clock.hour, 1);
    write_padded(out, b"H", clock.minute, 1);
    write_padded(out, b"M", clock.second, 1);
    write_fraction(out, clock.millisecond);
    out.push(b'S');
}

/// `None` unless the whole text is a value of the type.
pub fn from_text(text: &str, ty: Type) -> Option<Value> {
    let literal = match ty {
        Type::Null => None,
        Type::String => return Some(text.into()),
        Type::Boolean => ["false", "true"]
            .iter()
            .position(|word| text.eq_ignore_ascii_case(word))
            .map(|position| Literal::Boolean(position == 1)),
        Type::DateTime => syntax::date_time(text),
        Type::Date => syntax::date(text),
        Type::TimeOfDay => syntax::time_of_day(text),
        Type::Duration => syntax::duration(text),
        Type::Guid => syntax::guid(text),
        _ => text.parse().map(Literal::Integer).ok().or_else(|| syntax::number(text)),
    };
    match from_literal(&literal?).0 {
        Value::Real(number) if ty.is_integer() => {
            // Past this, a double no longer says which integer was written.
            whole(number).filter(|number| number.unsigned_abs() < 1 << 53 && ty.holds(*number)).map(Value::Integer)
        }
        Value::Integer(number) if !ty.holds(number) => None,
        value => Some(value),
    }
}

pub fn from_literal(literal: &Literal) -> (Value, Type) {
    match literal {
        Literal::Null => (Value::Null, Type::Null),
        Literal::Boolean(truth) => ((*truth).into(), Type::Boolean),
        Literal::Integer(number) if Type::Int32.holds(*number) => ((*number).into(), Type::Int32),
        Literal::Integer(number) => ((*number).into(), Type::Int64),
        Literal::Decimal(number) => (Value::Real(*number), Type::Decimal),
        Literal::WholeDecimal(number) => ((*number).into(), Type::Decimal),
        Literal::Double(number) => (Value::Real(*number), Type::Double),
        Literal::String(text) => (text.as_str().into(), Type::String),
        Literal::DateTime { nanos, .. } => (millis(*nanos), Type::DateTime),
        Literal::Date(days) => ((*days).into(), Type::Date),
        Literal::TimeOfDay(nanos) => (millis((*nanos).into()), Type::TimeOfDay),
        Literal::Duration(nanos) => (millis(*nanos), Type::Duration),
        Literal::Guid(text) => (text.as_str().into(), Type::Guid),
    }
}

/// A time that is finer than we store falls strictly between two stored ones, so it compares correctly.
fn millis(nanos: i128) -> Value {
    let (whole, rest) = (nanos.div_euclid(NANOS_PER_MILLI), nanos.rem_euclid(NANOS_PER_MILLI));
    match i64::try_from(whole) {
        Ok(whole) if rest == 0 => Value::Integer(whole),
        _ => {
            let below = whole as f64;
            Value::Real((below + rest as f64 / 1e6).max(below.next_up()).min((below + 1.0).next_down()))
        }
    }
}

pub fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 2_f64.powi(63)).then_some(number as i64)
}

/// A time as replies write it.
pub fn time_text(millis: i64) -> String {
    to_text(Cell::Integer(millis), Type::DateTime)
}
