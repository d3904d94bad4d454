//! `POST /rest/{tenant}/intake`.

use super::*;
use crate::harness::{Client, Reply};

fn post(client: &Client, query: &str, sheet: impl Into<Vec<u8>>) -> Reply {
    client.on("rest").request("POST", &format!("intake?{query}")).body("text/csv", sheet).send()
}

#[test]
fn an_admin_rehearses_and_then_takes_in_a_sheet() {
    let server = Server::empty();
    let query = "assessment=Water&max-score=5&ignore=Name&ignore=Class&group=";
    let mut rehearsed = post(&server.admin(), &format!("{query}&dry-run=true"), PER_PARTICIPANT).expect(200).json();
    assert_eq!(counts(&server), [0; 7]);
    let taken = post(&server.admin(), &format!("{query}&dry-run=false"), PER_PARTICIPANT).expect(200).json();
    assert_eq!(counts(&server), [1, 1, 0, 2, 3, 6, 5]);
    assert_eq!(std::mem::replace(&mut rehearsed["dryRun"], false.into()), true);
    // A dry run reserves no ids.
    rehearsed["assessments"][0]["id"] = server.admin().rows("Assessments")[0]["ID"].clone();
    rehearsed["rubric"]["id"] = server.admin().rows("Rubrics")[0]["ID"].clone();
    assert_eq!(rehearsed, taken);
    let added =
        json!({ "assessments": 1, "rubrics": 1, "groups": 0, "questions": 2, "results": 3, "answers": 6, "tasks": 5 });
    assert_eq!((&taken["added"], &taken["emptyAnswers"]), (&added, &json!(1)));
    assert_eq!(taken["columns"][2], json!({ "heading": "Name", "takenFor": "ignored" }));

    let partial = post(&server.admin(), "assessment=Air&max-score=5", "Name,Item,Text\na,Q1,x\na,Q2,y\nb,Q1,z\n");
    assert_has(partial.expect(200).json()["remarks"][0].as_str().unwrap(), &["no row for some question", ": 1."]);
}

#[test]
fn a_large_workbook_can_be_the_body() {
    let (server, mut random) = (Server::empty(), fastrand::Rng::with_seed(9));
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["Student", "Essay"]).unwrap();
    let essays: Vec<String> = (0..20).map(|_| (0..30_000).map(|_| random.alphabetic()).collect()).collect();
    for (row, essay) in (1..).zip(&essays) {
        sheet.write(row, 0, row).unwrap().write(row, 1, essay).unwrap();
    }
    post(&server.admin(), "assessment=Essays&max-score=5", workbook.save_to_buffer().unwrap()).expect(200);
    let last = server.admin().get("Answers(QuestionID=1,ResultID=20,BlockNumber=1,Occurrence=1)/$value");
    assert_eq!(last.text(), essays[19]);
}

#[test]
fn others_bad_parameters_and_bad_rows_are_refused() {
    let (server, good) = (Server::empty(), "assessment=Water&max-score=5");
    post(&server.anonymous(), good, PER_ANSWER).expect(401);
    for role in ["scorer", "participant", "compliance", "reporter"] {
        post(&server.role(role), good, PER_ANSWER).expect(403);
    }
    let reason = |query: &str, sheet: &str| {
        post(&server.admin(), query, sheet).expect(400).json()["reason"].as_str().unwrap().to_owned()
    };
    for (query, part) in [
        ("max-score=5", "--assessment"),
        ("assessment=Water&max-score=5&dryrun=true", "Did you mean 'dry-run'?"),
        ("assessment=Water&max-score=5&dry-run=perhaps", "true or false"),
        ("assessment=Water&max-score=0", "max-score"),
        ("assessment=Water&max-score=5&assessment=Air", "multiple times"),
        ("assessment=Water&max-score=5&data=elsewhere", "no parameter 'data'"),
    ] {
        assert_has(&reason(query, PER_ANSWER), &[part]);
    }
    assert_has(&reason(good, ""), &["The sheet"]);
    let faults = reason(good, "Student,Q1\ns1,a\n,b\ns1,c\n");
    assert_eq!(faults.lines().filter(|line| line.starts_with("The sheet, line ")).count(), 2, "{faults}");
    assert_eq!(counts(&server), [0; 7]);
}

#[test]
fn looking_ahead_for_the_order_of_dates_loses_no_row_of_a_large_body() {
    let server = Server::empty();
    let day = |row| if row == 99 { 13 } else { 1 };
    let rows: String = (0..100).map(|row| format!("s{row},{}/02/2026,{}\n", day(row), "word ".repeat(3_000))).collect();
    post(&server.admin(), "assessment=Essays&max-score=5", format!("Student,Date,Essay\n{rows}")).expect(200);
    let finished = (0..100).map(|row| json!([format!("2026-02-{:02}T00:00:00Z", day(row))]));
    assert_eq!(results(&server, &["WhenFinished"]), finished.collect::<Value>());
}
