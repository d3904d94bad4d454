//! The text of a literal.

use std::fmt::{self, Display, Formatter};

use jiff::SignedDuration;

use super::quoted;
use crate::engine::syntax::Literal;
use crate::engine::syntax::temporal::{DAY, EPOCH, HOUR, MINUTE, SECOND};

pub(super) fn write_literal(f: &mut Formatter, literal: &Literal) -> fmt::Result {
    match *literal {
        Literal::Null => f.write_str("null"),
        Literal::Boolean(value) => value.fmt(f),
        Literal::Integer(value) => value.fmt(f),
        Literal::Decimal(value) | Literal::Double(value) if value.is_infinite() => {
            f.write_str(if value < 0.0 { "-INF" } else { "INF" })
        }
        Literal::Decimal(value) => write!(f, "{value}{}", if value.fract() == 0.0 { ".0" } else { "" }),
        Literal::WholeDecimal(value) => write!(f, "{value}.0"),
        Literal::Double(value) => write!(f, "{value:e}"),
        Literal::String(ref text) => quoted(text).fmt(f),
        Literal::Guid(ref text) => f.write_str(text),
        Literal::Date(days) => date(days).fmt(f),
        Literal::TimeOfDay(nanos) => clock(nanos).fmt(f),
        Literal::DateTime { nanos, offset_minutes } => {
            let local = nanos + i128::from(offset_minutes) * i128::from(MINUTE);
            let (days, time) = (local.div_euclid(DAY.into()), local.rem_euclid(DAY.into()));
            write!(f, "{}T{}", date(days as i64), clock(time as i64))?;
            let (sign, minutes) = (if offset_minutes < 0 { '-' } else { '+' }, offset_minutes.unsigned_abs());
            if minutes == 0 { f.write_str("Z") } else { write!(f, "{sign}{:02}:{:02}", minutes / 60, minutes % 60) }
        }
        Literal::Duration(nanos) => {
            let (sign, days) = (if nanos < 0 { "-" } else { "" }, nanos.abs() / i128::from(DAY));
            let time = (nanos.abs() % i128::from(DAY)) as i64;
            let (hours, minutes, seconds) = (time / HOUR, time % HOUR / MINUTE, time % MINUTE / SECOND);
            write!(f, "duration'{sign}P{days}DT{hours}H{minutes}M{seconds}{}S'", decimals(time))
        }
    }
}

fn date(days: i64) -> impl Display {
    let date = EPOCH.saturating_add(SignedDuration::from_secs(days.saturating_mul(DAY / SECOND)));
    let sign = if date.year() < 0 { "-" } else { "" };
    fmt::from_fn(move |f| write!(f, "{sign}{:04}-{:02}-{:02}", date.year().abs(), date.month(), date.day()))
}

fn clock(nanos: i64) -> impl Display {
    let (hours, minutes, seconds) = (nanos / HOUR, nanos % HOUR / MINUTE, nanos % MINUTE / SECOND);
    fmt::from_fn(move |f| write!(f, "{hours:02}:{minutes:02}:{seconds:02}{}", decimals(nanos)))
}

fn decimals(nanos: i64) -> impl Display {
    fmt::from_fn(move |f| match nanos % SECOND {
        0 => Ok(()),
        fraction => f.write_str(format!(".{fraction:09}").trim_end_matches('0')),
    })
}
