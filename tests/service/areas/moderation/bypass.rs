//! Every route by which a scorer might get a score into a result without its approval.

use serde_json::{Value, json};

use crate::harness::Client;
use crate::harness::batch::{batch, change_set, part, statuses};
use crate::harness::moderation::*;

const ROOTS: [&str; 3] = ["odata", "deliveryodata", "odatav2"];

/// Sends one update in every way that there is, and checks that each is forbidden.
#[track_caller]
fn assert_forbidden(scorer: &Client, url: &str, body: &Value) {
    for method in ["PUT", "PATCH", "MERGE"] {
        for client in ROOTS.map(|root| scorer.on(root)) {
            client.request(method, url).json(body.clone()).send().expect(403);
            for header in ["X-HTTP-Method", "X-HTTP-Method-Override"] {
                client.request("POST", url).header(header, method).json(body.clone()).send().expect(403);
            }
            for head in [format!("{method} {url}"), format!("POST {url}\nX-HTTP-Method: {method}")] {
                let alone = [part("1", &head, Some(body.clone()))];
                for parts in [&[change_set(&alone)], &alone] {
                    assert_eq!(statuses(&batch(&client, parts).send()), [403], "{}: {head}", client.root);
                }
            }
        }
    }
    for method in ["put", "patch"] {
        let mut request = json!({ "id": "1", "method": method, "url": url, "body": body });
        for _ in ["alone", "in a group"] {
            let reply = scorer.post("$batch", json!({ "requests": [request] })).expect(200).json();
            assert_eq!(reply["responses"][0]["status"], 403, "{request}");
            request["atomicityGroup"] = "all".into();
        }
    }
}

#[test]
fn a_scorer_cannot_set_scored_from_any_status() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    TASK.score(&marker, 7);
    let by_navigation = [format!("{}/ScoringTask", TASK.mark()), format!("Results(1)/{}", TASK.url())];
    for status in [UNSCORED, LOCKED, SAVED] {
        TASK.set(&marker, status);
        let before = panel.snapshot(TASK);
        assert_forbidden(&marker, &TASK.url(), &json!({ "Status": SCORED }));
        for url in &by_navigation {
            marker.patch(url, json!({ "Status": SCORED })).refused(403, "Forbidden");
        }
        marker.put(&format!("{}/Status", TASK.url()), json!({ "value": SCORED })).refused(403, "Forbidden");
        let raw = marker.request("PUT", &format!("{}/Status/$value", TASK.url()));
        raw.body("text/plain", "3").send().refused(403, "Forbidden");
        assert_eq!(panel.snapshot(TASK), before);
    }
}

#[test]
fn only_an_admin_changes_a_scored_task_or_its_scores() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    panel.approve(&ann, TASK);
    let (before, stamp) = (panel.snapshot(TASK), marker.read(&TASK.mark())["ModifiedDateTime"].take());
    for status in [UNSCORED, LOCKED, SAVED] {
        assert_forbidden(&marker, &TASK.url(), &json!({ "Status": status }));
    }
    assert_forbidden(&marker, &TASK.mark(), &json!({ "Score": 10, "ModifiedDateTime": stamp }));
    assert_forbidden(&marker, &TASK.dimension(), &json!({ "Score": 4 }));
    TASK.edit(&marker, json!({ "Annotated": "<p>Fine</p>" })).refused(403, "Forbidden");
    marker.delete(&format!("{}/Score", TASK.mark())).expect(428);
    assert_eq!(panel.snapshot(TASK), before);

    TASK.score(&panel.admin, 9);
    assert_eq!(panel.state(TASK), (SCORED, 7));
    [LOCKED, SCORED].into_iter().for_each(|status| TASK.set(&panel.admin, status));
    assert_eq!(panel.state(TASK), (SCORED, 9));
}

