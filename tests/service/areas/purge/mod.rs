//! Purging a participant, by the command and by the route.

use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::contest::{Contest, accepted, refused};
use crate::harness::demo::{ASSESSMENT_ID, ESSAY_ID, set_status};
use crate::harness::rows::{count, pick_each};
use crate::harness::sqlite::database;
use crate::harness::{Client, Folder, Server, follow_manual};

const ROUTE: &str = "/rest/12345/purge";
const NAME: &str = "Qzxname";
const USER: i64 = 77;
/// Each is written somewhere that a purge must reach. They share no start, which the word index would leave out.
const TRACES: [&str; 8] =
    [NAME, "xqanswer", "yqtail", "zqreplaced", "wqcomment", "vqdraft", "uqdimension", "jqverdict"];
const OF_A_RESULT: [&str; 12] = [
    "Results",
    "Answers",
    "ScoringTasks",
    "ScoringResults",
    "DimensionScores",
    "AnswerAuditLogs",
    "Contents",
    "ContentRevisions",
    "Contributions",
    "Reviews",
    "RoundReviewers",
    "Notifications",
];

struct Exam {
    server: Server,
    admin: Client,
    reviewer: Client,
}

impl Exam {
    fn new() -> Self {
        Self::on(Server::empty())
    }

    /// A moderated assessment, and result 1, which is somebody else's.
    fn on(server: Server) -> Self {
        let exam = Self { admin: server.admin(), reviewer: server.role("participant"), server };
        let levels = json!({ "reviewLevels": [{ "name": "Board", "reviewers": [exam.reviewer.id.to_string()] }] });
        let program = call(&exam.admin, "create", json!({ "name": "Marks", "config": levels }))["program_id"].take();
        let rubric = json!([{ "ID": 1, "MaxScore": 5, "Dimensions": [{ "MaxScore": 5 }] }]);
        exam.admin.post("Assessments", json!({ "ID": 1, "ModerationProgramID": program })).expect(201);
        exam.admin.post("Questions", json!({ "ID": 1, "Rubric": rubric })).expect(201);
        exam.sit(1, "Other", 78, ["kept"; 7]);
        exam
    }

    /// An answer that is replaced, marked, sent back, marked again and approved.
    fn sit(&self, id: i64, name: &str, user: i64, [start, end, replaced, comment, draft, part, verdict]: [&str; 7]) {
        let (admin, key) = (&self.admin, format!("QuestionID=1,ResultID={id}"));
        let answers = json!([{ "QuestionID": 1, "Text": format!("{replaced} ").repeat(2_000) }]);
        let result =
            json!({ "ID": id, "AssessmentID": 1, "ParticipantName": name, "UserID": user, "Answers": answers });
        admin.post("Results", result).expect(201);
        let stream = admin.request("PUT", &format!("Answers({key},BlockNumber=1,Occurrence=1)/$value"));
        stream.body("text/plain", format!("{start}{}{end}", " ".repeat(300_000))).send().expect(204);
        let task = format!("ScoringTasks({key})");
        admin.read(&format!("{task}/ScoringResult"));
        admin.patch(&format!("DimensionScores({key},RubricID=1,Order=1)"), json!({ "Comment": part })).expect(204);
        for (comments, status) in [(draft, "RequestChanges"), (comment, "Approved")] {
            let mark = admin.request("PATCH", &format!("ScoringResults({key},RubricID=1)")).header("If-Match", "*");
            mark.json(json!({ "Score": 4, "Comments": comments })).send().expect(204);
            set_status(admin, &task, 2);
            let contribution = admin.rows(&format!("{task}/Contributions"))[0]["Identifier"].clone();
            let review = json!({ "contributionId": contribution, "status": status, "requestChanges": verdict });
            call(&self.reviewer, "contribution/update", json!({ "review": review }));
        }
    }

    fn sit_as_the_purged(&self, id: i64) {
        self.sit(id, NAME, USER, TRACES[1..].try_into().unwrap());
    }

