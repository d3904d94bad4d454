//! Literals as each version writes them in a URL.

use nom::Parser;
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, recognize};

use super::numeric::{self, named_number, numeral};
use super::reader::Reader;
use super::temporal::{self, MINUTE, clock, days, instant, timestamp, zone};
use super::token::{Failure, Parsed, bare_guid, dotted, entire, is_name_char, quoted, skip_space, word_end};
use super::{ExprKind, Literal, duration, guid, time_of_day};
use crate::base::{Code, excerpt, suggestion};
use crate::engine::Version;

impl<'a> Reader<'a> {
    /// A literal or one that is unsupported, or nothing if the input starts with neither.
    pub fn literal(&self, input: &'a str) -> Parsed<'a, Option<ExprKind>> {
        let (rest, literal) = if input.starts_with('\'') {
            self.string(input).map(|(rest, text)| (rest, Literal::String(text)))?
        } else if input.as_bytes().get(8) == Some(&b'-')
            && let Ok(parsed) = bare_guid(input)
        {
            self.bare_only_in_v4(input, "A GUID without quotes", "Write guid'...'.")?;
            parsed
        } else if input.strip_prefix(['+', '-']).unwrap_or(input).starts_with(|c: char| c.is_ascii_digit()) {
            self.starting_with_digits(input)?
        } else {
            let parsed: Parsed<'a, &str> = recognize((opt(char('-')), dotted)).parse(input);
            let Ok((rest, word)) = parsed else { return Ok((input, None)) };
            if rest.starts_with('\'') && !word.starts_with('-') {
                return self.typed_string(input, word, rest).map(|(rest, kind)| (rest, Some(kind)));
            }
            let Some(literal) = self.named_value(word) else { return Ok((input, None)) };
            (rest, literal)
        };
        Ok((rest, Some(ExprKind::Literal(literal))))
    }

    pub fn string(&self, input: &'a str) -> Parsed<'a, String> {
        self.quoted(input).map(|(rest, text)| (rest, text.replace("''", "'")))
    }

    fn quoted(&self, input: &'a str) -> Parsed<'a, &'a str> {
        quoted(input).map_err(|_| self.refuse(input, "Expected a closing quote. Inside a string, write a quote twice."))
    }

    fn bare_only_in_v4(&self, input: &str, what: &str, hint: &str) -> Result<(), Failure> {
        if self.version.is_legacy() { Err(self.wrong_version(input, what, hint)) } else { Ok(()) }
    }

    fn named_value(&self, word: &str) -> Option<Literal> {
        if word == "null" {
            Some(Literal::Null)
        } else if self.spells(word, "true") {
            Some(Literal::Boolean(true))
        } else if self.spells(word, "false") {
            Some(Literal::Boolean(false))
        } else if self.version.is_legacy() {
            named_number(word).or_else(|| named_number(word.strip_suffix(['d', 'D', 'f'])?))
        } else {
            named_number(word)
        }
    }

    fn starting_with_digits(&self, input: &'a str) -> Parsed<'a, Literal> {
        let date: Parsed<'a, _> = (opt(char('-')), digit1, char('-'), digit1, char('-')).parse(input);
        if let Ok((_, (_, year, ..))) = date {
            self.bare_only_in_v4(input, "A date without quotes", "Write datetime'2024-05-01T12:30:00'.")?;
            if year.len() > 4 {
                return Err(self.refuse_as(Code::InvalidValue, self.span(input), "A year cannot be beyond 9999."));
            }
            return self.date_or_instant(input);
        }
        if let Some((rest, nanos)) = self.time_of_day(input) {
            self.bare_only_in_v4(input, "A time without quotes", "Write time'PT12H30M'.")?;
            return Ok((rest, Literal::TimeOfDay(nanos)));
        }
        self.number(input)
    }

    fn date_or_instant(&self, input: &'a str) -> Parsed<'a, Literal> {
        let (rest, days) = days(input).map_err(|_| self.refuse(input, "Expected a real date, such as 2024-05-01."))?;
        let Some(rest) = rest.strip_prefix(['T', 't']) else { return Ok((rest, Literal::Date(days))) };
        let (rest, time) = clock(rest).map_err(|_| self.refuse(rest, "Expected a time of day, such as 12:30:00."))?;
        let (rest, offset) = zone(rest).map_err(|_| self.expected(rest, "'Z' or an offset such as -04:00"))?;
        Ok((rest, instant(days, time, offset)))
    }

    /// In `case(X gt 10:20)` the colon ends the condition, so what follows decides whether it is a time.
    fn time_of_day(&self, input: &'a str) -> Option<(&'a str, i64)> {
        if input.as_bytes().get(2) != Some(&b':') {
            return None;
        }
        let longest = clock(input).ok();
        if !self.in_condition.get() {
            return longest;
        }
        let shortest = temporal::minutes(input).ok().map(|(rest, minutes)| (rest, i64::from(minutes) * MINUTE));
        let continues = |rest| skip_space(rest).starts_with(':') || self.continues_condition(rest);
        [longest, shortest].into_iter().flatten().find(|(rest, _)| continues(rest))
    }

    fn number(&self, input: &'a str) -> Parsed<'a, Literal> {
        let (after, text) = numeral(input)?;
        let rest = after.trim_start_matches(is_name_char);
        let suffix = &after[..after.len() - rest.len()];
        let literal = match suffix {
            "" => numeric::value(text),
            "L" | "l" | "M" | "m" | "D" | "d" | "F" | "f" if !self.version.is_legacy() => {
                return Err(self.wrong_version(after, "A type suffix", &format!("Write {}.", excerpt(text))));
            }
            "L" | "l" if !text.contains(['.', 'e', 'E']) => numeric::value(text),
            "M" | "m" => numeric::decimal(text),
            "D" | "d" | "F" | "f" => numeric::float(text).map(Literal::Double),
            _ => return Err(self.expected(after, "the end of the number")),
        };
        let too_large = || self.refuse_as(Code::InvalidValue, self.span(input), "The number is too large.");
        Ok((rest, literal.ok_or_else(too_large)?))
    }

    /// A literal such as `duration'P1D'`, where `body` starts at the quote.
    fn typed_string(&self, input: &'a str, prefix: &str, body: &'a str) -> Parsed<'a, ExprKind> {
        let (rest, text) = self.quoted(body)?;
        let unsupported = |feature| Ok((rest, ExprKind::Unsupported(self.unsupported(input, feature))));
        let replaced = |hint: &str| Err(self.wrong_version(input, &format!("{prefix}'...'"), hint));
        let (literal, example) = match (prefix.to_ascii_lowercase().as_str(), self.version.is_legacy()) {
            ("datetime" | "datetimeoffset", true) => {
                let midnight = || entire(days(text)).map(|days| instant(days, 0, 0));
                (entire(timestamp(text)).or_else(midnight), "a real date and time, such as '2024-05-01T12:30:00Z'")
            }
            ("guid", true) => (guid(text), "a GUID, such as '01234567-89ab-cdef-0123-456789abcdef'"),
            ("time", true) => (duration(text).or_else(|| time_of_day(text)), "a time, such as 'PT12H30M'"),
            ("duration", false) => (duration(text), "a duration, such as 'P1DT2H30M'"),
            ("datetime" | "datetimeoffset", false) => return replaced("Write it bare, as in 2024-05-01T12:30:00Z."),
            ("guid", false) => return replaced("Write the GUID without prefix and quotes."),
            ("time", false) => return replaced("Write 12:30:00 or duration'PT12H30M'."),
            ("duration", true) => return replaced("Write time'...'."),
            ("x", false) => return replaced("Write binary'...'."),
            ("binary" | "x", _) => return unsupported("A binary literal"),
            ("geography" | "geometry", _) => {
                self.since(Version::V3, input, "A spatial literal")?;
                return unsupported("A spatial literal");
            }
            _ if prefix.contains('.') => {
                self.since(Version::V3, input, "An enumeration literal")?;
                return unsupported("An enumeration literal");
            }
            (_, legacy) => {
                let known: &[&str] =
                    if legacy { &["datetime", "datetimeoffset", "guid", "time"] } else { &["duration", "binary"] };
                return Err(self.expected_with(
                    input,
                    "a type before the quote",
                    &suggestion(prefix, known.iter().copied()),
                ));
            }
        };
        let literal = literal.ok_or_else(|| self.refuse(body, format!("Expected {example}.")))?;
        Ok((rest, ExprKind::Literal(literal)))
    }

    /// The count of a `$top` or the like. One past Int64 is as good as endless, so it stops there.
    pub fn count(&self, input: &'a str) -> Parsed<'a, u64> {
        let parsed: Parsed<'a, _> = (digit1, word_end).parse(input);
        let (rest, (digits, ())) = parsed.map_err(|_| self.expected(input, "a whole number, zero or more"))?;
        Ok((rest, digits.parse().unwrap_or(i64::MAX).unsigned_abs()))
    }
}
