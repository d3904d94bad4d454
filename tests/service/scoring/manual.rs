//! Runs the shell blocks of `docs/scoring.md` against a demo, with just enough of a shell and of curl.

use std::collections::HashMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use regex::Regex;

use crate::harness::{Client, PASSWORD, Server};

const MANUAL: &str = include_str!("../../../docs/scoring.md");

/// Splits a command into words, minding quotes, backslashes and `$NAME`.
fn words(command: &str, variables: &HashMap<String, String>) -> Vec<String> {
    let (mut words, mut quote, mut letters) = (vec![String::new()], None, command.chars().peekable());
    while let Some(letter) = letters.next() {
        let word = words.last_mut().unwrap();
        match (quote, letter) {
            (None, '\'' | '"') => quote = Some(letter),
            (Some(open), _) if letter == open => quote = None,
            (None, ' ') => words.push(String::new()),
            (None, _) if "$\\()&|;<>*".contains(letter) => {
                panic!("a shell would not take {letter} as it is: {command}")
            }
            (Some('"'), '\\') => word.extend(letters.next()),
            (Some('"'), '$') => {
                let name: String = std::iter::from_fn(|| letters.next_if(char::is_ascii_alphabetic)).collect();
                word.push_str(variables.get(&name).unwrap_or_else(|| panic!("${name} is not set: {command}")));
            }
            _ => word.push(letter),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Returns what curl would print.
fn curl(client: &Client, words: &[String]) -> String {
    let (mut client, mut method, mut url, mut body) = (client.clone(), None, "", None);
    let (mut headers, mut query, mut ending, mut shows_body) = (Vec::new(), Vec::new(), "", true);
    let mut rest = words.iter().map(String::as_str);
    assert_eq!(rest.next(), Some("curl"));
    while let Some(word) = rest.next() {
        let mut value = || rest.next().unwrap();
        match word {
            "-s" | "-sG" => {}
            "-u" => client = value().split_once(':').map(|(name, password)| client.basic(name, password)).unwrap(),
            "-X" => method = Some(value()),
            "-H" => headers.push(value().split_once(": ").unwrap()),
            "-w" => ending = value(),
            "-o" => shows_body = value() != "/dev/null",
            "--json" => body = Some(value()),
            "--data-urlencode" if words[1] == "-sG" => {
                let (name, text) = value().split_once('=').unwrap();
                query.push(format!("{name}={}", utf8_percent_encode(text, NON_ALPHANUMERIC)));
            }
            _ if word.starts_with("http://") && !word.contains(' ') => url = word,
            _ => panic!("this test does not know curl's {word}"),
        }
    }
    let url = if query.is_empty() { url.to_owned() } else { format!("{url}?{}", query.join("&")) };
    let mut request = client.request(method.unwrap_or(if body.is_some() { "POST" } else { "GET" }), &url);
    request = headers.into_iter().fold(request, |request, (name, value)| request.header(name, value));
    let reply = body.into_iter().fold(request, |request, body| request.body("application/json", body)).send();
    let ending = ending.replace("%{http_code}", &reply.status.to_string());
    let ending = ending.replace("%header{etag}", reply.header("etag").unwrap_or_default());
    if shows_body { reply.text() + &ending } else { ending }
}

#[test]
fn every_call_in_the_manual_prints_what_the_manual_shows() {
    let server = Server::demo();
    let mut variables = HashMap::from([
        ("HOST".to_owned(), format!("http://{}", server.address)),
        ("ADMIN".to_owned(), format!("admin:{PASSWORD}")),
        ("SCORER".to_owned(), format!("scorer:{PASSWORD}")),
    ]);
    server.admin();
    server.role("scorer");
    let blocks = MANUAL.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let script = blocks.collect::<String>().replace("\\\n", "").replace("\n  ", " ");
    let (mut lines, mut calls) = (script.lines().filter(|line| !line.is_empty()), 0);
    let assignment = Regex::new(r"^([A-Z]+)=(?:\$\((.*)\)|(.*))$").unwrap();
    while let Some(line) = lines.next() {
        calls += usize::from(line.contains("curl -s"));
        if let Some(parts) = assignment.captures(line) {
            let value = match parts.get(2) {
                Some(command) => curl(&server.anonymous(), &words(command.as_str(), &variables)),
                None => words(&parts[3], &variables).concat(),
            };
            // The first three stand for what the reader's own demo printed.
            variables.entry(parts[1].to_owned()).or_insert(value);
            continue;
        }
        let printed = curl(&server.anonymous(), &words(line, &variables));
        let shown =
            lines.next().and_then(|line| line.strip_prefix("# ")).unwrap_or_else(|| panic!("no output after {line}"));
        let pattern = shown.split('…').map(regex::escape).collect::<Vec<_>>().join(".*");
        assert!(
            Regex::new(&format!("(?s)^{pattern}$")).unwrap().is_match(&printed),
            "{line}\nprinted {printed}\nand not {shown}"
        );
    }
    assert!(calls > 0);
    assert_eq!(calls, MANUAL.matches("curl -").count(), "a call is outside the shell blocks");
}
