//! `export`, and importing what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::contest::{Contest, accepted};
use crate::harness::demo::*;
use crate::harness::rows::{count, pick, pick_each};
use crate::harness::{Client, Folder, Server, background_writes};

const SETS: [&str; 12] = [
    "Groups",
    "Assessments",
    "Rubrics",
    "Dimensions",
    "Questions",
    "Results",
    "Answers",
    "ScoringTasks",
    "ScoringResults",
    "DimensionScores",
    "AnswerAuditLogs",
    "AuditEvents",
];

const AWKWARD: [&str; 14] = [
    "",
    " ",
    "  padded  ",
    "one\r\ntwo\rthree\nfour\r\n",
    "\n",
    "=SUM(A1:A9)",
    "'=1+1",
    "\"quoted\", and; more\tcolumns",
    "nul\0inside",
    "\u{feff}marked",
    "Ã© é 潮 🌊\u{a0}",
    "007",
    "5.54809E+13",
    "NULL",
];

fn answer_url(answer: &Value) -> String {
    let parts = ["QuestionID", "ResultID", "BlockNumber", "Occurrence"].map(|name| format!("{name}={}", answer[name]));
    format!("Answers({})", parts.join(","))
}

fn rows(admin: &Client, set: &str) -> Vec<Value> {
    let query = if set == "Groups" { "Groups?$expand=ParentGroup($select=ID)" } else { set };
    let mut rows = admin.rows(query);
    rows.iter_mut().for_each(|row| row.as_object_mut().unwrap().retain(|name, _| !name.starts_with('@')));
    rows
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut found, mut folders) = (BTreeMap::new(), vec![folder.to_owned()]);
    while let Some(next) = folders.pop() {
        for path in fs::read_dir(next).unwrap().map(|entry| entry.unwrap().path()) {
            match path.is_dir() {
                true => folders.push(path),
                false => drop(found.insert(path.strip_prefix(folder).unwrap().to_owned(), fs::read(&path).unwrap())),
            }
        }
    }
    found
}

fn imported(folder: &Path) -> Server {
    let copy = Server::empty();
    copy.folder.run(&["import", folder.to_str().unwrap()]).ok();
    copy
}

/// Compares what clients see of a tenant and of its copy, and then the two exports. Returns the copy.
fn round_trip(server: &Server) -> Server {
    let printed = server.folder.run(&["export", "out"]).ok();
    let copy = imported(&server.folder.path().join("out"));
    let (before, after) = (server.admin(), copy.admin());
    assert_eq!(printed.lines().count(), SETS.len(), "{printed}");
    for set in SETS {
        let (old, new) = (rows(&before, set), rows(&after, set));
        assert!(printed.lines().any(|line| line == format!("{set}: {} exported", old.len())), "{printed}");
        assert_eq!(old.len(), new.len(), "{set}");
        old.iter().zip(&new).for_each(|(old, new)| assert_eq!(old, new, "{set}"));
    }
    let questions = rows(&before, "Questions").into_iter().map(|question| format!("Questions({})", question["ID"]));
    for url in questions.chain(rows(&before, "Answers").iter().map(answer_url)) {
        let [old, new] = [&before, &after].map(|admin| admin.get(&format!("{url}/$value")));
        assert_eq!((old.status, old.header("content-type")), (new.status, new.header("content-type")), "{url}");
        assert!(old.bytes == new.bytes, "{url}");
    }
    copy.folder.run(&["export", "out"]).ok();
    assert!(files(&server.folder.path().join("out")) == files(&copy.folder.path().join("out")));
    copy
}

fn add_result(admin: &Client, name: Option<&str>, text: Option<&str>) -> String {
    let mut answer = json!({ "QuestionID": ESSAY_ID });
    text.into_iter().for_each(|text| answer["Text"] = text.into());
    let result =
        json!({ "AssessmentID": ASSESSMENT_ID, "ParticipantName": name, "LastName": name, "Answers": [answer] });
    let id = admin.post("Results", result).expect(201).json()["ID"].take();
    answer_url(&json!({ "QuestionID": ESSAY_ID, "ResultID": id, "BlockNumber": 1, "Occurrence": 1 }))
}

