//! Tests on random text, seeded so that a failure repeats.

use std::collections::BTreeSet;

use fastrand::Rng;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::abnf::Grammar;
use super::{V2, V3, V4};
use crate::base::{Code, Error};
use crate::engine::syntax::{self, Options, options, path};

const STARTS: [&str; 2] = ["resource-path", "query"];
const ROUNDS: usize = 2000;

/// Whether the sentence broke one of the rules that ABNF cannot state.
fn is_beyond_abnf(error: &Error) -> bool {
    let is_time_in_case = error.message.ends_with("Expected ')', but found ':'.");
    is_time_in_case || error.message.ends_with("more than once.") || error.code == Code::InvalidValue
}

#[test]
fn every_rule_is_defined_and_reachable() {
    for settings in [V2, V3, V4] {
        let grammar = Grammar::of(settings.version);
        let reached = grammar.reachable(&STARTS);
        let unreachable: Vec<_> = grammar.own.iter().filter(|rule| !reached.contains(*rule)).collect();
        assert!(unreachable.is_empty(), "{settings:?} never uses {unreachable:?}");
    }
}

#[test]
fn sentences_of_the_grammar_parse() {
    for settings in [V2, V3, V4] {
        let (grammar, mut rng, mut used) = (Grammar::of(settings.version), Rng::with_seed(1), BTreeSet::new());
        for _ in 0..ROUNDS {
            let [raw_path, query] = STARTS.map(|start| grammar.sentence(start, &mut rng, &mut used));
            // Few whole queries get as far as the rarer literals.
            let filter = format!("$filter={}", grammar.sentence("expression", &mut rng, &mut used));
            let queries = [&query, &filter].map(|query| (query, options(query, settings).err()));
            for (text, error) in queries.into_iter().chain([(&raw_path, path(&raw_path, settings).err())]) {
                assert!(error.as_ref().is_none_or(is_beyond_abnf), "{settings:?} refused {text:?}: {error:?}");
            }
        }
        let reachable = grammar.reachable(&STARTS);
        assert_eq!(reachable.difference(&used).next(), None, "no sentence of {settings:?} used this rule");
    }
}

/// The tree without its positions, and without the wording of what is unsupported.
fn shape(options: &Options) -> String {
    let text = format!("{options:?}");
    let without = |text: &str, start, end| -> String {
        text.split(start)
            .enumerate()
            .map(|(at, part)| if at == 0 { part } else { part.split_once(end).unwrap().1 })
            .collect()
    };
    without(&without(&text, "Span { source", " }"), "feature: ", ", span")
}

#[test]
fn printed_options_parse_to_the_same_tree() {
    let (grammar, mut rng) = (Grammar::of(V4.version), Rng::with_seed(2));
    for _ in 0..ROUNDS {
        let query = grammar.sentence("expand-option", &mut rng, &mut BTreeSet::new());
        let Ok(tree) = options(&query, V4) else { continue };
        let encode =
            |(name, value): &(String, String)| format!("{name}={}", utf8_percent_encode(value, NON_ALPHANUMERIC));
        let pairs = tree.pairs();
        let printed = pairs.iter().map(encode).collect::<Vec<_>>().join("&");
        let again = options(&printed, V4).unwrap_or_else(|error| panic!("{query:?} printed as {pairs:?}: {error}"));
        assert_eq!(shape(&tree), shape(&again), "{query:?} printed as {pairs:?}");
    }
}

fn mutate(text: &str, rng: &mut Rng) -> String {
    const PIECES: [&str; 24] = [
        "(",
        ")",
        "'",
        "\"",
        "[",
        "{",
        "/",
        ",",
        ";",
        ":",
        "=",
        "&",
        "$",
        "@",
        "-",
        "+",
        " ",
        ".",
        "%",
        "%FF",
        "é",
        "\\u",
        "99999999999999999999",
        " not ",
    ];
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=chars.len());
        let end = chars.len().min(at + rng.usize(..3));
        match rng.u8(..8) {
            0 => chars.truncate(at),
            1 => chars.insert(at, rng.char(..)),
            2 => drop(chars.drain(at..end)),
            _ => drop(chars.splice(at..end, rng.choice(PIECES).unwrap().chars())),
        }
    }
    chars.into_iter().collect()
}

#[test]
fn no_text_causes_a_panic() {
    const BODIES: [&str; 5] = ["date", "time", "duration", "guid", "numeral"];
    let mut rng = Rng::with_seed(3);
    for settings in [V2, V3, V4] {
        let grammar = Grammar::of(settings.version);
        for _ in 0..ROUNDS {
            let start = rng.choice([STARTS[0], STARTS[1], STARTS[1], "expression"]).unwrap();
            let start = if rng.u8(..5) == 0 { rng.choice(BODIES).unwrap() } else { start };
            let text = match rng.u8(..10) {
                0 => (0..rng.usize(..30)).map(|_| rng.char('\0'..'\u{100}')).collect(),
                _ => mutate(&grammar.sentence(start, &mut rng, &mut BTreeSet::new()), &mut rng),
            };
            let errors = [
                path(&text, settings).err(),
                options(&text, settings).map(|options| options.pairs()).err(),
                syntax::expression(&text, "$filter", settings).map(|expr| expr.to_string()).err(),
            ];
            for error in errors.iter().flatten() {
                assert!(error.position.unwrap_or(0) as usize <= text.chars().count(), "{text:?}: {error}");
                assert!(!error.message.ends_with("not valid OData."), "{text:?} has no message of its own");
            }
            syntax::system_option(&text, settings.version);
            for read in
                [syntax::date_time, syntax::date, syntax::time_of_day, syntax::duration, syntax::guid, syntax::number]
            {
                read(&text);
            }
        }
    }
}
