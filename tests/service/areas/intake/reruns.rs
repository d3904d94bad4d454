//! Sheets that meet what is stored already, and rows that meet each other.

use super::*;

#[test]
fn a_later_sheet_adds_only_what_is_new_and_keeps_the_scores() {
    let server = Server::empty();
    let first = "Student,Q1,Q2\ns1,a,\n";
    intake(&server, "quiz.csv", first, OUT_OF_5).ok();
    score_next(&server, 4);
    assert_has(&intake(&server, "quiz.csv", first, OUT_OF_5).ok(), &["Added nothing.", "there already: 2."]);

    let later = intake(&server, "quiz.csv", "Student,Group,Q3,Q2,Q1\ns2,A,f,e,d\ns1,B,c,b,a\n", &["--max-score=10"]);
    assert_has(&later.stderr, &["keep a rubric other than the one asked for: 2."]);
    assert_has(&later.ok(), &["Added 1 rubric, 2 groups, 1 question, 1 result, 4 answers, 5 tasks.", "filled in: 1."]);
    assert_eq!(answers(&server), ["s1|Q1|a", "s1|Q2|b", "s1|Q3|c", "s2|Q1|d", "s2|Q2|e", "s2|Q3|f"]);
    assert_eq!(results(&server, &["TotalScore", "MaxScore", "PercentageScore"]), json!([[4, 20, 20], [0, 20, 0]]));
    let statuses = server.admin().rows("ScoringTasks?$filter=Group/Name eq 'B'");
    assert_eq!(statuses.iter().map(|task| task["Status"].clone()).collect::<Value>(), json!([3, 0, 0]));
}

#[test]
fn what_differs_from_the_stored_is_a_fault() {
    let server = Server::empty();
    let long = "word ".repeat(100);
    intake(&server, "quiz.csv", format!("Student,Group,Q1,Q2,Q3\ns1,A,{long}one,kept,\n"), OUT_OF_5).ok();
    let blank = "Answers(QuestionID=3,ResultID=1,BlockNumber=1,Occurrence=1)";
    server.admin().patch(blank, json!({ "ActualScore": 2 })).expect(204);

    let message = refused(&server, &format!("Student,Q1,Q2,Q3\ns2,new,new,new\ns1,{long}two,,late\n"), &[]);
    assert_eq!(message.matches("never overwrites").count(), 3, "{message}");
    assert_has(&message, &["line 3", "Q2", "'kept'", blank]);
    assert_has(&refused(&server, "Student,Group,Q2\ns1,B,kept\n", &[]), &["in the group 'A' already"]);
    assert_has(&refused(&server, "Email,Name,Q2\na@example.org,s1,kept\n", &[]), &["result for 's1'", "--participant"]);

    server.admin().post("Results", json!({ "AssessmentID": 1, "ParticipantName": "s1" })).expect(201);
    assert_has(&refused(&server, "Student,Q2\ns1,kept\n", &[]), &["several results"]);
    server.admin().patch("Questions(1)", json!({ "Description": "Q2" })).expect(204);
    assert_has(&refused(&server, "Student,Q2\ns2,new\n", &[]), &["several questions"]);
}

#[test]
fn two_rows_for_one_answer_are_a_fault_until_a_column_tells_them_apart() {
    for sheet in ["Student,Attempt,Question,Answer\ns1,1,Q1,a\ns1,2,q1,b\n", "Student,Attempt,Q1\ns1,1,a\ns1,2,b\n"] {
        let server = Server::empty();
        assert_has(&refused(&server, sheet, OUT_OF_5), &["line 3", "Line 2 has", "--participant"]);
        intake(&server, "quiz.csv", sheet, &["--max-score=5", "--participant=Student,Attempt"]).ok();
        assert_eq!(answers(&server), ["s1 1|Q1|a", "s1 2|Q1|b"]);
    }
}

#[test]
fn shuffled_rows_taken_in_overlapping_parts_add_up() {
    let server = Server::empty();
    let mut rows: Vec<_> = (0..600).map(|row| format!("s{},Q{},text {row}", row / 12, row % 12)).collect();
    fastrand::Rng::with_seed(9).shuffle(&mut rows);
    for part in [&rows[..250], &rows[100..450], &rows[..]] {
        intake(&server, "quiz.csv", format!("Student,Question,Answer\n{}", part.join("\n")), OUT_OF_5).ok();
    }
    let mut stored: Vec<_> = answers(&server).iter().map(|answer| answer.replace('|', ",")).collect();
    stored.sort();
    rows.sort();
    assert_eq!(stored, rows);
    assert_eq!(counts(&server), [1, 1, 0, 12, 50, 600, 600]);
    assert_eq!(results(&server, &["TotalScore", "MaxScore"]), json!(vec![[0, 60]; 50]));
}

#[test]
fn another_quiz_under_the_same_file_name_is_told_by_its_prompts() {
    let server = Server::empty();
    for student in ["s1", "s2"] {
        intake(&server, "quiz.csv", format!("Username,Question 1,Response 1\n{student},Why?,a\n"), OUT_OF_5).ok();
    }
    let other = "Username,Question 1,Response 1\ns3,How?,b\n";
    assert_has(&refused(&server, other, OUT_OF_5), &["Questions(1)", "another prompt", "--assessment"]);
}
