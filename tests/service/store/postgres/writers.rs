//! Writes that overlap.

use std::thread::scope;

use serde_json::json;

use super::{Pause, pair, through};
use crate::harness::contest::Contest;
use crate::harness::eventually;
use crate::harness::postgres::{session, waiting};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_write_that_waits_for_its_row_holds_up_no_other() {
    let servers = pair();
    let (folder, admins) = (&servers[0].folder, servers.each_ref().map(|server| through(server, &servers[0].admin())));
    for (admin, name) in admins.iter().zip(["Held", "Free"]) {
        admin.post("Groups", json!({ "Name": name })).expect(201);
    }
    // A write gives up on a lock after some seconds, which a busy machine may spend on the others.
    eventually("writes that overtake", || {
        scope(|scope| {
            let holder = session(folder);
            holder.run(r#"BEGIN; SELECT 1 FROM "Groups" WHERE "ID" = 1 FOR UPDATE"#);
            let held = scope.spawn(|| admins[0].patch("Groups(1)", json!({ "Description": "Late" })).status);
            eventually("the wait", || waiting(folder) == 1 || held.is_finished());
            for admin in &admins {
                admin.patch("Groups(2)", json!({ "Description": admin.root })).expect(204);
                admin.post("Groups", json!({})).expect(201);
            }
            let was_overtaken = waiting(folder) == 1;
            drop(holder);
            held.join().unwrap() == 204 && was_overtaken
        })
    });
    let descriptions = [1, 2].map(|id| admins[1].read(&format!("Groups({id})"))["Description"].clone());
    assert_eq!(descriptions, ["Late", &admins[1].root]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_quota_holds_when_the_first_submission_is_the_last_to_commit() {
    let contest = Contest::with_limit(2);
    let ([ann], folder) = (contest.entrants(["ann"]), &contest.server.folder);
    ann.work();
    let mut statuses = scope(|scope| {
        let pause = Pause::on(folder, "Submissions", "DEFERRED");
        let first = scope.spawn(|| contest.alone(&ann).status);
        let pause = pause.reached(folder);
        let [second, third] = [(); 2].map(|()| contest.alone(&ann).status);
        drop(pause);
        [first.join().unwrap(), second, third]
    });
    statuses.sort_unstable();
    assert_eq!((statuses, ann.odata.rows("Submissions").len()), ([201, 201, 403], 2));
}
