//! Reads the files in `tests/cases`, whose README gives the format.

use std::path::{Path, PathBuf};

use serde_json::Value;

pub struct Case {
    /// File and line.
    pub place: String,
    pub user: String,
    pub root: String,
    pub url: String,
    /// Written with `EVAL`, so `is` speaks of the computed property.
    pub is_expression: bool,
    pub status: u16,
    pub checks: Vec<Check>,
}

pub enum Check {
    Each(String, Value),
    Has(String, Value),
    Is(Value),
    Text(String),
    Status,
    Code(String),
    At(u64),
    Says(String),
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

/// The name and text of each file with this extension, of which there must be one.
pub fn files(folder: &Path, extension: &str) -> Result<Vec<(String, String)>, String> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read_to_string(&path).unwrap()))
        .collect();
    files.sort();
    if files.is_empty() { Err(format!("{} has no .{extension} files", folder.display())) } else { Ok(files) }
}

pub fn read_all(folder: &Path) -> Result<Vec<Case>, String> {
    let mut cases = Vec::new();
    for (name, text) in files(folder, "cases")? {
        cases.extend(parse(&name, &text)?);
    }
    Ok(cases)
}

pub fn parse(file: &str, text: &str) -> Result<Vec<Case>, String> {
    let (mut user, mut root) = ("admin", "odata");
    let mut cases: Vec<Case> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let place = format!("{file}:{number}");
        let (word, rest) = line.trim_start().split_once(' ').unwrap_or((line.trim_start(), ""));
        match word {
            "" | "#" => {}
            "as" => (user, root) = rest.split_once(" on ").ok_or(format!("{place}: expected 'as USER on ROOT'"))?,
            "GET" | "EVAL" => {
                let is_expression = word == "EVAL";
                let url = if is_expression { format!("Results(1)?$compute={rest} as X") } else { rest.to_owned() };
                let (user, root) = (user.to_owned(), root.to_owned());
                cases.push(Case { place, user, root, url, is_expression, status: 200, checks: Vec::new() });
            }
            _ => {
                let case = cases.last_mut().ok_or(format!("{place}: expected a request"))?;
                let check = check(word, rest, &mut case.status).ok_or(format!("{place}: cannot read this check"))?;
                case.checks.push(check);
            }
        }
    }
    match cases.iter().find(|case| case.checks.is_empty()) {
        Some(case) => Err(format!("{}: the request has no check", case.place)),
        None if cases.is_empty() => Err(format!("{file} has no cases")),
        None => Ok(cases),
    }
}

fn check(word: &str, rest: &str, status: &mut u16) -> Option<Check> {
    let json = |text: &str| serde_json::from_str(text).ok();
    Some(match (word, rest.split_once(": ")) {
        ("each", Some((path, values))) => Check::Each(path.to_owned(), json(&format!("[{values}]"))?),
        ("has", Some((path, value))) => Check::Has(path.to_owned(), json(value)?),
        ("none", _) => Check::Is(json("[]")?),
        ("is", _) => Check::Is(json(rest)?),
        ("text", _) => Check::Text(rest.to_owned()),
        ("at", _) => Check::At(rest.parse().ok()?),
        ("says", _) if !rest.is_empty() => Check::Says(rest.to_owned()),
        ("status", _) => {
            *status = rest.parse().ok()?;
            Check::Status
        }
        ("error", _) => {
            let (number, code) = rest.split_once(' ')?;
            *status = number.parse().ok()?;
            Check::Code(code.to_owned())
        }
        _ => return None,
    })
}
