//! Dates, times and durations.

use jiff::civil::Date;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_while_m_n;
use nom::character::complete::{char, digit1, one_of, u64 as whole_number};
use nom::combinator::{map_opt, opt, verify};
use nom::sequence::{preceded, terminated};

use super::Literal;
use super::token::{Parsed, entire};

pub(super) const SECOND: i64 = 1_000_000_000;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;
pub(super) const EPOCH: Date = Date::constant(1970, 1, 1);

/// Reads a whole text such as `2024-05-01T12:30:00.5+02:00`. Seconds are optional, and no zone means UTC.
pub fn date_time(text: &str) -> Option<Literal> {
    entire(timestamp(text)).filter(|_| !text.contains(' '))
}

/// Reads a whole text such as `2024-05-01`.
pub fn date(text: &str) -> Option<Literal> {
    entire(days(text)).map(Literal::Date)
}

/// Reads a whole text such as `12:30` or `12:30:00.5`.
pub fn time_of_day(text: &str) -> Option<Literal> {
    entire(clock(text)).map(Literal::TimeOfDay)
}

/// Reads a whole text such as `-P1DT2H3M4.5S`.
pub fn duration(text: &str) -> Option<Literal> {
    let unit = |letters, nanos: i64| {
        opt(terminated(whole_number, one_of(letters)).map(move |count| i128::from(count) * i128::from(nanos)))
    };
    let seconds = (whole_number, opt(preceded(char('.'), digit1)), one_of("Ss"))
        .map(|(whole, decimals, _)| i128::from(whole) * i128::from(SECOND) + i128::from(decimals.map_or(0, fraction)));
    let time =
        map_opt((one_of("Tt"), unit("Hh", HOUR), unit("Mm", MINUTE), opt(seconds)), |(_, h, m, s)| sum([h, m, s]));
    let (sign, _, days, time) = entire((opt(one_of("+-")), one_of("Pp"), unit("Dd", DAY), opt(time)).parse(text))?;
    sum([days, time]).map(|nanos| Literal::Duration(if sign == Some('-') { -nanos } else { nanos }))
}

/// Nothing when no part is there.
fn sum<const N: usize>(parts: [Option<i128>; N]) -> Option<i128> {
    parts.into_iter().flatten().reduce(|a, b| a + b)
}

pub(super) fn timestamp(input: &str) -> Parsed<'_, Literal> {
    (days, one_of("Tt"), clock, opt(zone))
        .map(|(days, _, time, offset)| instant(days, time, offset.unwrap_or(0)))
        .parse(input)
}

pub(super) fn instant(days: i64, time: i64, offset_minutes: i16) -> Literal {
    let nanos = i128::from(days) * i128::from(DAY) + i128::from(time - i64::from(offset_minutes) * MINUTE);
    Literal::DateTime { nanos, offset_minutes }
}

/// A date, as days since 1970.
pub(super) fn days(input: &str) -> Parsed<'_, i64> {
    let fields = (opt(char('-')), digits(4), char('-'), digits(2), char('-'), digits(2));
    map_opt(fields, |(minus, year, _, month, _, day)| {
        let date = Date::new(if minus.is_some() { -year } else { year }, month as i8, day as i8).ok()?;
        Some(date.duration_since(EPOCH).as_hours() / 24)
    })
    .parse(input)
}

/// A time of day, as nanoseconds since midnight.
pub(super) fn clock(input: &str) -> Parsed<'_, i64> {
    let decimals = preceded(char('.'), take_while_m_n(1, 12, |c: char| c.is_ascii_digit()));
    let seconds = (char(':'), up_to(60), opt(decimals)).map(|(_, whole, decimals)| {
        // A leap second has no instant of its own, so it becomes the last one of its minute.
        (i64::from(whole) * SECOND + decimals.map_or(0, fraction)).min(MINUTE - 1)
    });
    (minutes, opt(seconds)).map(|(minutes, seconds)| i64::from(minutes) * MINUTE + seconds.unwrap_or(0)).parse(input)
}

/// `hh:mm`, as minutes.
pub(super) fn minutes(input: &str) -> Parsed<'_, i16> {
    (up_to(23), char(':'), up_to(59)).map(|(hours, _, minutes)| hours * 60 + minutes).parse(input)
}

/// Minutes east of UTC. A space stands for `+`, because that is what an unencoded one decodes to.
pub(super) fn zone(input: &str) -> Parsed<'_, i16> {
    let offset = (one_of("+- "), minutes).map(|(sign, minutes)| if sign == '-' { -minutes } else { minutes });
    alt((one_of("Zz").map(|_| 0), offset)).parse(input)
}

/// The nanoseconds in the decimals of a second.
fn fraction(decimals: &str) -> i64 {
    let (kept, finer) = decimals.split_at(decimals.len().min(9));
    let nanos =
        kept.bytes().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) * 10_i64.pow(9 - kept.len() as u32);
    // Dropping the finer digits must not make the value equal to a stored one that it is just after.
    nanos + i64::from(nanos % 100 == 0 && finer.bytes().any(|digit| digit != b'0'))
}

fn digits<'a>(count: usize) -> impl Fn(&'a str) -> Parsed<'a, i16> {
    move |input| {
        map_opt(take_while_m_n(count, count, |c: char| c.is_ascii_digit()), |text: &str| text.parse().ok()).parse(input)
    }
}

fn up_to<'a>(most: i16) -> impl Fn(&'a str) -> Parsed<'a, i16> {
    move |input| verify(digits(2), |value| *value <= most).parse(input)
}
