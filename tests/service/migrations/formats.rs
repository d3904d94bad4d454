//! `fixtures/formats/` has a database of each format, which every later program must open.

use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use serde_json::{Value, json};

use crate::harness::assertions::assert_refused;
use crate::harness::contest::{Contest, Person, accepted, clocked_server, id};
use crate::harness::demo::set_status;
use crate::harness::grader::{Answer, Grader};
use crate::harness::rows::pick_each;
use crate::harness::sqlite::database;
use crate::harness::{Folder, PASSWORD, Server, TENANT};

const TASK: &str = "ScoringTasks(QuestionID=1,ResultID=1)";
const TEXT: &str = "The sea bulges on both sides.\r\nVoilà.";

fn fixture(format: i64) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("fixtures/formats/{format}.db"))
}

fn format_of(folder: &Folder) -> i64 {
    database(folder).pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

fn holding(format: i64) -> Folder {
    let folder = Folder::sqlite();
    fs::create_dir(folder.data()).unwrap();
    let copied = fs::copy(fixture(format), folder.data().join("12345.db"));
    copied.unwrap_or_else(|error| panic!("format {format} needs a fixture; see fixtures/README.md: {error}"));
    folder
}

/// Every table, index and view, but SQLite's own.
fn definitions(folder: &Folder) -> Vec<String> {
    let database = database(folder);
    let query = database.prepare("SELECT sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY name");
    query.unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn each_format_has_a_fixture_that_comes_to_a_fresh_tenants_tables() {
    let fresh = Folder::sqlite().and_tenant();
    let (current, wanted) = (format_of(&fresh), definitions(&fresh));
    assert!(current >= 1 && !wanted.is_empty());
    for format in 1..=current {
        let folder = holding(format);
        assert_eq!(format_of(&folder), format);
        folder.run(&["user", "list"]).ok();
        let found = definitions(&folder);
        let differing: Vec<_> =
            found.iter().chain(&wanted).filter(|sql| !(found.contains(sql) && wanted.contains(sql))).collect();
        assert!(differing.is_empty(), "format {format} needs a migration; see fixtures/README.md: {differing:#?}");
    }
}

#[test]
fn each_format_is_served_and_restored_with_its_values() {
    (1..=format_of(&Folder::sqlite().and_tenant())).for_each(serve_and_restore);
}

fn serve_and_restore(format: i64) {
    let (restored, path, bytes) = (Folder::sqlite(), fixture(format), fs::read(fixture(format)).unwrap());
    assert_refused(restored.run(&["restore", path.to_str().unwrap()]), "--tenant");
    restored.run(&["restore", path.to_str().unwrap(), "--tenant", TENANT]).ok();
    assert!(fs::read(path).unwrap() == bytes);
    [holding(format), restored].into_iter().for_each(|folder| check_values(&Server::start(folder, &["serve"])));
}

#[test]
fn a_participant_team_of_format_1_cannot_enter_another_challenge() {
    let server = Server::start(holding(1), &["serve"]);
    let admin = Person::of(server.anonymous().basic("admin", PASSWORD), "admin");
    let challenge = json!({ "projectId": admin.project("Winds")["id"], "participantTeamId": admin.team("Entrants") });
    let registrations = format!("challenge/{}/challengeTeam", id(&admin.create("challenge", challenge)));
    for (team, status) in [("Tides participants", 403), ("Otters", 201)] {
        let team = &admin.odata.rows(&format!("Teams?$filter=Name eq '{team}'"))[0]["ID"];
        admin.repo.post(&registrations, json!({ "teamId": team })).expect(status);
    }
}

fn check_values(server: &Server) {
    let admin = server.anonymous().basic("admin", PASSWORD);
    let cases: [(&str, &[&str], Value); 13] = [
        (
            "Results",
            &["ParticipantName", "FirstName", "LastName", "TotalScore", "PercentageScore", "WhenFinished"],
            json!([["ann", "", null, 4, 80, "2031-01-14T09:30:00.250Z"]]),
        ),
        ("ScoringTasks?$search=voila&$filter=Group/Name eq 'Coast'", &["Status"], json!([[3]])),
        ("DimensionScores", &["Score", "Comment"], json!([[4, "No sun"]])),
        ("AnswerAuditLogs", &["ActualScoreNew", "TimeStampUtc"], json!([[4, "2031-01-15T12:00:00Z"]])),
        ("AuditEvents?$filter=EntitySet eq 'ScoringTasks'", &["NewValue"], json!([["2"], ["3"]])),
        ("Reviews", &["ReviewerName", "Status"], json!([["organiser", "Approved"]])),
        ("Notifications?$filter=User/Name eq 'admin'", &["Subject"], json!([["Your contribution was approved"]])),
        ("ChallengeTeams?$filter=Team/Name eq 'Otters'&$count=true", &[], json!([[]])),
        ("Leaderboard", &["Name", "Score"], json!([["ann", 7]])),
        ("Gradings", &["Points", "MaxPoints"], json!([[7, 10]])),
        ("FormFields", &["Name", "Value"], json!([["height", "2.5"]])),
        ("Annotations?$filter=Entity/Name eq 'gauge.txt'", &["Key", "IsDerived"], json!([["unit", true]])),
        ("AccessRequirements", &["Name"], json!([["Invalid Annotations Lock"], ["Terms"]])),
    ];
    for (query, names, expected) in cases {
        assert_eq!(pick_each(&admin.rows(query), names), expected, "{query}");
    }
    assert_eq!(admin.get("Answers(QuestionID=1,ResultID=1,BlockNumber=1,Occurrence=1)/$value").text(), TEXT);
    let file = &admin.rows("Entities?$filter=Name eq 'gauge.txt'")[0]["ID"];
    assert_eq!(admin.get(&format!("/rest/12345/repo/v1/entity/syn{file}/file")).text(), "2.5");
    assert_eq!(pick_each(&admin.rows("StorageUsages"), &["UserID", "Bytes"]), json!([[3, 3], [4, 14]]));
    assert_eq!(pick_each(&admin.rows("FileHandles"), &["ExpiresOn"]), json!([[null], [null]]));
    let later = json!({ "AssessmentID": 1, "Answers": [{ "QuestionID": 1, "Text": "Later" }] });
    assert_eq!(admin.post("Results", later).expect(201).json()["ID"], 2);
}

#[test]
#[ignore = "writes fixtures/formats/"]
fn make_the_fixture() {
    let contest = Contest::on(clocked_server(&[]).with_real_passwords(), json!({}));
    add_moderated_result(&contest);
    add_graded_submission(&contest);
    add_governed_file(&contest);
    let folder = contest.server.folder.clone();
    assert!(contest.server.stop().0.success());

    let (target, database) = (fixture(format_of(&folder)), database(&folder));
    // Small pages, since most tables hold a row or none.
    database.execute_batch("UPDATE SigningKeys SET Secret = 'not a secret'; PRAGMA page_size = 512").unwrap();
    let made = folder.path().join("made.db");
    database.execute("VACUUM INTO ?1", [made.to_str().unwrap()]).unwrap();
    let tokens =
        Connection::open(&made).unwrap().query_row("SELECT count(*) FROM Tokens", [], |row| row.get::<_, i64>(0));
    assert_eq!(tokens.unwrap(), 0);
    fs::create_dir_all(target.with_file_name("")).unwrap();
    fs::copy(made, target).unwrap();
}

fn add_moderated_result(contest: &Contest) {
    let (admin, reviewer) = (contest.server.admin(), &contest.organiser.odata);
    let levels = json!({ "reviewLevels": [{ "name": "Board", "reviewers": [reviewer.id.to_string()] }] });
    let program = json!({ "request": { "name": "Marks", "config": levels } });
    let program = admin.post("/rest/12345/api/program/v1/create", program).expect(200).json();
    let rubric = json!([{ "ID": 1, "MaxScore": 5, "Dimensions": [{ "Name": "Physics", "MaxScore": 5 }] }]);
    let result = json!({
        "ID": 1, "AssessmentID": 1, "ParticipantName": "ann", "FirstName": "", "GroupName": "Coast",
        "WhenFinished": "2031-01-14T09:30:00.250Z", "Answers": [{ "QuestionID": 1, "Text": TEXT }],
    });
    for (set, entity) in [
        ("Groups", json!({ "Name": "Coast" })),
        ("Assessments", json!({ "ID": 1, "Name": "Oceans", "ModerationProgramID": program["result"]["program_id"] })),
        ("Questions", json!({ "ID": 1, "Text": "Why are there two tides a day?", "Rubric": rubric })),
        ("Results", result),
    ] {
        admin.post(set, entity).expect(201);
    }
    let (mark, key) = (&admin.rows(&format!("{TASK}/ScoringResult"))[0], "QuestionID=1,RubricID=1,ResultID=1");
    admin.patch(&format!("DimensionScores({key},Order=1)"), json!({ "Score": 4, "Comment": "No sun" })).expect(204);
    let total = json!({ "Score": 4, "ModifiedDateTime": mark["ModifiedDateTime"] });
    admin.patch(&format!("ScoringResults({key})"), total).expect(204);
    set_status(&admin, TASK, 2);
    let review = json!({ "contributionId": admin.rows("Contributions")[0]["Identifier"], "status": "Approved" });
    reviewer
        .post("/rest/12345/api/program/v1/contribution/update", json!({ "request": { "review": review } }))
        .expect(200);
}

fn add_graded_submission(contest: &Contest) {
    let ([ann, bob], grader) = (contest.entrants(["ann", "bob"]), Grader::start(|_| Answer::points(7, 10)));
    contest.team("Otters", &[&bob]);
    contest.round("2031-01-01T00:00:00Z", "2031-02-01T00:00:00Z", &[("TOTAL", 3)]);
    accepted(contest.alone(&ann));
    contest.grade_by(&grader, json!({}));
    assert_eq!(ann.answer(contest.queue, &[("height", "2.5")]).expect(201).json()["status"], "SCORED");
}

fn add_governed_file(contest: &Contest) {
    let admin = contest.admin();
    let kind = "org.sagebionetworks.repo.model.SelfSignAccessRequirement";
    let terms = json!({ "name": "Terms", "concreteType": kind, "accessType": "DOWNLOAD", "subjectsDefinedByAnnotations": true });
    admin.create("accessRequirement", terms);
    admin.create("schema/organization", json!({ "organizationName": "coast.example" }));
    let schema =
        json!({ "$id": "coast.example-gauge-1.0.0", "properties": { "unit": { "type": "string", "const": "m" } } });
    admin.create("schema/type/create/async/start", json!({ "schema": schema }));
    let project = admin.project("Gauges");
    let binding = json!({ "entityId": project["id"], "schema$id": schema["$id"], "enableDerivedAnnotations": true });
    admin.repo.put(&format!("entity/{}/schema/binding", project["id"].as_str().unwrap()), binding).expect(200);
    admin.file(&project, "gauge.txt", "2.5");
}
