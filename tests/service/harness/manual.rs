//! Runs the shell blocks of a manual, with just enough of a shell, of curl and of jq.

use std::collections::HashMap;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use regex::Regex;

use super::{Client, PASSWORD, Server};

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

/// Returns what a call to curl prints, which may be piped to `jq -r` with a path.
fn run(server: &Server, command: &str, variables: &HashMap<String, String>) -> String {
    let Some((call, field)) = command.split_once(" | jq -r ") else {
        return curl(&server.anonymous(), &words(command, variables));
    };
    let printed = run(server, call, variables);
    let reply: serde_json::Value = serde_json::from_str(&printed).unwrap_or_default();
    let pointer = field.replace(['.', '['], "/").replace(['\'', ']'], "");
    let found = reply.pointer(&pointer).filter(|found| found.is_string() || found.is_number());
    let found = found.unwrap_or_else(|| panic!("{call}\nprinted no {field}: {printed}"));
    found.as_str().map_or_else(|| found.to_string(), str::to_owned)
}

/// Checks that each call prints what the comment after it shows. `users` has, for each variable that
/// the reader fills with credentials, the name and the role of a user to make.
pub fn follow_manual(manual: &str, server: &Server, users: &[(&str, &str, &str)]) {
    let mut given = HashMap::from([("HOST".to_owned(), format!("http://{}", server.address))]);
    for (variable, name, role) in users {
        server.user(name, role);
        given.insert((*variable).to_owned(), format!("{name}:{PASSWORD}"));
    }
    let mut variables = given.clone();
    let blocks = manual.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let script = blocks.collect::<String>().replace("\\\n", "").replace("\n  ", " ");
    let (mut lines, mut calls) = (script.lines().filter(|line| !line.is_empty()), 0);
    let assignment = Regex::new(r"^([A-Z]+)=(?:\$\((.*)\)|(.*))$").unwrap();
    while let Some(line) = lines.next() {
        calls += usize::from(line.contains("curl -s"));
        if let Some(parts) = assignment.captures(line) {
            let value = match parts.get(2) {
                Some(command) => run(server, command.as_str(), &variables),
                None => words(&parts[3], &variables).concat(),
            };
            variables.insert(parts[1].to_owned(), given.get(&parts[1]).cloned().unwrap_or(value));
            continue;
        }
        let printed = run(server, line, &variables);
        let shown =
            lines.next().and_then(|line| line.strip_prefix("# ")).unwrap_or_else(|| panic!("no output after {line}"));
        let pattern = shown.split('…').map(regex::escape).collect::<Vec<_>>().join(".*");
        assert!(
            Regex::new(&format!("(?s)^{pattern}$")).unwrap().is_match(&printed),
            "{line}\nprinted {printed}\nand not {shown}"
        );
    }
    assert!(calls > 0);
    assert_eq!(calls, manual.matches("curl -").count(), "a call is outside the shell blocks");
}
