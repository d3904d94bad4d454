//! Each kind of write, sent twice.

use serde_json::json;

use super::{ID, groups, new_group};
use crate::harness::contest::{Contest, Person, clocked_server, id, stored};
use crate::harness::review_desk::level;
use crate::harness::{Reply, Request};

/// Sends it twice, and returns the reply that both got.
#[track_caller]
fn twice(id: &str, status: u16, request: impl Fn() -> Request) -> Reply {
    let [first, second] = [(); 2].map(|()| request().repeatable(id).send().accepted(status));
    assert_eq!(first.text(), second.text());
    for name in ["Content-Type", "ETag", "Location", "OData-Version", "DataServiceVersion"] {
        assert_eq!(first.header(name), second.header(name), "{name}");
    }
    first
}

fn submission(entrant: &Person, queue: i64) -> Request {
    let work = entrant.work();
    let url = format!("evaluation/submission?etag={}", work["etag"].as_str().unwrap());
    entrant
        .repo
        .request("POST", &url)
        .json(json!({ "evaluationId": queue, "entityId": work["id"], "versionNumber": 1 }))
}

#[test]
fn every_root_answers_a_second_create_update_or_delete_as_it_did_the_first() {
    let server = clocked_server(&[]);
    for root in ["odata", "deliveryodata", "odatav2"] {
        let admin = server.admin().on(root);
        let made = twice(&format!("create on {root}"), 201, || new_group(&admin, "A"));
        let url = made.header("Location").unwrap();
        assert_eq!(groups(&admin), 1);

        let rename = || admin.request("PATCH", url).json(json!({ "Name": "B" }));
        twice(&format!("update on {root}"), 204, rename);
        admin.patch(url, json!({ "Name": "C" })).expect(204);
        twice(&format!("update on {root}"), 204, rename);
        assert_eq!(admin.on("odata").rows("Groups")[0]["Name"], "C");
        twice(&format!("delete on {root}"), 204, || admin.request("DELETE", url));
    }
}

#[test]
fn a_retried_claim_takes_one_task_and_retried_media_keeps_its_etag() {
    let server = clocked_server(&[]);
    let (admin, scorer) = (server.admin(), server.role("scorer"));
    admin.post("Assessments", json!({ "ID": 1 })).expect(201);
    let rubric = json!([{ "ID": 1, "MaxScore": 5, "Dimensions": [{ "MaxScore": 5 }] }]);
    admin.post("Questions", json!({ "ID": 1, "Rubric": rubric })).expect(201);
    for id in [1, 2] {
        let result = json!({ "ID": id, "AssessmentID": 1, "Answers": [{ "QuestionID": 1, "Text": "Tides" }] });
        admin.post("Results", result).expect(201);
    }
    let media = "Answers(QuestionID=1,ResultID=2,BlockNumber=1,Occurrence=1)/$value";
    let replace = |byte| admin.request("PUT", media).body("image/png", vec![byte; 600_000]);
    twice(ID, 204, || replace(1));
    replace(2).repeatable(ID).send().rejected(400);

    let claim = || scorer.request("POST", "ClaimScoringTask").json(json!({}));
    let first = twice(ID, 200, claim).json();
    assert_ne!(claim().send().expect(200).json()["ResultID"], first["ResultID"]);
}

#[test]
fn a_retried_submission_costs_quota_once_even_after_a_crash() {
    let contest = Contest::with_limit(2);
    let [ann] = contest.entrants(["ann"]);
    let (work, queue) = (ann.work().clone(), contest.queue);
    let first = twice(ID, 201, || submission(&ann, queue)).json();
    let by_odata = json!({ "EvaluationID": queue, "EntityID": id(&work) });
    twice("by OData", 201, || ann.odata.request("POST", "Submissions").json(by_odata.clone()));

    let contest = contest.crash_and_restart(&[]);
    let url = format!("evaluation/submission?etag={}", work["etag"].as_str().unwrap());
    let body = json!({ "evaluationId": queue, "entityId": work["id"], "versionNumber": 1 });
    let again = contest.person("ann").repo.request("POST", &url).json(body).repeatable(ID).send().accepted(201);
    assert_eq!((again.json(), stored(&contest)[0]), (first, 2));
}

#[test]
fn racing_duplicates_do_the_work_once_and_all_get_its_reply() {
    let contest = Contest::open(json!({}));
    let ([ann], admin) = (contest.entrants(["ann"]), contest.admin().odata);
    ann.work();
    let replies = contest.server.race(16, |number| match number % 2 {
        0 => submission(&ann, contest.queue).repeatable(ID).send().accepted(201).text(),
        _ => new_group(&admin, "A").repeatable(ID).send().accepted(201).text(),
    });
    assert!(replies.iter().enumerate().all(|(number, reply)| *reply == replies[number % 2]), "{replies:?}");
    assert_eq!((stored(&contest)[0], groups(&admin)), (1, 1));
}

#[test]
fn a_refused_write_is_tried_afresh() {
    let contest = Contest::open(json!({}));
    let ann = contest.person("ann");
    submission(&ann, contest.queue).repeatable(ID).send().accepted(403);
    ann.join(contest.participants);
    twice(ID, 201, || submission(&ann, contest.queue));
    assert_eq!(stored(&contest)[0], 1);
}

#[test]
fn uploads_packages_and_enveloped_calls_are_done_once() {
    let server = clocked_server(&["--max-user-storage", "1000000"]);
    let ann = Person::new(&server, "ann", "participant");
    let upload = |byte: u8| ann.files.request("POST", "fileHandle?fileName=a").body("text/plain", vec![byte; 600_000]);
    twice(ID, 201, || upload(b'a'));
    upload(b'b').repeatable(ID).send().rejected(400);

    let listed = json!({ "batchToAdd": [{ "fileEntityId": ann.work()["id"] }] });
    ann.repo.post("download/list/add", listed).expect(200);
    twice("package", 201, || ann.repo.request("POST", "download/list/package/async/start").json(json!({})));

    let admin = server.admin().on("rest");
    let program =
        json!({ "request": { "name": "Tides", "config": { "reviewLevels": [level("any", &[&ann.odata])] } } });
    let create = || admin.request("POST", "api/program/v1/create").json(program.clone()).repeatable(ID).send();
    assert_eq!(create().accepted(200).json()["result"], create().accepted(200).json()["result"]);
    assert_eq!(server.admin().rows("Programs").len(), 1);
}
