//! `import`.

use serde_json::json;

use crate::harness::assertions::assert_refused;
use crate::harness::demo::*;
use crate::harness::rows::{count, etag, pick, pick_each};
use crate::harness::{Folder, Server};

const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/demo");

/// Writes one file beside the data folder and imports it.
fn import_bytes(folder: &Folder, name: &str, content: &[u8]) -> crate::harness::Output {
    std::fs::write(folder.path().join(name), content).unwrap();
    folder.run(&["import", name])
}

#[test]
fn a_folder_loads_under_a_running_server_and_loading_it_again_changes_nothing() {
    let server = Server::empty();
    let admin = server.admin();
    assert!(server.folder.run(&["import", DEMO]).ok().contains("ScoringTasks.csv: 300 added, 0 updated"));
    let everything = || {
        let sets = ["Groups", "Questions", "Results", "Answers", "ScoringTasks", "ScoringResults", "DimensionScores"];
        sets.map(|set| admin.rows(set))
    };
    let mut before = everything();
    assert_eq!(before.each_ref().map(Vec::len), [6, 12, 108, 462, 300, 162, 386]);
    assert!(server.folder.run(&["import", DEMO]).ok().contains("ScoringTasks.csv: 0 added, 300 updated"));
    let mut after = everything();
    // Media is stored afresh, which gives it a new tag.
    for row in before.iter_mut().chain(&mut after).flatten() {
        row.as_object_mut().unwrap().remove("@odata.mediaEtag");
    }
    assert!(before == after);
    assert_eq!(
        ["AnswerAuditLogs", "AuditEvents?$filter=Property ne 'Created'"].map(|set| count(&admin, set)),
        [119, 0]
    );
}

#[test]
fn rows_follow_the_rules_of_requests_in_whatever_order_they_come() {
    let server = Server::empty();
    let files = [
        ("Answers.csv", "Text,resultid,QuestionID,ActualScore\n\"Light, \"\"mostly\"\"\nand water\",1,1,\nB,1,2,1.0\n"),
        ("Assessments.csv", "ID\n1\n"),
        ("Dimensions.csv", "RubricID,MaxScore\n1,2\n1,3\n"),
        ("Groups.csv", "ID,ParentGroupID\n3,2\n2,1\n1,\n"),
        ("Questions.csv", "ID,RubricID,MaxScore\n1,1,\n2,,1\n"),
        ("Results.csv", "ID,AssessmentID,FirstName\n1,1,\n"),
        ("Rubrics.csv", "ID,MaxScore\n1,5\n"),
    ];
    server.folder.import(&files).ok();
    let admin = server.admin();
    let result = pick(&admin.read("Results(1)"), &["FirstName", "Status", "MaxScore", "TotalScore", "PercentageScore"]);
    assert_eq!(result, json!([null, 2, 6, 1, 17]));
    assert_eq!(pick_each(&admin.rows("ScoringTasks"), &["QuestionID", "Status"]), json!([[1, 0]]));
    assert_eq!(admin.rows("Answers")[0]["AnswerTruncated"], "Light, \"mostly\"\nand water");
    assert_eq!(count(&admin, "Groups?$filter=RootGroupID eq 1"), 3);
    assert_refused(
        server.folder.import(&[("Rubrics.csv", "ID,MaxScore\n1,6\n")]),
        "Rubrics(1) cannot score Questions(1)",
    );
}

#[test]
fn an_update_changes_only_its_columns_and_finalises_nothing() {
    let server = Server::demo();
    let admin = server.admin();
    let (before, stale) = (admin.read(RESULT), etag(&admin, MARK));
    let files = [
        ("Results.csv", "ID,FirstName,GroupName\n1385113458,Ann,\n"),
        ("ScoringResults.csv", "QuestionID,RubricID,ResultID,Score\n55480852159602,1102098584,1385113458,9\n"),
        ("ScoringTasks.csv", "QuestionID,ResultID,Status\n55480852159602,1385113458,3\n"),
    ];
    assert!(server.folder.import(&files).ok().lines().all(|line| line.ends_with(": 0 added, 1 updated")));
    let (after, kept) = (admin.read(RESULT), ["ParticipantName", "TotalScore", "WhenFinished"]);
    assert_eq!(pick(&after, &["FirstName", "GroupName"]), json!(["Ann", null]));
    assert_eq!(pick(&after, &kept), pick(&before, &kept));
    assert_eq!(json!([admin.read(TASK)["Status"], admin.read(ANSWER)["ActualScore"]]), json!([3, 0]));
    assert_ne!(etag(&admin, MARK), stale);
    let changes = "AuditEvents?$filter=ResultID eq 1385113458 and Property ne 'Created'";
    let events = pick_each(&admin.rows(changes), &["UserName", "NewValue"]);
    assert_eq!(events, json!([["(import)", "Ann"], ["(import)", null], ["(import)", "3"], ["(import)", "9"]]));
}