    fn rows(&self) -> Vec<Vec<Value>> {
        let sets = OF_A_RESULT.into_iter().chain(["AuditEvents?$filter=Property ne 'Purged'"]);
        sets.map(|set| self.admin.rows(set)).collect()
    }

    fn records(&self) -> Value {
        let records = self.admin.rows("AuditEvents?$filter=Property eq 'Purged'");
        pick_each(&records, &["UserName", "Entity", "OldValue", "NewValue"])
    }

    fn traces_on_disk(&self) -> Vec<&'static str> {
        let stored = self.server.folder.stored();
        TRACES.into_iter().filter(|trace| memchr::memmem::find(stored.as_bytes(), trace.as_bytes()).is_some()).collect()
    }
}

#[track_caller]
fn call(client: &Client, path: &str, request: Value) -> Value {
    let reply = client.post(&format!("/rest/12345/api/program/v1/{path}"), json!({ "request": request }));
    reply.expect(200).json()["result"].take()
}

/// `purge` is told whether to make a dry run, and `by` is the name that the record must have.
fn check_purge(by: &str, purge: impl Fn(&Exam, bool)) {
    let exam = Exam::new();
    let others = exam.rows();
    assert!(others.iter().all(|rows| !rows.is_empty()));
    [2, 3].into_iter().for_each(|id| exam.sit_as_the_purged(id));
    // An import refreshes the planner's statistics, which sample the index of names.
    exam.server.folder.import(&[("Groups.csv", "Name\nAny\n")]).ok();
    let all = exam.rows();

    purge(&exam, true);
    assert_eq!((exam.rows(), exam.records(), exam.traces_on_disk()), (all, json!([]), TRACES.into()));
    purge(&exam, false);
    assert_eq!(exam.traces_on_disk(), [""; 0]);
    assert_eq!(exam.rows(), others);
    assert_eq!(exam.records(), json!([[by, "Results(2)", null, null], [by, "Results(3)", null, null]]));
    assert_eq!(count(&exam.admin, "Answers?$search=kept"), 1);
    exam.sit(4, "Later", 79, ["more"; 7]);
}

#[test]
fn the_command_leaves_no_row_and_no_byte_while_a_server_runs() {
    check_purge("(purge)", |exam, is_dry_run| {
        let (flags, fate) = if is_dry_run { (&["--dry-run"][..], "would be removed") } else { (&[][..], "removed") };
        let printed = exam.server.folder.run(&[&["purge", "--participant", NAME], flags].concat()).ok();
        let start = format!("Results(2), of assessment 1\nResults(3), of assessment 1\nResults: 2 {fate}\n");
        assert!(printed.starts_with(&start) && printed.ends_with(&format!("Notifications: 8 {fate}")), "{printed}");
    });
}

#[test]
fn the_route_leaves_no_row_and_no_byte() {
    check_purge("admin", |exam, is_dry_run| {
        let events = count(&exam.admin, "AuditEvents?$filter=ResultID gt 1");
        let rows = json!({
            "Results": 2, "Answers": 2, "ScoringTasks": 2, "AuditEvents": events, "Contributions": 2, "Notifications": 8,
        });
        let reply = exam.admin.post(ROUTE, json!({ "userId": USER, "dryRun": is_dry_run })).expect(200).json();
        assert_eq!(reply, json!({ "dryRun": is_dry_run, "resultIds": [2, 3], "rows": rows }));
    });
}

#[test]
fn a_purge_reaches_the_trail_of_a_deleted_result_and_spares_the_next_with_its_id() {
    for whose in [json!({ "participantName": NAME }), json!({ "userId": USER }), json!({ "deletedResultId": 2 })] {
        let exam = Exam::new();
        exam.sit_as_the_purged(2);
        exam.admin.delete("Results(2)").expect(204);
        exam.sit(2, "Next", 79, ["more"; 7]);
        let of_next = exam.admin.rows("AuditEvents?$filter=ResultID eq 2");
        assert_eq!(exam.admin.post(ROUTE, whose.clone()).expect(200).json()["resultIds"], json!([2]));
        assert_eq!(count(&exam.admin, "AuditEvents?$filter=DeletedResultID ne null"), 0);
        assert_eq!(exam.admin.rows("AuditEvents?$filter=ResultID eq 2"), of_next);
        assert_eq!(exam.records(), json!([["admin", "Results(2)", null, null]]));
        exam.admin.post(ROUTE, whose).expect(404);
        assert_eq!(exam.traces_on_disk(), [""; 0]);
    }
}

