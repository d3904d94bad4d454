//! String functions. They count Unicode code points, respect case and know no wildcards.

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
