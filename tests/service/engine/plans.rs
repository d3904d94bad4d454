//! The documented requests must find their rows through indexes.

use std::fmt::Write;

use crate::harness::review_desk::{Calls, Desk, lesson, level};
use crate::harness::template::{Template, run_demo};
use crate::harness::{Client, Folder, Server};

const TASK: &str = "ScoringTasks(QuestionID=55480852159602L,ResultID=1385113458)";
const MARK: &str = "QuestionID=55480852159602L,RubricID=1102098584,ResultID=1385113458";
/// The tables that grow with the number of participants.
const LARGE: [&str; 11] = [
    "Results",
    "Answers",
    "ScoringTasks",
    "ScoringResults",
    "DimensionScores",
    "AuditEvents",
    "Contents",
    "ContentRevisions",
    "Contributions",
    "RoundReviewers",
    "Reviews",
];

/// The demo and 3,000 more results, so that the planner has the statistics of a real season.
static SEASON: Template = Template::new(fill_season);

fn fill_season(empty: Folder) -> Folder {
    let folder = run_demo(empty);
    let mut results = "ID,AssessmentID,ParticipantName,GroupName,WhenFinished\n".to_owned();
    let mut answers = "QuestionID,ResultID,Text\n".to_owned();
    for id in 1..=3_000 {
        let finished = format!("2026-{:02}-{:02}T10:{:02}:00Z", id % 12 + 1, id % 28 + 1, id % 59);
        writeln!(results, "{id},4810273365101,candidate {id},Class {},{finished}", id % 40).unwrap();
        writeln!(answers, "55480852159602,{id},An essay\n55480852159604,{id},A diagram").unwrap();
    }
    folder.import(&[("Results.csv", &results), ("Answers.csv", &answers)]).ok();
    folder
}

/// The steps that read a large table from end to end, or sort all that they read before a page can be cut.
fn costly_steps(folder: &Folder, user: &str, url: &str) -> Vec<String> {
    costly_steps_in(&LARGE, folder, user, url)
}

fn costly_steps_in(large: &[&str], folder: &Folder, user: &str, url: &str) -> Vec<String> {
    let explained = folder.run(&["explain", url, "--user", user]).ok();
    assert!(explained.contains("Plan:"), "{explained}");
    let mut costly = Vec::new();
    for statement in explained.split("\n\n") {
        let (sql, plan) = statement.split_once("Plan:").unwrap();
        let is_large = |alias: &str| large.iter().any(|table| sql.contains(&format!("\"{table}\" AS \"{alias}\"")));
        for step in plan.lines().map(str::trim) {
            let scanned = step.strip_prefix("SCAN ").and_then(|rest| rest.split(' ').next());
            let is_page =
                sql.contains(" LIMIT ") && !sql.contains("json_each") && sql.contains("\"WhenFinished\" DESC");
            if scanned.is_some_and(is_large) || (is_page && step == "USE TEMP B-TREE FOR ORDER BY") {
                costly.push(step.to_owned());
            }
        }
    }
    costly
}

