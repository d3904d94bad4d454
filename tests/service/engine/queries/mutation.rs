//! The cases' URLs, cut up and spliced. Whatever comes of it is answered or refused, and never a 500.

use fastrand::Rng;

use super::{case_file, cases};

const REQUESTS: usize = 6_000;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", ",", ";", "/", "'", "\"", "&", "=", ":", "[", "]", "*", "-", " ", "%", "%00", "%FF", "😀", "null", "true",
    "''", "NaN", "INF", "0", "-1", "0.1", "1e308", "1e-320", "9223372036854775807", "-9223372036854775808",
    "79228162514264337593543950335", "0001-01-01", "9999-12-31T23:59:59.9999999-23:59", "duration'P9999999999999999D'",
    "$it", "$this", "$root", "$count", "$ref", "$value", "@a", "Answers/$count", "Group/ParentGroup", "identity",
];

/// Words, numbers and single marks.
fn tokens(url: &str) -> Vec<&str> {
    let is_word = |letter: char| letter.is_alphanumeric() || "$@.%'".contains(letter);
    let mut tokens = Vec::new();
    let mut rest = url;
    while let Some(first) = rest.chars().next() {
        let end = if is_word(first) { rest.find(|letter| !is_word(letter)) } else { Some(first.len_utf8()) };
        let (token, after) = rest.split_at(end.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after;
    }
    tokens
}

/// Most changes keep the text parsable, so that it reaches the binder and the database.
fn mutate(rng: &mut Rng, url: &str, other: &str) -> String {
    let (mut own, donor) = (tokens(url), tokens(other));
    let kind = |token: &str| token.chars().next().map(|first| (first.is_uppercase(), first.is_lowercase()));
    let is_value = |token: &str| token.starts_with(|first: char| first.is_uppercase() || first.is_ascii_digit());
    let at = rng.usize(1.min(own.len() - 1)..own.len());
    let piece = PIECES[rng.usize(..PIECES.len())];
    match (rng.u8(..10), other.split_once('?')) {
        (0, _) if own.len() > 1 => drop(own.remove(at)),
        (1, _) => own.insert(at, piece),
        (2 | 3, Some((_, options))) => match options.strip_prefix("$apply=") {
            Some(steps) if url.contains("$apply=") => own.extend(["/", steps]),
            _ => own.extend([if url.contains('?') { "&" } else { "?" }, options]),
        },
        (4..=6, _) => {
            let values: Vec<usize> = (1..own.len()).filter(|at| is_value(own[*at])).collect();
            own[rng.choice(values).unwrap_or(at)] = piece;
        }
        _ => {
            let words: Vec<usize> = (0..own.len()).filter(|at| own[*at].starts_with(char::is_alphabetic)).collect();
            let at = rng.choice(words).unwrap_or(at);
            let alike: Vec<&str> = donor.into_iter().filter(|token| kind(token) == kind(own[at])).collect();
            own[at] = rng.choice(alike).unwrap_or(piece);
        }
    }
    own.concat()
}

#[test]
fn no_mutated_query_is_our_fault() {
    let cases = case_file::read_all(&case_file::folder()).unwrap();
    let server = cases::server(&["--page-size", "3", "--legacy-page-size", "3"]);
    let mut rng = super::rng(0);
    let (mut answered, mut faults) = (0, Vec::new());
    for _ in 0..REQUESTS {
        let index = rng.usize(..cases.len());
        let mut url = cases[index].url.clone();
        for _ in 0..rng.usize(1..=2) {
            // A neighbour is likely to use the same set and options.
            let near = (index + rng.usize(..20)) % cases.len();
            let other = if rng.bool() { near } else { rng.usize(..cases.len()) };
            url = mutate(&mut rng, &url, &cases[other].url);
        }
        let client = cases::client(&server, &cases[index]);
        let reply = client.get(&format!("{}{url}", client.root));
        answered += usize::from(reply.status == 200);
        if reply.status >= 500 && reply.status != 501 {
            faults.push(format!("{} from {}{url}", reply.status, client.root));
        }
    }
    assert!(faults.is_empty(), "{}\n{:.4000}", faults.join("\n"), server.log());
    assert!(answered > REQUESTS / 10, "only {answered} mutations got as far as the database");
}
