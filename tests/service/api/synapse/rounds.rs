use serde_json::{Value, json};

use crate::harness::synapse::*;

/// From one midnight to another in the month of [`NOW`], which is on the 15th.
fn days(start: u32, end: u32) -> Value {
    let midnight = |day| format!("2030-01-{day:02}T00:00:00.000Z");
    json!({ "roundStart": midnight(start), "roundEnd": midnight(end) })
}

fn limit(kind: &str, most: Value) -> Value {
    json!({ "limitType": kind, "maximumSubmissions": most })
}

#[test]
fn a_round_is_made_read_changed_and_deleted_in_its_own_queue() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let (queue, other) = (queue(&ann, &project), queue(&ann, &project));
    let limits =
        [("TOTAL", 9), ("DAILY", 0), ("WEEKLY", 2), ("MONTHLY", 5)].map(|(kind, most)| limit(kind, json!(most)));
    let body = with(&days(10, 20), json!({ "evaluationId": queue["id"], "limits": limits }));
    let round = create(&ann, &(queue_url(&queue) + "/round"), body.clone());
    assert_object(&round, body.clone());
    let [url, astray] = [&queue, &other].map(|queue| format!("{}/round/{}", queue_url(queue), id(&round)));
    assert_eq!(ann.read(&url), round);
    for method in ["GET", "PUT", "DELETE"] {
        ann.request(method, &astray).send().fails(404, "no round");
    }
    ann.post(&(queue_url(&other) + "/round"), body).fails(400, "evaluationId");
    ann.put(&url, with(&round, json!({ "id": UNKNOWN }))).fails(400, "id");

    let changed = store(&ann, &url, with(&round, json!({ "limits": [limit("DAILY", json!("4"))] })));
    assert_object(&changed, with(&round, json!({ "limits": [limit("DAILY", json!(4))] })));
    ann.put(&url, round).fails(412, "etag");
    let unlimited = store(&ann, &url, with(&days(11, 21), json!({ "etag": changed["etag"] })));
    assert_object(&unlimited, with(&days(11, 21), json!({ "evaluationId": queue["id"] })));
    ann.delete(&url).expect(204);
    ann.get(&url).fails(404, "EvaluationRound");
}

#[test]
fn rounds_may_touch_and_every_breach_is_400() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let queue = queue(&ann, &project(&ann));
    let rounds = queue_url(&queue) + "/round";
    let made = [days(20, 24), days(24, 26), days(18, 20), days(1, 2)].map(|body| create(&ann, &rounds, body));
    let limited = |limits: Value| with(&days(27, 28), json!({ "limits": limits }));
    let with_time = |field: &str, time: Value| with(&days(27, 28), json!({ field: time }));
    for (body, words) in [
        (days(20, 24), "overlap"),
        (days(21, 22), "overlap"),
        (days(17, 27), "overlap"),
        (days(17, 19), "overlap"),
        (with_time("roundStart", json!("2030-01-25T23:59:59.999Z")), "overlap"),
        (days(27, 27), "after roundStart"),
        (days(28, 27), "after roundStart"),
        (with_time("roundStart", Value::Null), "roundStart"),
        (with_time("roundEnd", Value::Null), "roundEnd"),
        (with_time("roundEnd", json!("2030-02-30T00:00:00.000Z")), "roundEnd"),
        (with_time("evaluationId", json!(UNKNOWN)), "evaluationId"),
        (limited(json!([limit("DAILY", json!(0)), limit("DAILY", json!(0))])), "twice"),
        (limited(json!([limit("HOURLY", json!(1))])), "limitType"),
        (limited(json!([limit("TOTAL", json!(-1))])), "negative"),
        (limited(json!([limit("TOTAL", json!(1.5))])), "maximumSubmissions"),
        (limited(json!([limit("TOTAL", Value::Null)])), "maximumSubmissions"),
    ] {
        ann.post(&rounds, body.clone()).fails(400, words);
        ann.put(&format!("{rounds}/{}", id(&made[3])), with(&made[3], body)).fails(400, words);
    }
    ann.put(&queue_url(&queue), with(&queue, json!({ "quota": { "submissionLimit": 1 } }))).fails(400, "quota");
    made.iter().for_each(|round| drop(ann.delete(&format!("{rounds}/{}", id(round))).expect(204)));
    store(&ann, &queue_url(&queue), with(&queue, json!({ "quota": { "submissionLimit": 1 } })));
    ann.post(&rounds, days(27, 28)).fails(400, "quota");
}

#[test]
fn the_past_and_submissions_pin_a_round() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let queue = queue(&ann, &project);
    let round = create(&ann, &(queue_url(&queue) + "/round"), days(10, 20));
    let url = format!("{}/round/{}", queue_url(&queue), id(&round));
    let change = |change: Value| ann.put(&url, with(&ann.read(&url), change));
    change(json!({ "roundEnd": "2030-01-15T08:59:59.999Z" })).fails(400, "past");
    change(days(9, 20)).expect(200);
    let submission = submit(&ann, &queue, &project);
    assert_eq!(submission["evaluationRoundId"], round["id"]);
    change(days(8, 20)).fails(400, "start");
    change(days(9, 16)).expect(200);
    ann.delete(&url).fails(400, "has submissions");

    repo.set_time("2030-01-20T00:00:00Z");
    change(json!({ "limits": [limit("TOTAL", json!(1))] })).expect(200);
    change(days(9, 17)).fails(400, "past");
    change(days(9, 21)).expect(200);
    ann.delete(&queue_url(&queue)).expect(204);
    ann.get(&submission_url(&submission)).fails(404, "Submission");
}

#[test]
fn rounds_are_listed_by_start_through_tokens() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let rounds = queue_url(&queue(&ann, &project(&ann))) + "/round";
    let list = |body: Value| ann.post(&format!("{rounds}/list"), body);
    assert_eq!(list(json!({ "nextPageToken": null })).json(), json!({ "page": [] }));
    let new_year = |year: i32| format!("{year}-01-01T00:00:00Z");
    let made = (2000..2051).rev().map(|year| json!({ "roundStart": new_year(year), "roundEnd": new_year(year + 1) }));
    let mut made: Vec<_> = made.map(|body| create(&ann, &rounds, body)).collect();
    made.reverse();
    let first = list(json!({})).json();
    assert_eq!(first["page"], json!(made[..50]));
    assert_eq!(list(json!({ "nextPageToken": first["nextPageToken"] })).json(), json!({ "page": made[50..] }));
    list(json!({ "nextPageToken": "next" })).fails(400, "nextPageToken");
}