#[test]
fn the_demo_and_awkward_values_come_back_as_they_were() {
    let server = Server::demo();
    let admin = server.admin();
    for text in AWKWARD.map(Some).into_iter().chain([None]) {
        add_result(&admin, text, text);
    }
    let media: [(&str, &[u8]); 7] = [
        ("application/octet-stream", &[0xff, 0, 0xfe]),
        ("text/plain; charset=windows-1252", b"caf\xe9\r\n"),
        ("text/plain; charset=utf-8", b"\xc3("),
        ("text/html;\tcharset=utf-8", b"<p>"),
        ("image/png", b""),
        ("text/plain", b""),
        ("video/mp4", &[7; 600_000]),
    ];
    for (content_type, bytes) in media {
        let url = add_result(&admin, None, None);
        admin.request("PUT", &format!("{url}/$value")).body(content_type, bytes).send().expect(204);
    }
    add_result(&admin, None, Some(&"long wörds ".repeat(5_000)));
    let times = json!({ "WhenStarted": "0001-01-01T00:00:00Z", "WhenFinished": "2026-05-31T09:30:00.007Z" });
    admin.patch(RESULT, times).expect(204);
    admin.patch(DIMENSION, json!({ "Score": 0, "Comment": "" })).expect(204);
    save(&admin, 7).expect(204);
    set_status(&admin, TASK, 3);
    let nulls = json!({ "TotalScore": null, "MaxScore": null, "PercentageScore": null, "Status": null });
    admin.patch(RESULT, nulls).expect(204);
    let parent = admin.post("Groups", json!({ "Name": "" })).expect(201).json();
    let link = json!({ "ParentGroup@odata.bind": format!("Groups({})", parent["ID"]) });
    admin.patch(&format!("Groups({})", admin.rows("Groups")[0]["ID"]), link).expect(204);

    let copy = round_trip(&server);
    let admin = copy.admin();
    let totals = pick(&admin.read(RESULT), &["TotalScore", "MaxScore", "PercentageScore", "Status"]);
    assert_eq!(totals, json!([null, null, null, null]));
    assert_eq!(count(&admin, "Results?$filter=LastName eq ''"), 1);
}

#[test]
fn a_submitted_file_that_reached_scoring_comes_back_with_no_preview() {
    let contest = Contest::on(Server::demo(), json!({}));
    let marked = json!({ "questionId": ESSAY_ID, "assessmentId": ASSESSMENT_ID });
    contest.admin().change(&format!("evaluation/{}", contest.queue), marked);
    let [ann] = contest.entrants(["ann"]);
    // Both answers share one blob.
    (0..2).for_each(|_| _ = accepted(contest.alone(&ann)));

    let copy = round_trip(&contest.server);
    let answers = copy.admin().rows("Answers?$filter=Result/ParticipantName eq 'ann'");
    assert_eq!(pick_each(&answers, &["AnswerTruncated"]), json!([[null], [null]]));
    assert_eq!(copy.admin().get(&format!("{}/$value", answer_url(&answers[1]))).text(), "zymurgy by ann");
}

#[test]
fn a_row_that_is_longer_than_a_request_comes_back() {
    let server = Server::start(Folder::with_tenant(), &["serve", "--max-text-length", "10000000"]);
    let (admin, text) = (server.admin(), "x".repeat(9 << 20));
    admin.post("Assessments", json!({ "ID": 1, "Name": text })).expect(201);
    admin.patch("Assessments(1)", json!({ "Description": text })).expect(204);
    round_trip(&server);
}

#[test]
fn an_export_under_load_is_of_one_moment() {
    let server = Server::demo();
    let acknowledged = background_writes::during(&server, || server.folder.run(&["export", "out"]).ok());
    background_writes::assert_held(&imported(&server.folder.path().join("out")).admin(), &acknowledged);
}

#[test]
fn nothing_is_overwritten_and_a_failure_leaves_nothing() {
    let folder = Folder::with_tenant();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("used")).unwrap();
    fs::write(path("used/Results.csv"), "mine").unwrap();
    assert_refused(folder.run(&["export", "used"]), "not empty");
    assert_refused(folder.run(&["export", "used/Results.csv"]), "Not a directory");
    assert_refused(folder.run(&["export", "no/such"]), "No such file");
    assert_eq!(files(&path("used")), [("Results.csv".into(), b"mine".to_vec())].into());

    fs::create_dir(path("empty")).unwrap();
    folder.run(&["export", "empty/"]).ok();
    assert_eq!(files(&path("empty")).len(), SETS.len());
    crate::harness::assertions::assert_private(&path("empty"));

    folder.import(&[("Questions.csv", "ID,Text\n1,Why?\n")]).ok();
    folder.sql(r#"DELETE FROM "Blobs""#);
    let before = fs::read_dir(folder.path()).unwrap().count();
    assert_refused(folder.run(&["export", "broken"]), "the media of Questions(1) is missing");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), before);
}
