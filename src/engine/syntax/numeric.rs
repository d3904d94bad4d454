//! Numbers.

use nom::Parser;
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, recognize};

use super::Literal;
use super::token::{Parsed, entire};

/// Reads a whole text such as `-5`, `1.5`, `2e10` or `INF`, without a type suffix.
pub fn number(text: &str) -> Option<Literal> {
    named_number(text).or_else(|| entire(numeral(text)).filter(|text| !text.contains(' ')).and_then(value))
}

pub(super) fn named_number(text: &str) -> Option<Literal> {
    match text {
        "INF" => Some(Literal::Double(f64::INFINITY)),
        "-INF" => Some(Literal::Double(f64::NEG_INFINITY)),
        "NaN" => Some(Literal::Double(f64::NAN)),
        _ => None,
    }
}

/// A space stands for the `+` of an exponent, because that is what an unencoded one decodes to.
pub(super) fn numeral(input: &str) -> Parsed<'_, &str> {
    let exponent = (one_of("eE"), opt(one_of("+- ")), digit1);
    recognize((opt(one_of("+-")), digit1, opt((char('.'), digit1)), opt(exponent))).parse(input)
}

/// The value of a [`numeral`], unless it is too large for a double.
pub(super) fn value(numeral: &str) -> Option<Literal> {
    if let Ok(integer) = numeral.parse() {
        Some(Literal::Integer(integer))
    } else if numeral.contains(['e', 'E']) {
        float(numeral).map(Literal::Double)
    } else {
        decimal(numeral)
    }
}

pub(super) fn decimal(numeral: &str) -> Option<Literal> {
    let (whole, fraction) = numeral.split_once('.').unwrap_or((numeral, ""));
    match whole.parse() {
        Ok(whole) if fraction.bytes().all(|digit| digit == b'0') => Some(Literal::WholeDecimal(whole)),
        // Digits that a double drops can leave a whole number.
        _ => float(numeral).map(|number| {
            match number.fract() == 0.0 && (i64::MIN as f64..i64::MAX as f64).contains(&number) {
                true => Literal::WholeDecimal(number as i64),
                false => Literal::Decimal(number),
            }
        }),
    }
}

pub(super) fn float(numeral: &str) -> Option<f64> {
    let parsed = if numeral.contains(' ') { numeral.replace(' ', "+").parse() } else { numeral.parse() };
    parsed.ok().filter(|value: &f64| value.is_finite())
}