#[test]
fn a_purge_that_a_long_read_holds_up_says_so_and_is_finished_by_another() {
    let exam = Exam::on(Server::start(Folder::sqlite().and_tenant(), &["serve"]));
    exam.sit_as_the_purged(2);
    let reader = database(&exam.server.folder);
    reader.execute_batch("BEGIN").unwrap();
    assert_eq!(reader.query_row("SELECT count(*) FROM Results", [], |row| row.get::<_, i64>(0)).unwrap(), 2);
    let whose = json!({ "participantName": NAME });
    refused(exam.admin.post(ROUTE, whose.clone()), 503, &["rows are removed", "a long read", "Purge again"]);
    drop(reader);
    assert_eq!(exam.admin.post(ROUTE, whose.clone()).expect(200).json()["resultIds"], json!([]));
    assert_eq!((exam.traces_on_disk().len(), exam.records().as_array().unwrap().len()), (0, 1));
    refused(exam.admin.post(ROUTE, whose), 404, &[NAME]);
}

#[test]
fn only_an_admin_who_is_clear_about_whom_purges() {
    let exam = Exam::new();
    let (before, other) = (exam.rows(), json!({ "participantName": "Other" }));
    exam.server.anonymous().post(ROUTE, other.clone()).expect(401);
    for role in ["scorer", "participant", "compliance", "reporter"] {
        exam.server.role(role).post(ROUTE, other.clone()).expect(403);
    }
    refused(exam.admin.post(&format!("{ROUTE}?dryRun=true"), other), 400, &["dryRun", "body"]);
    for (body, status, word) in [
        (json!({}), 400, "either"),
        (json!({ "participantName": "Other", "userId": 78 }), 400, "either"),
        (json!({ "participantName": "Other", "dryrun": true }), 400, "dryrun"),
        (json!({ "userId": 78, "dryRun": "perhaps" }), 400, "true or false"),
        (json!({ "participantName": "other" }), 404, "'other'"),
        (json!({ "participantName": "%" }), 404, "'%'"),
    ] {
        refused(exam.admin.post(ROUTE, body), status, &[word]);
    }
    let folder = &exam.server.folder;
    assert_refused(folder.run(&["purge"]), "--participant");
    assert_refused(folder.run(&["purge", "--participant", "Other", "--user-id", "78"]), "cannot be used with");
    assert_refused(folder.run(&["purge", "--user-id", "5"]), "No result has the UserID 5");
    assert_eq!((exam.rows(), exam.records()), (before, json!([])));
}

#[test]
fn a_submission_and_its_file_outlive_the_result_that_they_became() {
    let contest = Contest::on(Server::demo(), json!({}));
    let (admin, [ann]) = (contest.admin(), contest.entrants(["ann"]));
    let marked = json!({ "questionId": ESSAY_ID, "assessmentId": ASSESSMENT_ID });
    admin.change(&format!("evaluation/{}", contest.queue), marked);
    let submission = accepted(contest.alone(&ann));
    assert_eq!(ann.odata.rows("Results").len(), 1);
    contest.server.folder.run(&["purge", "--user-id", &ann.id.to_string()]).ok();
    assert!(ann.odata.rows("Results").is_empty());
    admin.odata.get(&format!("Submissions({submission})/ScoringTask")).expect(204);
    assert_eq!(ann.repo.get(&format!("entity/{}/file", ann.work()["id"].as_str().unwrap())).text(), "zymurgy by ann");
}

#[test]
fn every_call_in_the_operations_manual_prints_what_it_shows() {
    follow_manual(include_str!("../../../../docs/operations.md"), &Server::demo(), &[("ADMIN", "admin", "admin")]);
}