#[test]
fn no_documented_request_reads_a_whole_table() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    let v3 = [
        "ScoringTasks?$filter=Status eq 0&$orderby=Result/WhenFinished desc".to_owned(),
        "ScoringTasks/$count?$filter=Group/Name eq 'ODataTestGroup' and (Status eq 0 or Status eq 1)".into(),
        "ScoringTasks?$expand=Question,Result&$filter=Group/Name eq 'ODataTestGroup'".into(),
        format!("{TASK}?$expand=Answer,Question"),
        format!("{TASK}/ScoringResult"),
        format!("{TASK}/AuditEvents"),
        "Questions(55480852159602L)/$value".into(),
        "Answers(QuestionID=55480852159602L,ResultID=1385113458,Occurrence=1,BlockNumber=1)/$value".into(),
        "Questions(55480852159602L)/Rubric(1102098584)".into(),
        "Results(1385113458)?$expand=Answers/Question".into(),
        format!("ScoringResults({MARK})/DimensionScores?$expand=Dimension"),
        format!("ScoringResults({MARK})/DimensionScores({MARK},Order=1)"),
    ];
    let v4 = [
        "Results?$filter=ID ge 1500&$top=50&$expand=Answers($orderby=QuestionID)",
        "Results?$filter=ID ge 1500 and ScoringTasks/any(t:t/Status eq 1)&$top=20",
        "Results?$filter=ParticipantName eq 'candidate 7'",
        "Results?$filter=GroupName eq null",
        "Answers?$search=mitochondria",
        "ScoringTasks?$search=mitochondria",
        "Results?$filter=WhenFinished ge 2026-12-01T00:00:00Z and WhenFinished lt 2026-12-02T00:00:00Z",
        "ScoringTasks?$apply=filter(Group/Name eq 'ODataTestGroup')/groupby((Status),aggregate($count as N))",
    ];
    let v3 = v3.iter().map(|url| format!("/deliveryodata/12345/{url}"));
    let urls: Vec<_> = v3.chain(v4.map(str::to_owned)).collect();
    for role in ["admin", "reporter", "scorer", "participant", "compliance"] {
        let user = server.role(role);
        // The last two roles may not read Groups.
        for url in urls.iter().filter(|url| user.get(url).status != 403) {
            assert_eq!(costly_steps(&server.folder, role, url), [""; 0], "{url} as {role}");
        }
    }
    // The same check must notice a request that no index serves.
    assert_ne!(costly_steps(&server.folder, "admin", "Results?$filter=TimeTaken eq 7"), [""; 0]);
    assert_ne!(costly_steps(&server.folder, "admin", "Results?$orderby=TimeTaken,WhenFinished desc"), [""; 0]);
}

