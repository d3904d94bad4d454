//! String functions. They count Unicode code points, respect case and know no wildcards.

use std::cell::RefCell;

use regex::{Regex, RegexBuilder};

use crate::store::{Cell, Routine, Value, words};

const LONGEST_RESULT: usize = 32 << 20;
const TOO_LONG: &str = "A text grew too long.";

fn of_one<T: Into<Value>>([text, ..]: [Cell; 3], apply: impl Fn(&str) -> T) -> Result<Value, String> {
    Ok(text.text().map(apply).into())
}

fn of_two<T: Into<Value>>([text, other, _]: [Cell; 3], apply: impl Fn(&str, &str) -> T) -> Result<Value, String> {
    Ok(text.text().zip(other.text()).map(|(text, other)| apply(text, other)).into())
}

fn length(text: &str) -> i64 {
    text.chars().count() as i64
}

macro_rules! infallible {
    ($($routine:ident, $name:literal, $arity:ident, $apply:expr;)*) => {
        $(pub const $routine: Routine = Routine { name: $name, can_fail: false, run: |cells| $arity(cells, $apply) };)*
    };
}

infallible! {
    CONTAINS, "odata_contains", of_two, |text, part| text.contains(part);
    STARTS_WITH, "odata_startswith", of_two, |text, part| text.starts_with(part);
    ENDS_WITH, "odata_endswith", of_two, |text, part| text.ends_with(part);
    INDEX_OF, "odata_indexof", of_two, |text, part| text.find(part).map_or(-1, |at| length(&text[..at]));
    HAS_PHRASE, "odata_has_phrase", of_two, words::has_phrase;
    LENGTH, "odata_length", of_one, length;
    TO_LOWER, "odata_tolower", of_one, str::to_lowercase;
    TO_UPPER, "odata_toupper", of_one, str::to_uppercase;
    TRIM, "odata_trim", of_one, |text| text.trim().to_owned();
}

pub const CONCAT: Routine = Routine {
    name: "odata_concat",
    can_fail: true,
    run: |cells| match cells {
        [Cell::Text(left), Cell::Text(right), _] if left.len() + right.len() > LONGEST_RESULT => Err(TOO_LONG.into()),
        _ => of_two(cells, |left, right| [left, right].concat()),
    },
};

pub const REPLACE: Routine = Routine {
    name: "odata_replace",
    can_fail: true,
    run: |cells| match cells {
        [Cell::Text(text), Cell::Text(""), Cell::Text(_)] => Ok(text.into()),
        [Cell::Text(text), Cell::Text(old), Cell::Text(new)] => {
            let growth = text.matches(old).count().saturating_mul(new.len());
            if growth > LONGEST_RESULT { Err(TOO_LONG.into()) } else { Ok(text.replace(old, new).into()) }
        }
        _ => Ok(Value::Null),
    },
};

pub const NEGATIVE_LENGTH: &str = "The length given to substring is negative.";

/// Always takes a length. A negative start counts from the end.
pub const SUBSTRING: Routine = Routine {
    name: "odata_substring",
    can_fail: true,
    run: |cells| {
        let [Cell::Text(text), Cell::Integer(start), Cell::Integer(count)] = cells else { return Ok(Value::Null) };
        let count = usize::try_from(count).map_err(|_| NEGATIVE_LENGTH)?;
        let start = if start < 0 { length(text) + start } else { start };
        Ok(text.chars().skip(usize::try_from(start).unwrap_or(0)).take(count).collect::<String>().into())
    },
};

pub const MATCHES_PATTERN: Routine = Routine {
    name: "odata_matchespattern",
    can_fail: true,
    run: |cells| {
        thread_local!(static LATEST: RefCell<Option<(String, Regex)>> = const { RefCell::new(None) });
        let [Cell::Text(text), Cell::Text(pattern), _] = cells else { return Ok(Value::Null) };
        LATEST.with_borrow_mut(|latest| {
            let compiled = match latest.take().filter(|(source, _)| source == pattern) {
                Some(compiled) => compiled,
                None => (pattern.to_owned(), compile(pattern)?),
            };
            Ok(latest.insert(compiled).1.is_match(text).into())
        })
    },
};

/// OData's patterns are ECMAScript's, whose classes hold only ASCII.
pub fn compile(pattern: &str) -> Result<Regex, String> {
    let mut translated = String::new();
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match (letter, if letter == '\\' { letters.next() } else { None }) {
            (_, Some('d')) => translated.push_str("[0-9]"),
            (_, Some('D')) => translated.push_str("[^0-9]"),
            (_, Some('w')) => translated.push_str("[0-9A-Za-z_]"),
            (_, Some('W')) => translated.push_str("[^0-9A-Za-z_]"),
            (_, Some('b')) => translated.push_str(r"(?-u:\b)"),
            (letter, escaped) => translated.extend([letter].into_iter().chain(escaped)),
        }
    }
    RegexBuilder::new(&translated).size_limit(1 << 20).build().map_err(|error| {
        let complaint = error.to_string();
        format!("The pattern cannot be used: {}.", complaint.rsplit("error: ").next().unwrap_or_default())
    })
}