#[test]
fn a_bad_row_loads_nothing_and_is_pointed_at() {
    let server = Server::empty();
    let start = "ID,AssessmentID,FirstName,WhenFinished\n1,1,\"two\nlines\",\n\n";
    for (row, cause) in [
        ("x,1,,", "line 5, column ID, value 'x': ID must be a whole number"),
        ("2,7,,", "line 5, column AssessmentID, value '7': AssessmentID of Results refers to Assessments(7)"),
        ("2,,,", "line 5, column AssessmentID, value '': "),
        ("2,1,Ann", "line 5: The header has 4 cells, and this row has 3"),
        ("1,1,,", "line 5: Line 2 has the same key"),
        ("2,1,Neil, Ann,2026-05-31", "line 5: The header has 4 cells, and this row has 5"),
        ("2,1,\"Ann,\n3,1,,", "line 5: A quote is opened and never closed"),
        ("2,1,\"Ann \"Jo\"\",", "line 5: There is text after a closing quote"),
    ] {
        for line_end in ["\n", "\r\n", "\r"] {
            let results = format!("{start}{row}\n").replace('\n', line_end);
            let output = server.folder.import(&[("Assessments.csv", "ID\n1\n"), ("Results.csv", &results)]);
            assert_refused(output, &format!("Results.csv, {cause}"));
        }
    }
    assert_eq!(["Assessments", "Results"].map(|set| count(&server.admin(), set)), [0, 0]);
}

#[test]
fn the_first_several_faults_are_reported_together() {
    let folder = Folder::with_tenant();
    let files = [("Assessments.csv", "ID,Revision\nx,y\n2\n3,z\n"), ("Results.csv", "ID,AssessmentID\n1,3\nw,3\n")];
    let stderr = folder.import(&files).stderr;
    let places: Vec<_> = stderr.lines().filter_map(|line| Some(line.rsplit_once('/')?.1.split_once(':')?.0)).collect();
    let expected = [
        "Assessments.csv, line 2, column ID, value 'x'",
        "Assessments.csv, line 2, column Revision, value 'y'",
        "Assessments.csv, line 3",
        "Assessments.csv, line 4, column Revision, value 'z'",
        "Results.csv, line 3, column ID, value 'w'",
    ];
    assert_eq!(places, expected);
    let stderr = folder.import(&[("Groups.csv", &format!("ID\n{}", "x\n".repeat(500)))]).stderr;
    assert!(stderr.contains("line 11,") && !stderr.contains("line 12,") && stderr.contains("first 10 faults"));
}

#[test]
fn a_dry_run_checks_everything_and_loads_nothing() {
    let server = Server::empty();
    assert!(server.folder.run(&["import", "--dry-run", DEMO]).ok().contains("Groups.csv: 6 added, 0 updated"));
    assert_eq!(count(&server.admin(), "Groups"), 0);
    assert_refused(server.folder.run(&["import", "--dry-run", &format!("{DEMO}/Results.csv")]), "does not exist");
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    let folder = Folder::with_tenant();
    let endless = [b"Name\n".as_slice(), &vec![b'a'; 17 << 20]].concat();
    for (content, cause) in [
        (b"Name\nZo\xc3\xab\nZo\xeb\n".as_slice(), "Line 3 is not valid UTF-8"),
        (b"\xff\xfeN\0\n\0\0\xd8\n\0", "Line 2 is not valid UTF-16LE"),
        (b"Name\nZo\xc3\xab \x92\n", "Line 2 is not valid UTF-8"),
        (b"\xd0\xcf\x11\xe0", "This is an xls file"),
        (b"PK\x03\x04", "not an xlsx workbook"),
        (b"ID,Nmae\n", "Did you mean 'Name'?"),
        (b"ID,Name,name\n", "comes twice"),
        (b"ID,\n1,stray\n", "line 2, column 2, value 'stray': This column has no name"),
        (b"ID,ParentGroupID\n1,2\n2,1\n", "line 2, column ParentGroupID"),
        (b"", "The file is empty"),
        (&endless, "line 2: The row is longer than"),
    ] {
        assert_refused(import_bytes(&folder, "Groups.csv", content), cause);
    }
    assert_refused(import_bytes(&folder, "Group.csv", b"ID\n"), "Did you mean 'Groups'?");
    assert_refused(folder.run(&["import", "absent.csv"]), "absent.csv");
    assert_refused(folder.import(&[]), "no .csv file");
}

#[test]
fn a_sheet_takes_media_only_from_its_own_folder() {
    let folder = Folder::with_tenant();
    let outside = folder.path().join("private.txt");
    std::fs::write(&outside, "not for the sheet").unwrap();
    let import = |path: &str| folder.import(&[("Questions.csv", &format!("MediaFile\n{path}\n")), ("own.txt", "Why?")]);
    import("own.txt").ok();
    for path in ["../private.txt", outside.to_str().unwrap(), "absent.txt", "."] {
        assert_refused(import(path), "line 2, column MediaFile");
    }
}
