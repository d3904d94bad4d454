//! Plays the files in `tests/cases` against a server.

use serde_json::Value;

use super::case_file::{self, Case, Check};
use super::pages;
use crate::harness::{Client, Folder, Reply, Server};

/// A server that holds the cases' data.
pub fn server(settings: &[&str]) -> Server {
    let server = Server::start(Folder::with_tenant(), &[&["serve"], settings].concat());
    let ann = server.user("ann", "participant").id.to_string();
    let mut sheets = case_file::files(&case_file::folder().join("data"), "csv").unwrap();
    sheets.iter_mut().for_each(|(_, text)| *text = text.replace("{ann}", &ann));
    let sheets: Vec<_> = sheets.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    server.folder.import(&sheets).ok();
    server
}

pub fn client(server: &Server, case: &Case) -> Client {
    server.user(&case.user, if case.user == "ann" { "participant" } else { &case.user }).on(&case.root)
}

fn failures(server: &Server, cases: &[Case]) -> Vec<String> {
    let failure = |case| play(server, case).err().map(|fault| format!("{}: {}\n    {fault}", case.place, case.url));
    cases.iter().filter_map(failure).collect()
}

fn play(server: &Server, case: &Case) -> Result<(), String> {
    let client = client(server, case);
    let reply = client.get(&case.url);
    if reply.status != case.status {
        return Err(format!("expected {}, got {} {:.400}", case.status, reply.status, reply.text()));
    }
    case.checks.iter().try_for_each(|check| verify(&client, case, &reply, check))
}

fn verify(client: &Client, case: &Case, reply: &Reply, check: &Check) -> Result<(), String> {
    let whole = || pages::whole(client, reply);
    let error = || reply.json().as_object().and_then(|body| body.values().next().cloned()).unwrap_or_default();
    let (expected, found) = match check {
        Check::Status => return Ok(()),
        Check::Each(path, values) => {
            let rows = pages::rows(&whole()?).ok_or("the reply is not a collection")?.clone();
            (values.clone(), pick(&rows.into(), path)?)
        }
        Check::Has(path, value) => (value.clone(), pick(&whole()?, path)?),
        Check::Is(value) if case.is_expression => (value.clone(), pick(&whole()?, "X")?),
        Check::Is(value) => {
            let document = whole()?;
            (value.clone(), without_annotations(pages::rows(&document).cloned().map_or(document, Value::from)))
        }
        Check::Text(text) => (text.as_str().into(), reply.text().into()),
        Check::Code(code) => (code.as_str().into(), pick(&error(), "code")?),
        Check::At(position) => ((*position).into(), pick(&error(), "innererror/position")?),
        Check::Says(text) => {
            let message = &error()["message"];
            match message.get("value").unwrap_or(message).as_str() {
                Some(message) if message.contains(text) => return Ok(()),
                _ => return Err(format!("expected {message} to say: {text}")),
            }
        }
    };
    if expected == found { Ok(()) } else { Err(format!("expected {expected}, got {found}")) }
}

/// A member that is missing is a failure, and not a null.
fn pick(value: &Value, path: &str) -> Result<Value, String> {
    let (name, rest) = path.split_once('/').unwrap_or((path, ""));
    match value {
        _ if path.is_empty() || value.is_null() => Ok(value.clone()),
        Value::Array(items) => items.iter().map(|item| pick(item, path)).collect(),
        _ => pick(value.get(name).ok_or_else(|| format!("no {name} in {value}"))?, rest),
    }
}

fn without_annotations(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_annotations).collect(),
        Value::Object(members) => {
            let kept = members.into_iter().filter(|(name, _)| !name.contains("odata.") || name.ends_with(".count"));
            kept.map(|(name, member)| (name, without_annotations(member))).collect()
        }
        _ => value,
    }
}

fn all_hold(settings: &[&str]) {
    let cases = case_file::read_all(&case_file::folder()).unwrap();
    let failures = failures(&server(settings), &cases);
    assert!(failures.is_empty(), "{} of {} cases failed:\n{}", failures.len(), cases.len(), failures.join("\n"));
}

#[test]
fn every_case_holds() {
    all_hold(&[]);
}

#[test]
fn every_case_holds_across_pages_of_one_row() {
    all_hold(&["--page-size", "1", "--legacy-page-size", "1"]);
}

#[test]
fn conditions_that_could_fail_may_be_as_long_and_as_deep_as_any() {
    let server = server(&[]);
    let long = (0..1_000).map(|number| format!("ID add 1 eq {}", number + 6)).collect::<Vec<_>>().join(" or ");
    let deep = (0..30).fold("ID gt 4".to_owned(), |inner, _| format!("ID mul 2 eq 0 or (ID add 1 gt 1 and ({inner}))"));
    for filter in [long, deep] {
        assert_eq!(server.admin().get(&format!("Results/$count?$filter={filter}")).expect(200).text(), "2");
    }
}

#[test]
fn each_kind_of_check_can_fail_and_names_its_line() {
    let wrong = [
        ("GET Groups?$top=2", "each ID: 2, 1"),
        ("GET Groups?$top=1", "each Missing: null"),
        ("GET Groups", "none"),
        ("GET Groups(1)", "has ID: 2"),
        ("GET Groups(1)", r#"is {"ID": 1}"#),
        ("EVAL 1", "is null"),
        ("GET Groups/$count", "text 0"),
        ("GET Groups", "status 204"),
        ("GET Groups?$top=x", "error 400 UnknownName"),
        ("GET Groups?$top=x", "error 400 SyntaxError\n  at 1"),
        ("GET Groups?$top=x", "error 400 SyntaxError\n  says nothing of the kind"),
    ];
    let server = server(&[]);
    for (request, check) in wrong {
        let cases = case_file::parse("wrong.cases", &format!("# A comment.\n{request}\n  {check}")).unwrap();
        let failures = failures(&server, &cases);
        assert!(matches!(&failures[..], [only] if only.starts_with("wrong.cases:2: ")), "{check}: {failures:?}");
    }
}

#[test]
fn cases_that_would_test_nothing_are_refused() {
    let refusal = |text| case_file::parse("a.cases", text).err().unwrap();
    assert_eq!(refusal("# Only a comment."), "a.cases has no cases");
    assert_eq!(refusal("GET Groups\nGET Results\n  none"), "a.cases:1: the request has no check");
    assert_eq!(refusal("GET Groups\n  eahc ID: 1"), "a.cases:2: cannot read this check");
    assert!(case_file::read_all(Folder::empty().path()).err().unwrap().ends_with("has no .cases files"));
}