/// A new participant, whose results are those with an id in `ids`.
fn owner_of(server: &Server, name: &str, ids: &str) -> Client {
    let owner = server.user(name, "participant");
    server.folder.sql(&format!(r#"UPDATE "Results" SET "UserID" = {} WHERE "ID" BETWEEN {ids}"#, owner.id));
    owner
}

#[test]
fn a_participant_seeks_their_own_among_the_answers_of_a_season() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    owner_of(&server, "ann", "1500 AND 1502");
    for url in
        ["Answers", "Answers/$count", "Answers?$format=csv", "Answers?$apply=aggregate(MaxScore with sum as Most)"]
    {
        assert_eq!(costly_steps(&server.folder, "ann", url), [""; 0], "{url}");
    }
}

/// Each set of reviews, and its column that has the id of a contribution or of its content.
const REVIEW_SETS: [(&str, &str); 5] = [
    ("Contents", "ID"),
    ("ContentRevisions", "ContentID"),
    ("Contributions", "ID"),
    ("RoundReviewers", "ContributionID"),
    ("Reviews", "ContributionID"),
];

/// Makes 3,000 copies of the first contribution, so that the planner's statistics are those of one busy program.
fn copy_first_contribution(folder: &Folder) {
    for (set, id) in REVIEW_SETS {
        let copied = |column: &String| match column.as_str() {
            "ID" | "ContentID" | "ContributionID" | "Identifier" => "n".to_owned(),
            other => format!("\"{other}\""),
        };
        let columns: Vec<_> =
            folder.sql(&format!("SELECT name FROM pragma_table_info('{set}')")).iter().map(copied).collect();
        folder.sql(&format!(
            "WITH RECURSIVE ids(n) AS (SELECT 101 UNION ALL SELECT n + 1 FROM ids WHERE n < 3100)
             INSERT INTO {set} SELECT {} FROM {set}, ids WHERE {id} = 1",
            columns.join(", ")
        ));
    }
    folder.sql("ANALYZE");
}

#[test]
fn an_author_and_a_reviewer_seek_their_own_among_many_contributions() {
    let desk = Desk::on(Server::start(Folder::sqlite().and_tenant(), &["serve"]));
    let [ann, reviewer] = desk.people(["ann", "reviewer"]);
    desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    let own = ann.contribution("create", lesson(&ann, &desk.program(&[level("all", &[&reviewer])])));
    ann.submit(&own.into()).expect(200);
    let folder = &desk.server.folder;
    copy_first_contribution(folder);
    for user in ["ann", "reviewer"] {
        for (set, _) in REVIEW_SETS {
            assert_eq!(costly_steps(folder, user, set), [""; 0], "{set} as {user}");
        }
    }
    assert_ne!(costly_steps(folder, "admin", "Contents?$filter=Name eq 'Tides'"), [""; 0]);
}

/// A caller's rows are listed by key only while they are few, and then only if what was asked for has many more.
#[test]
fn a_participant_reads_the_same_however_many_rows_are_theirs() {
    let server = Server::start(SEASON.copy(), &["serve"]);
    for (name, ids, results) in [("few", "1 AND 3", 3), ("some", "4 AND 303", 300), ("many", "304 AND 2903", 2_600)] {
        let owner = owner_of(&server, name, ids);
        let expected = server.admin().rows(&format!("Answers?$filter=Result/UserID eq {}&$select=ResultID", owner.id));
        assert_eq!(expected.len(), 2 * results);
        assert!(owner.rows("Answers?$select=ResultID") == expected, "{name}");
        assert_eq!(owner.read("Answers/$count?$filter=QuestionID eq 55480852159602"), results);
        let expanded = owner.rows("Results?$select=ID&$expand=Answers($select=ResultID)");
        assert!(
            expanded.len() == results && expanded.iter().all(|result| result["Answers"][1]["ResultID"] == result["ID"])
        );
    }
}

/// Whether a task is a scorer's own work depends on its submission, and most submissions have no task.
#[test]
fn a_task_finds_its_submission_among_many_that_nobody_marks() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    let folder = &server.folder;
    folder.sql("UPDATE Submissions SET ResultID = NULL");
    let columns = folder.sql("SELECT name FROM pragma_table_info('Submissions') WHERE name <> 'ID'").join(r#"", ""#);
    for _ in 0..6 {
        folder.sql(&format!(r#"INSERT INTO Submissions ("{columns}") SELECT "{columns}" FROM Submissions"#));
    }
    folder.sql("ANALYZE");
    for (role, url) in
        [("scorer", "ScoringResults?$top=5"), ("reporter", "ScoringResults?$top=5"), ("scorer", "Contents")]
    {
        server.role(role);
        assert_eq!(costly_steps_in(&["Submissions"], folder, role, url), [""; 0], "{url} as {role}");
    }
}

#[test]
fn a_later_page_seeks_its_start() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    for url in ["ScoringTasks", "Answers", "ScoringTasks?$filter=Status eq 0&$orderby=Result/WhenFinished desc"] {
        let page = server.admin().read(url);
        let next = page["@odata.nextLink"].as_str().unwrap();
        assert_eq!(costly_steps(&server.folder, "admin", next), [""; 0], "{url}");
        assert!(!server.folder.run(&["explain", next]).ok().contains("OFFSET"), "{url}");
    }
}

#[test]
fn an_expansion_takes_one_statement_however_many_parents_it_has() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    let explained = server.folder.run(&["explain", "Results?$top=500&$expand=Answers($expand=Question),Assessment"]);
    assert_eq!(explained.ok().matches("Plan:").count(), 4);
}

#[test]
fn a_search_in_a_subquery_does_not_go_through_every_match_for_each_row() {
    let server = Server::start(SEASON.copy_on_sqlite(), &["serve"]);
    for url in ["Results?$filter=Answers/$count($search=essay) gt 0", "Results?$expand=ScoringTasks($search=essay)"] {
        let explained = server.folder.run(&["explain", url]).ok();
        assert!(explained.contains("BlobWords") && !explained.contains("BlobID="), "{explained}");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn on_postgresql_a_page_far_into_a_set_seeks_its_related_rows() {
    let server = Server::start(SEASON.copy_on_postgres(), &["serve"]);
    server.folder.sql("ANALYZE");
    for url in [
        "Results?$filter=ID ge 1500 and ScoringTasks/any(t:t/Status eq 0)&$top=100",
        "Results?$filter=ID ge 1500 and Answers/any()&$top=100",
    ] {
        let explained = server.folder.run(&["explain", url]).ok();
        assert!(explained.contains(r#"("ResultID" = t0."ID")"#), "{explained}");
    }
}
