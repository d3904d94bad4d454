//! Numbers as spreadsheets write them.

use std::sync::LazyLock;

use regex::Regex;

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// In plain form, if the point is its decimal mark, and if the comma is.
pub(super) fn readings(text: &str) -> [Option<String>; 2] {
    let text = without_formula_guard(text).replace('−', "-");
    let text = match text.strip_prefix('(').and_then(|inside| inside.strip_suffix(')')) {
        Some(negative) => format!("-{negative}"),
        None => text,
    };
    [('.', ','), (',', '.')].map(|(mark, grouping)| reading(&text, mark, grouping))
}

/// Without the `'` or `="…"` by which people stop a spreadsheet from reading digits as a number.
pub(super) fn without_formula_guard(text: &str) -> &str {
    let inside = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).or_else(|| text.strip_prefix('\''));
    inside.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
}

fn reading(text: &str, mark: char, grouping: char) -> Option<String> {
    let (sign, unsigned) =
        text.strip_prefix('-').map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest));
    let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, "0"));
    let groups: Vec<_> = whole.split(|letter| letter == grouping || SPACERS.contains(&letter)).collect();
    let is_grouped = match groups.as_slice() {
        // In India, the groups before the last have two digits.
        [first, middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && middle.iter().all(|group| (2..=3).contains(&group.len()))
                && last.len() == 3
        }
        _ => true,
    };
    let whole = groups.concat();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let fraction = Some(fraction).filter(|fraction| is_grouped && is_digits(&whole) && is_digits(fraction))?;
    Some(match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}{exponent}"),
        fraction => format!("{sign}{whole}.{fraction}{exponent}"),
    })
}

/// Whether the exponent stands for digits that are not written, as in `5.54809E+13`.
pub(super) fn is_rounded(text: &str) -> bool {
    static SCIENTIFIC: LazyLock<Regex> =
        LazyLock::new(|| Regex::new("^[-+]?[0-9](?:[.,]([0-9]+)[eE][+]?|[eE][+])([0-9]+)$").expect("it is a pattern"));
    SCIENTIFIC.captures(text).is_some_and(|parts| {
        parts[2].parse().map_or(true, |exponent: usize| exponent > parts.get(1).map_or(0, |decimals| decimals.len()))
    })
}
