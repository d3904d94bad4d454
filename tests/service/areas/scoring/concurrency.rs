//! Stamps and ETags, which keep one scorer from overwriting another.

use std::sync::Arc;

use serde_json::json;

use crate::harness::Server;
use crate::harness::demo::*;
use crate::harness::rows::etag;

#[test]
fn whichever_of_stamp_and_tag_is_sent_must_hold() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let (old_stamp, old_tag) = (scorer.read(MARK)["ModifiedDateTime"].clone(), etag(&scorer, MARK));
    save(&scorer, 1).expect(204);
    let (saved, tag) = (scorer.read(MARK), etag(&scorer, MARK));
    let stamp = &saved["ModifiedDateTime"];
    let put = |tag: &str, body| scorer.request("PUT", MARK).header("If-Match", tag).json(body).send();

    scorer.put(MARK, json!({ "Score": 2, "ModifiedDateTime": old_stamp })).refused(409, "StaleStamp");
    put(&tag, json!({ "Score": 2, "ModifiedDateTime": old_stamp })).refused(409, "StaleStamp");
    put(&old_tag, json!({ "Score": 2 })).refused(412, "PreconditionFailed");
    put(&old_tag, json!({ "Score": 2, "ModifiedDateTime": stamp })).refused(412, "PreconditionFailed");
    scorer.patch(MARK, json!({ "Score": 2 })).refused(428, "PreconditionRequired");
    scorer.patch(MARK, json!({ "Score": 2, "@odata.etag": tag })).refused(428, "PreconditionRequired");
    scorer.put(&format!("{MARK}/Score"), json!({ "value": 2 })).refused(428, "PreconditionRequired");
    scorer.delete(&format!("{MARK}/Score")).refused(428, "PreconditionRequired");
    assert_eq!(scorer.read(MARK), saved);

    let reply = put(&tag, json!({ "Score": 2, "ModifiedDateTime": stamp })).expect(204);
    put(reply.header("etag").unwrap(), json!({ "Score": 3 })).expect(204);
    assert_eq!(scorer.read(MARK)["Score"], 3);
}

#[test]
fn the_stamp_is_an_instant_and_rises_even_when_the_clock_does_not() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    // With the stamp ahead of the clock, every write is as if in the same millisecond.
    let sheet =
        "QuestionID,RubricID,ResultID,ModifiedDateTime\n55480852159602,1102098584,1385113458,2100-01-01T00:00:00Z";
    server.folder.import(&[("ScoringResults.csv", sheet)]).ok();
    let send = |stamp: &str| scorer.patch(MARK, json!({ "ModifiedDateTime": stamp }));
    send("2100-01-01T00:00:00.0005Z").refused(409, "StaleStamp");
    for stamp in ["2100-01-01T02:00:00+02:00", "2100-01-01T00:00:00.0010000", "/Date(4102444800002)/"] {
        send(stamp).expect(204);
        send(stamp).refused(409, "StaleStamp");
    }
    assert_eq!(scorer.read(MARK)["ModifiedDateTime"], "2100-01-01T00:00:00.003Z");
}

#[test]
fn tasks_and_dimension_scores_have_tags_of_their_own() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    let mark = scorer.read(MARK);
    for (url, property) in [(TASK, "Status"), (DIMENSION, "Score")] {
        let tag = etag(&scorer, url);
        let put = |value| scorer.request("PUT", url).header("If-Match", &tag).json(json!({ property: value })).send();
        assert_ne!(put(1).expect(204).header("etag").unwrap(), tag);
        put(2).refused(412, "PreconditionFailed");
        assert_eq!(scorer.read(url)[property], 1);
    }
    assert_eq!(scorer.read(MARK), mark);
}

#[test]
fn of_sixteen_racing_writers_exactly_one_wins() {
    let server = Server::demo();
    let scorer = server.role("scorer");
    for (by_tag, lost) in [(false, 409), (true, 412)] {
        let (stamp, tag) = (scorer.read(MARK)["ModifiedDateTime"].clone(), etag(&scorer, MARK));
        let statuses = server.race(16, |number| {
            let (put, comments) = (scorer.request("PUT", MARK), number.to_string());
            match by_tag {
                true => put.header("If-Match", &tag).json(json!({ "Comments": comments })),
                false => put.json(json!({ "Comments": comments, "ModifiedDateTime": stamp })),
            }
            .send()
            .status
        });
        assert_eq!(statuses.iter().filter(|status| **status == lost).count(), 15, "{statuses:?}");
        let winner = statuses.iter().position(|status| *status == 204).unwrap();
        assert_eq!(scorer.read(MARK)["Comments"], winner.to_string());
    }
}

#[test]
fn acknowledged_writes_survive_a_kill() {
    let server = Server::demo();
    let (scorer, folder) = (server.role("scorer"), Arc::clone(&server.folder));
    save(&scorer, 7).expect(204);
    set_status(&scorer, TASK, 3);
    // Dropping a server sends it SIGKILL.
    drop(server);

    let server = Server::start(folder, &["serve"]);
    let admin = server.admin();
    assert_eq!(admin.read(MARK)["Score"], 7);
    assert_eq!(admin.read(TASK)["Status"], 3);
    assert_eq!(admin.read(RESULT)["TotalScore"], 8);
}
