//! Opening a task, and writing its scores and status.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::demo::*;
use crate::harness::rows::{count, etag, pick, pick_each};

#[test]
fn the_first_read_creates_a_result_with_empty_scores() {
    let server = Server::demo();
    let (scorer, url) = (server.role("scorer"), format!("{UNOPENED_TASK}/ScoringResult"));
    let first = scorer.rows(&format!("{url}?$expand=DimensionScores"));
    assert_eq!(pick_each(&first, &["RubricID", "Score", "Comments"]), json!([[1_102_098_585, null, null]]));
    let dimensions = scorer.rows("Rubrics(1102098585)/Dimensions");
    let expected: Value = dimensions.iter().map(|dimension| json!([dimension["Order"], null])).collect();
    assert_eq!(pick_each(first[0]["DimensionScores"].as_array().unwrap(), &["Order", "Score"]), expected);
    assert_eq!(scorer.rows(&format!("{url}?$expand=DimensionScores")), first);
    assert_eq!(scorer.read(UNOPENED_TASK)["Status"], 0);
}

#[test]
fn looking_without_opening_creates_nothing() {
    let server = Server::demo();
    let (scorer, url) = (server.role("scorer"), format!("{UNOPENED_TASK}/ScoringResult"));
    assert_eq!(scorer.read(&format!("{UNOPENED_TASK}?$expand=ScoringResult"))["ScoringResult"], json!([]));
    assert_eq!(scorer.rows("ScoringTasks?$filter=ScoringResult/any()&$expand=ScoringResult").len(), 163);
    assert!(scorer.rows(&format!("{url}?$filter=Score eq null")).is_empty());
    assert_eq!(count(&scorer, &url), 0);
    assert_eq!(scorer.read(&format!("{url}?$count=true"))["@odata.count"], 0);
    scorer.request("HEAD", &url).send().expect(200);
    assert!(server.role("reporter").rows(&url).is_empty());
    scorer.get(&format!("{url}?$select=Scor")).refused(400, "UnknownName");
    scorer.request("GET", &url).header("Accept", "image/png").send().expect(406);
    server.folder.run(&["explain", &url]).ok();

    let no_rubric = &scorer.rows(&format!("ScoringTasks?$filter=QuestionID eq {NO_RUBRIC_ID}"))[0];
    assert!(scorer.rows(&format!("{}/ScoringResult", task_url(no_rubric))).is_empty());
    scorer.get("ScoringTasks(QuestionID=1,ResultID=1)/ScoringResult").refused(404, "NotFound");
    assert_eq!((count(&scorer, "ScoringResults"), count(&scorer, "DimensionScores")), (163, 389));
}

#[test]
fn sixteen_racing_first_reads_create_one_result() {
    let server = Server::demo();
    let (scorer, url) = (server.role("scorer"), format!("{UNOPENED_TASK}/ScoringResult"));
    let dimensions = count(&scorer, "Rubrics(1102098585)/Dimensions");
    let replies = server.race(16, |_| scorer.rows(&url));
    assert_eq!(replies[0].len(), 1);
    assert!(replies.iter().all(|reply| *reply == replies[0]));
    assert_eq!((count(&scorer, "ScoringResults"), count(&scorer, "DimensionScores")), (164, 389 + dimensions));
}

#[test]
fn scores_run_from_zero_to_their_maximum() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for score in [0, 2] {
        scorer.put(DIMENSION, json!({ "Score": score })).expect(204);
    }
    // The total need not be the sum.
    for score in [0, 10] {
        save(&scorer, score).expect(204);
    }
    for (part, total) in [(json!(3), json!(11)), (json!(-1), json!(-1)), (json!(1.5), json!("ten"))] {
        scorer.put(DIMENSION, json!({ "Score": part, "Comment": "lost" })).refused(400, "InvalidValue");
        scorer.put(&format!("{DIMENSION}/Score"), json!({ "value": part })).refused(400, "InvalidValue");
        save(&scorer, total).refused(400, "InvalidValue");
    }
    assert!(save(&scorer, 11).refused(400, "InvalidValue").contains("from 0 to 10"));
    assert_eq!(pick(&scorer.read(DIMENSION), &["Score", "Comment"]), json!([2, null]));
    assert_eq!(scorer.read(MARK)["Score"], 10);
}

#[test]
fn any_status_follows_any_and_no_other_value_does() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for status in (0..4).flat_map(|from| (0..4).flat_map(move |to| [from, to])) {
        set_status(&scorer, TASK, status);
        assert_eq!(scorer.read(TASK)["Status"], status);
    }
    for body in [json!({ "Status": 4 }), json!({ "Status": -1 }), json!({ "Status": null }), json!({})] {
        scorer.put(TASK, body).refused(400, "InvalidValue");
    }
    scorer.patch(TASK, json!({ "LeaseEnds": "2030-01-01T00:00:00Z" })).refused(400, "UnknownName");
    assert_eq!(scorer.read(TASK)["Status"], 3);
}

#[test]
fn put_replaces_while_patch_and_merge_change_what_is_sent() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let send = |request: crate::harness::Request, body| {
        request.header("If-Match", &etag(&scorer, MARK)).json(body).send().expect(204);
        pick(&scorer.read(MARK), &["Score", "Comments", "Annotated"])
    };
    let v3 = scorer.on("deliveryodata");
    let whole = json!({ "Score": 5, "Comments": "Fair", "Annotated": "<b>MRSA</b>" });
    assert_eq!(send(scorer.request("PUT", MARK), whole), json!([5, "Fair", "<b>MRSA</b>"]));
    assert_eq!(send(scorer.request("PATCH", MARK), json!({ "Score": 6 })), json!([6, "Fair", "<b>MRSA</b>"]));
    assert_eq!(send(v3.request("MERGE", MARK), json!({ "Annotated": null })), json!([6, "Fair", null]));
    let tunnelled = v3.request("POST", MARK).header("X-HTTP-Method", "MERGE");
    assert_eq!(send(tunnelled, json!({ "Comments": "Good" })), json!([6, "Good", null]));
    assert_eq!(send(scorer.request("PUT", MARK), json!({ "Score": 7 })), json!([7, null, null]));
}

#[test]
fn keys_read_only_properties_and_an_echoed_tag_are_ignored() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let before = scorer.read(MARK);
    let body = json!({
        "@odata.etag": "W/\"1\"", "ResultID": 5, "RubricID": 6, "CreatedDateTime": "2001-01-01T00:00:00Z",
        "ModifiedDateTime": before["ModifiedDateTime"], "Score": 4,
    });
    let reply = scorer.request("PUT", MARK).header("Prefer", "return=representation").json(body).send().expect(200);
    let fixed = ["QuestionID", "RubricID", "ResultID", "CreatedDateTime"];
    assert_eq!(pick(&reply.json(), &fixed), pick(&before, &fixed));
    assert_eq!(reply.json(), scorer.read(MARK));
    assert_eq!(reply.json()["Score"], 4);
    assert_eq!(reply.header("etag").unwrap(), etag(&scorer, MARK));
}

#[test]
fn nobody_creates_or_deletes_tasks_and_scores_directly() {
    let server = Server::demo();
    let admin = server.admin();
    for url in [TASK, MARK, DIMENSION] {
        admin.delete(url).refused(405, "MethodNotAllowed");
        admin.post(url.split('(').next().unwrap(), json!({})).refused(405, "MethodNotAllowed");
        admin.put(&url.replace("1385113458", "1"), json!({})).refused(404, "NotFound");
    }
}
