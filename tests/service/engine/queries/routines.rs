//! A function of constants is worked out before the database sees it. Given the same values from a row,
//! the database must come to the same answer.

use serde_json::Value;

use super::cases::server;
use crate::harness::Client;

const INTEGERS: &[&str] = &["0", "-7", "3", "32768", "9223372036854775807", "-9223372036854775808"];
const DECIMALS: &[&str] =
    &["0.1", "-2.5", "0.49999999999999994", "0.000000000000000000003", "100000000000000000000000.0"];
const DOUBLES: &[&str] = &["0e0", "2.5e0", "-1.5e-7", "4611686018427387904e0", "1.7e308", "-5e-324", "INF", "NaN"];
const DURATIONS: &[&str] =
    &["duration'PT0S'", "duration'-P1DT2H3M4.05S'", "duration'PT0.0001S'", "duration'P99999999D'"];
const INSTANTS: &[&str] = &["2024-02-29T23:59:59.999Z", "1969-12-31T23:59:59.9999Z", "-0001-03-01T00:00:00Z"];
const TEXTS: &[&str] = &["''", "'a'", "'%02'", "'a%00%01%00b%01'", "'%00'", "'%C2%85 ΟΔΟΣ İß😀a%E2%80%A8'"];
const TYPES: &[&str] = &[
    "Boolean",
    "Int16",
    "Int32",
    "Int64",
    "Decimal",
    "Double",
    "String",
    "DateTimeOffset",
    "Date",
    "TimeOfDay",
    "Duration",
    "Guid",
];

/// The value, or the error's message without its position.
fn outcome(client: &Client, expression: &str) -> Result<Value, String> {
    let reply = client.get(&format!("Results(1)?$compute={expression} as X&$select=X"));
    match reply.status {
        200 => Ok(reply.json()["X"].clone()),
        // A divisor that is plainly zero is refused beforehand, and so in the present tense.
        400 => {
            let message = reply.json()["error"]["message"].as_str().unwrap().replace(" was divided", " is divided");
            Err(message.rsplit("$compute: ").next().unwrap().to_owned())
        }
        _ => panic!("{expression}: {}", reply.text()),
    }
}

/// In each form, `#` stands for every one of `first`, and `@` for every one of `second`.
fn agree(forms: &[impl AsRef<str>], first: &[&str], second: &[&str]) {
    let server = server(&[]);
    let (client, mut faults) = (server.admin(), Vec::new());
    for form in forms.iter().map(AsRef::as_ref) {
        let second = if form.contains('@') { second } else { &[""] };
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            let constant = form.replace('#', a).replace('@', b);
            let from_row = form.replace('#', &format!("case(ID eq 1 : {a})")).replace('@', b);
            let (expected, found) = (outcome(&client, &constant), outcome(&client, &from_row));
            assert!(!expected.as_ref().is_err_and(|message| message.contains("Expected")), "{constant}: {expected:?}");
            if expected != found {
                faults.push(format!("{from_row}: expected {expected:?}, got {found:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn casts() -> Vec<String> {
    TYPES.iter().map(|name| format!("cast(#,Edm.{name})")).collect()
}

#[test]
fn arithmetic_agrees() {
    let numbers = [INTEGERS, DECIMALS, DOUBLES].concat();
    let operators = ["add", "sub", "mul", "div", "divby", "mod", "lt"].map(|name| format!("# {name} @"));
    let others = ["0", "-1", "0.3", "0.000000000000000000007", "-1.7e308", "3e-300"];
    agree(
        &[&operators[..], &["@ div #", "@ mod #", "round(#)", "floor(#)", "ceiling(#)"].map(String::from)].concat(),
        &numbers,
        &others,
    );
}

#[test]
fn times_agree() {
    let parts = ["year", "month", "day", "hour", "minute", "second", "fractionalseconds", "date", "time"];
    agree(&parts.map(|part| format!("{part}(# add @)")), INSTANTS, DURATIONS);
    agree(&["# mul @", "@ mul #", "# div @", "totalseconds(#)"], DURATIONS, &["3", "-0.5", "1.5e0", "1e300"]);
}

#[test]
fn text_functions_agree() {
    let of_two = ["concat", "contains", "startswith", "endswith", "indexof"].map(|name| format!("{name}(#,@)"));
    let others = ["length(#)", "tolower(#)", "toupper(#)", "trim(#)", "replace(#,@,'%01-')", "substring(#,-3,2)"];
    agree(&[&of_two[..], &others.map(String::from)].concat(), TEXTS, TEXTS);
    agree(&["substring('a%00😀bc',#,@)"], INTEGERS, &["0", "2", "9223372036854775807"]);
}

#[test]
fn casts_of_values_agree() {
    let others = ["true", "2024-02-29", "23:59:59.05", "01234567-89ab-cdef-0123-456789abcdef"];
    agree(&casts(), &[INTEGERS, DECIMALS, DOUBLES, DURATIONS, INSTANTS, &others].concat(), &[]);
}

#[test]
fn casts_of_texts_agree() {
    let texts = "TRUE|%2B007| 1|1.|12.00|1.5|32768|1e3|1e17|1e999|1e-999|9223372036854775808|-INF|NaN|inf|١|2023-02-29|\
        0000-02-29|-0044-03-15|2024-13-01|2024-05-01t12:30|2024-05-01T23:59:60-02:30|2024-05-01T12:30:00.0000001Z|\
        2024-05-01T12:30%2B24:00|24:00|12:30:05.25|P|PT|P1DT|-p1dt2h3m4.5s|PT0.0000000001S|P18446744073709551616D|\
        01234567-89AB-cdef-0123-456789abcdef|";
    let texts: Vec<String> = texts.split('|').map(|text| format!("'{text}'")).collect();
    agree(&casts(), &texts.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
}

#[test]
fn patterns_agree() {
    let texts = ["''", "'a1'", "'É é'", "'a%0Ab'", "'Ab-[]'", "'%00%C2%A0'"];
    let plain = [
        "''",
        "'^.*$'",
        r"'^\w\d$'",
        r"'\bé'",
        r"'a\B'",
        r"'[\W][^\D]?\s'",
        r"'^[\S]%2B$'",
        "'[]'",
        "'a[^]b'",
        "'[a[]]'",
        r"'\x41b'",
        r"'^\x00'",
        "'(?<n>a|É)(?:1| )'",
        "'(?i)é '",
        r"'-\[\]$'",
    ];
    agree(
        &["matchesPattern(#,@)"],
        &texts,
        &[&plain[..], &[r"'\p{Lu}'", "'^.{2,300}$'", "'(?m)^b'", "'a{256,}|É'"]].concat(),
    );
    agree(&["matchesPattern(@,#)"], &plain, &texts);
}
