//! The sheets that people and form tools make.

use super::*;

#[test]
fn both_shapes_give_the_same_results_with_tasks_that_can_be_scored() {
    let mut taken = Vec::new();
    for (sheet, shape) in [(PER_ANSWER, "row per answer"), (PER_PARTICIPANT, "row per participant")] {
        let server = Server::empty();
        let printed = intake(&server, "Water quiz.csv", sheet, OUT_OF_5).ok();
        let added = "Added 1 assessment, 1 rubric, 2 groups, 2 questions, 3 results, 6 answers, 5 tasks.";
        assert_has(&printed, &[shape, "Assessment 1: Water quiz", added, "score 0 and have no task: 1."]);
        assert_eq!(counts(&server), [1, 1, 2, 2, 3, 6, 5]);
        assert_eq!(server.admin().rows("ScoringTasks?$filter=Group/Name eq 'Year 9' and Status eq 0").len(), 3);
        (0..5).for_each(|_| score_next(&server, 4));
        assert_eq!(
            results(&server, &["GroupName", "WhenFinished", "TotalScore", "MaxScore", "PercentageScore"]),
            json!([
                ["Year 9", "2026-05-18T09:41:00Z", 8, 10, 80],
                ["Year 9", "2026-05-18T09:35:00Z", 4, 10, 40],
                ["Year 10", "2026-05-19T14:20:00Z", 8, 10, 80]
            ])
        );
        taken.push(answers(&server).join("\n").replace("@example.org", ""));
    }
    assert_eq!(taken[0], taken[1]);
    assert_has(&taken[0], &["s-1003|Why does ice float?|Two reasons:\nair is trapped in it, and it is \"lighter\"."]);
}

#[test]
fn the_bookkeeping_of_form_tools_becomes_no_question() {
    let google = "Timestamp,Username,Total score,Why?,Why? [Score],Why? [Feedback]\n\
                  2026-05-18 09:41:00,a@example.org,0.00 / 5,Because,-- / 5,\n";
    let microsoft = "ID,Start time,Completion time,Email,Name,Total points,Quiz feedback,Last modified time,\
                     Why?,Points - Why?,Feedback - Why?\n\
                     1,5/18/26 9:30:00,5/18/26 9:41:00,a@example.org,Learner A,,,,Because,,\n";
    let moodle = "Surname,First name,Email address,State,Started on,Completed,Time taken,Grade/10.00,\
                  Question 1,Response 1,Right answer 1\n\
                  A,Learner,a@example.org,Finished,18 May 2026  9:30 AM,18 May 2026  9:41 AM,11 mins,Not yet graded,\
                  Why?,Because,-\n";
    for (sheet, question) in [(google, "Why?"), (microsoft, "Why?"), (moodle, "Response 1")] {
        let server = Server::empty();
        intake(&server, "quiz.csv", sheet, OUT_OF_5).ok();
        assert_eq!(answers(&server), [format!("a@example.org|{question}|Because")]);
        assert_eq!(server.admin().get("Questions(1)/$value").text(), "Why?");
        assert_eq!(results(&server, &["WhenFinished"]), json!([["2026-05-18T09:41:00Z"]]));
    }
}

#[test]
fn moodles_dash_is_no_answer_and_its_random_questions_are_not_merged() {
    let server = Server::empty();
    let sheet = "First name,Last name,Completed,Question 1,Response 1\nA,One,-,Why?,-\nB,Two,-,How?,So\n";
    assert_has(&refused(&server, sheet, OUT_OF_5), &["line 3", "'How?' here", "--ignore"]);
    intake(&server, "quiz.csv", sheet, &["--max-score=5", "--ignore=Question 1"]).ok();
    assert_eq!(answers(&server), ["A One|Response 1|", "B Two|Response 1|So"]);
}

#[test]
fn a_workbook_and_an_untidy_file_hold_the_same_answers_as_the_clean_one() {
    let server = Server::empty();
    intake(&server, "quiz.csv", "Student,Q1,Q2\n1001,\"Café\nau lait\",42\n", OUT_OF_5).ok();

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Spring quiz").unwrap().write_row(2, 0, ["Student", "Q1", "Q2"]).unwrap();
    sheet.write(3, 0, 1001).unwrap().write(3, 1, "Café\nau lait").unwrap().write(3, 2, 42).unwrap();
    let untidy = "\u{feff}Spring quiz;;\r\n;;\r\n STUDENT ;q2;q1\r\n1001; 42 ;\"Café\r\nau lait\"\r\n;;\r\n";
    let untidy: Vec<u8> = untidy.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [("quiz.xlsx", workbook.save_to_buffer().unwrap()), ("quiz.csv", untidy)] {
        assert_has(&intake(&server, name, bytes, OUT_OF_5).ok(), &["Added nothing.", "there already: 2."]);
    }
}

#[test]
fn bad_rows_load_nothing_and_are_reported_together() {
    let server = Server::empty();
    let sheet = "Student,Submitted,Q1,\ns1,2026-05-18,a,\n,2026-05-18,b,\ns3,soon,c,\n5.54809E+13,2026-05-18,d,\n\
                 s5,2026-05-18,e,stray\nS1,2026-05-18,f,\n";
    let message = refused(&server, sheet, OUT_OF_5);
    let fault = |line| message.lines().find(|fault| fault.contains(&format!("quiz.csv, line {line},"))).unwrap_or("");
    assert_has(fault(3), &["Student", "no participant"]);
    assert_has(fault(4), &["Submitted", "soon"]);
    assert_has(fault(5), &["5.54809E+13"]);
    assert_has(fault(6), &["stray"]);
    assert_has(fault(7), &["only in case", "'s1'"]);
    assert_has(&refused(&server, "Student,Q1\n", OUT_OF_5), &["no rows"]);
}

#[test]
fn a_dry_run_counts_the_same_and_keeps_nothing() {
    let server = Server::empty();
    let rehearsed = intake(&server, "quiz.csv", PER_ANSWER, &["--max-score=5", "--dry-run"]).ok();
    assert_eq!(counts(&server), [0; 7]);
    let taken = intake(&server, "quiz.csv", PER_ANSWER, OUT_OF_5).ok().replace("Added", "Would add");
    // A dry run reserves no ids.
    let ids = regex::Regex::new(r"(?m)^(Assessment|Rubric) \d+:").unwrap();
    assert_eq!(ids.replace_all(&rehearsed, "$1"), ids.replace_all(&taken, "$1"));
}

#[test]
fn neither_a_title_nor_answers_that_read_like_headings_pass_for_the_header() {
    let server = Server::empty();
    intake(&server, "quiz.csv", "Exam,Spring,\nName,Who?,What?\nMark,student,time\n", OUT_OF_5).ok();
    assert_eq!(answers(&server), ["Mark|Who?|student", "Mark|What?|time"]);
}
