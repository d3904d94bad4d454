//! Flags, and the messages that ask for them.

use super::*;

#[test]
fn an_unclear_header_names_the_flag_that_settles_it() {
    let server = Server::empty();
    for (sheet, flag) in [
        ("Who,Q1\ns1,a\n", "--participant"),
        ("Student,Question,Said\ns1,Q1,a\n", "--answer"),
        ("Student,Topic,Answer\ns1,Q1,a\n", "--question "),
        ("Student,Topic,Said\ns1,Q1,a\ns1,Q2,b\n", "--question and --answer"),
        ("Student,Score\ns1,3\n", "--questions"),
        ("Student,Q1,q1\ns1,a,b\n", "--ignore 3"),
        ("Name,Name,Q1\ns1,s2,b\n", "--ignore 2"),
        ("ID,Email,Q1\n1,anonymous,a\n", "--participant"),
    ] {
        assert_has(&refused(&server, sheet, OUT_OF_5), &["quiz.csv, line ", flag]);
    }
    let sheet = "Student,Class,Q1\ns1,9,a\n";
    assert_has(&refused(&server, sheet, &[]), &["--rubric", "--max-score"]);
    assert_has(&refused(&server, sheet, &["--group=Clas"]), &["--group", "Did you mean 'Class'?"]);
    assert_has(&refused(&server, sheet, &["--group=2", "--ignore=class"]), &["taken already"]);
}

#[test]
fn flags_name_columns_by_heading_or_number() {
    let server = Server::empty();
    let sheet = "Klausur\nWer,Kurs,Aufgabe,Antwort,Wann,Notiz\ns1,9b,A1,Ja,2026-05-18 09:30,x\n";
    let flags =
        ["--participant=wer", "--group=Kurs", "--question=Aufgabe", "--answer=4", "--time=Wann", "--max-score=5"];
    assert_has(
        &intake(&server, "a.csv", sheet, &flags).ok(),
        &["Wer: participant", "Antwort: answer", "Notiz: ignored"],
    );
    assert_eq!(results(&server, &["GroupName", "WhenFinished"]), json!([["9b", "2026-05-18T09:30:00Z"]]));

    let sheet = "Student,\"Why, then?\",State,Q3,Q4,Note\ns2,a,b,c,d,e\n";
    intake(&server, "b.csv", sheet, &["--questions=Why, then?", "--questions=state,4-5", "--max-score=5"]).ok();
    assert_eq!(answers(&server), ["s1|A1|Ja", "s2|Why, then?|a", "s2|State|b", "s2|Q3|c", "s2|Q4|d"]);
}

#[test]
fn a_rubric_goes_by_name_or_id_and_must_add_up() {
    let server = Server::empty();
    let rubric = |id, name, most| {
        let parts = json!([{ "MaxScore": 4 }, { "MaxScore": 3 }]);
        server
            .admin()
            .post("Rubrics", json!({ "ID": id, "Name": name, "MaxScore": most, "Dimensions": parts }))
            .expect(201)
    };
    rubric(70, "Essay", 7);
    rubric(80, "Unfinished", 8);
    let sheet = "Student,Q1\ns1,a\n";
    assert_has(&refused(&server, sheet, &["--rubric=Esay"]), &["Did you mean 'Essay'?"]);
    assert_has(&refused(&server, sheet, &["--rubric=Essay", "--max-score=5"]), &["out of 7"]);
    assert_has(&refused(&server, sheet, &["--rubric=80", "--dry-run"]), &["add up to 7"]);
    for (name, flag) in [("a.csv", "--rubric=Essay"), ("b.csv", "--rubric=70")] {
        assert_has(&intake(&server, name, sheet, &[flag]).ok(), &["Rubric 70: Essay"]);
    }
    assert_has(&intake(&server, "c.csv", sheet, &["--rubric=Brief", "--max-score=2"]).ok(), &["Rubric 81: Brief"]);
    assert_eq!(results(&server, &["MaxScore"]), json!([[7], [7], [2]]));
}

#[test]
fn each_assessment_has_a_q1_of_its_own() {
    let server = Server::empty();
    intake(&server, "spring.csv", "Student,Q1\ns1,a\n", OUT_OF_5).ok();
    // A file's name is never an id.
    intake(&server, "1.csv", "Student,Q1\ns1,b\n", OUT_OF_5).ok();
    intake(&server, "late.csv", "Student,Q1\ns2,c\n", &["--assessment=spring"]).ok();
    intake(&server, "late.csv", "Student,Q1\ns2,d\n", &["--assessment=2"]).ok();
    let mixed = "Exam,Student,Question,Answer\nspring,s3,Q1,e\nautumn,s3,Q1,f\n";
    assert_has(&refused(&server, mixed, &["--assessment=spring"]), &["line 3", "several assessments"]);
    intake(&server, "all.csv", mixed, OUT_OF_5).ok();
    let texts = |question: &Value| {
        question["Answers"]
            .as_array()
            .unwrap()
            .iter()
            .map(|answer| answer["AnswerTruncated"].clone())
            .collect::<Value>()
    };
    let texts: Value = server.admin().rows("Questions?$expand=Answers").iter().map(texts).collect();
    assert_eq!(texts, json!([["a", "c", "e"], ["b", "d"], ["f"]]));
    assert_eq!(counts(&server), [3, 1, 0, 3, 6, 6, 6]);
}
