//! `matchesPattern`, whose patterns are ECMAScript's.

use std::cell::RefCell;

use regex::{Regex, RegexBuilder};

use crate::store::{Cell, Routine, Value};

pub const MATCHES: Routine = Routine {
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

pub fn compile(pattern: &str) -> Result<Regex, String> {
    RegexBuilder::new(&translate(pattern)).size_limit(1 << 20).build().map_err(|error| {
        let complaint = error.to_string();
        format!("The pattern cannot be used: {}.", complaint.rsplit("error: ").next().unwrap_or_default())
    })
}

/// Rewrites what the `regex` crate would read differently.
pub(super) fn translate(pattern: &str) -> String {
    let (mut translated, mut rest, mut in_class) = (String::new(), pattern, false);
    while let Some(letter) = rest.chars().next() {
        let (taken, piece) = match (letter, in_class) {
            ('\\', _) => {
                let escaped = rest[1..].chars().next();
                (1 + escaped.map_or(0, char::len_utf8), escaped.and_then(|escaped| escape(escaped, in_class)))
            }
            ('[', false) if rest.starts_with("[]") => (2, Some(r"[^\s\S]")),
            ('[', false) if rest.starts_with("[^]") => (3, Some(r"[\s\S]")),
            ('[', false) | (']', true) => {
                in_class = !in_class;
                (1, None)
            }
            ('.', false) => (1, Some(r"[^\n\r\u2028\u2029]")),
            // Classes neither nest nor combine.
            ('[', true) => (1, Some(r"\[")),
            ('&', true) => (1, Some(r"\&")),
            ('~', true) => (1, Some(r"\~")),
            _ => (letter.len_utf8(), None),
        };
        translated.push_str(piece.unwrap_or(&rest[..taken]));
        rest = &rest[taken..];
    }
    translated
}

/// Digits and words are ASCII only.
fn escape(letter: char, in_class: bool) -> Option<&'static str> {
    Some(match letter {
        'd' => "[0-9]",
        'D' => "[^0-9]",
        'w' => "[0-9A-Za-z_]",
        'W' => "[^0-9A-Za-z_]",
        'b' if in_class => r"\x08",
        'b' => r"(?-u:\b)",
        'B' => r"(?-u:\B)",
        '<' => "<",
        '>' => ">",
        _ => return None,
    })
}