#[test]
fn a_scorer_can_neither_write_the_result_nor_take_it_out_of_moderation() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    TASK.save(&marker, 7);
    let before = panel.snapshot(TASK);
    assert_forbidden(&marker, &TASK.answer(), &json!({ "ActualScore": 7 }));
    assert_forbidden(&marker, "Results(1)", &json!({ "TotalScore": 7, "AssessmentID": 2 }));
    assert_forbidden(&marker, "Assessments(1)", &json!({ "ModerationProgramID": null }));
    call(&marker, "update", json!({ "program_id": panel.program, "config": panel.config(&[("any", &["marker-2"])]) }))
        .expect(403);
    let elsewhere = json!({ "@odata.id": "Assessments(2)" });
    for reply in [
        marker.patch(&TASK.url(), json!({ "Status": SCORED, "AssessmentID": 2 })),
        marker.patch(&TASK.url(), json!({ "Status": SCORED, "Assessment@odata.bind": "Assessments(2)" })),
        marker.put(&format!("{}/Assessment/$ref", TASK.url()), elsewhere),
        marker.patch("Reviews(1)", json!({ "Status": "Approved" })),
        TASK.edit(&marker, json!({ "ScoringTask": { "Status": SCORED } })),
    ] {
        assert!(reply.status >= 400 && reply.status != 500, "{} {}", reply.status, reply.text());
    }
    assert_eq!(panel.snapshot(TASK), before);
}

#[test]
fn a_change_set_cannot_save_and_finalise_at_once() {
    let panel = Panel::of_ann();
    let marker = panel.user("marker");
    TASK.score(&marker, 7);
    let before = panel.snapshot(TASK);
    let set =
        |status: i64| part(&status.to_string(), &format!("PUT {}", TASK.url()), Some(json!({ "Status": status })));
    for root in ROOTS {
        assert_eq!(statuses(&batch(&marker.on(root), &[change_set(&[set(SAVED), set(SCORED)])]).send()), [403]);
    }
    assert_eq!(panel.snapshot(TASK), before);
}

#[test]
fn an_edit_hidden_among_status_changes_voids_the_approvals_so_far() {
    let panel = Panel::of(&[("all", &["ann", "bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    TASK.save(&marker, 1);
    let set = |id: &str, status: i64| part(id, &format!("PUT {}", TASK.url()), Some(json!({ "Status": status })));
    let raise = |score: i64| part("2", &format!("PATCH {}\nIf-Match: *", TASK.mark()), Some(json!({ "Score": score })));
    for changes in [vec![set("1", LOCKED), raise(8), set("3", SAVED)], vec![raise(9)], vec![set("1", SAVED), raise(10)]]
    {
        panel.approve(&ann, TASK);
        assert_eq!(statuses(&batch(&marker, &[change_set(&changes)]).send()), vec![204; changes.len()]);
        panel.approve(&bob, TASK);
        assert_eq!(panel.state(TASK), (SAVED, 0));
        [LOCKED, SAVED].into_iter().for_each(|status| TASK.set(&marker, status));
    }
}

#[test]
fn an_edit_that_races_the_last_approval_never_counts() {
    let panel = Panel::of(&[("all", &["ann"]), ("all", &["bob"])]);
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    for _ in 0..5 {
        TASK.set(&panel.admin, LOCKED);
        TASK.save(&marker, 3);
        panel.approve(&ann, TASK);
        let outcomes = panel.server.race(2, |number| match number {
            0 => TASK.edit(&marker, json!({ "Score": 10 })).status,
            _ => panel.judge(&bob, TASK, "Approved").status,
        });
        assert!(matches!(outcomes[..], [204, 400] | [403, 200]), "{outcomes:?}");
        assert_ne!(panel.state(TASK).1, 10);
    }
}

#[test]
fn the_contribution_calls_cannot_edit_resubmit_or_reuse_the_scores() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    let other = json!({ "name": "Lenient", "config": panel.config(&[("any", &["marker-2"])]) });
    let other = call(&panel.admin, "create", other).expect(200).json()["result"]["program_id"].take();
    TASK.save(&marker, 7);
    panel.judge(&ann, TASK, "RequestChanges").expect(200);
    let listed = &call(&marker, "contribution/list", json!({})).expect(200).json()["result"]["contributions"][0];
    let (target, content) = (json!({ "identifier": listed["identifier"] }), &listed["content"]);
    let reuse = json!({ "programId": other, "contentId": content["identifier"], "userId": marker.id.to_string() });
    let before = panel.snapshot(TASK);
    for (operation, request) in [
        ("update", json!({ "contribution": target, "content": { "versionKey": content["versionKey"], "body": "10" } })),
        ("update", json!({ "contribution": target, "review": { "status": "Submitted" } })),
        ("review", json!({ "contribution": target })),
        ("create", json!({ "contribution": reuse })),
    ] {
        turned_down(call(&marker, &format!("contribution/{operation}"), request));
    }
    assert_eq!(panel.snapshot(TASK), before);
}
