//! Calls that arrive together.

use serde_json::json;

use crate::harness::Reply;
use crate::harness::review_desk::*;

/// The number of the one call that succeeded.
#[track_caller]
fn sole_winner(replies: Vec<Reply>, refusal: Refusal) -> usize {
    let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().enumerate().partition(|(_, reply)| reply.status == 200);
    lost.into_iter().for_each(|(_, reply)| _ = reply.failure(refusal));
    assert_eq!(won.len(), 1);
    won[0].0
}

#[test]
fn racing_approvals_open_the_next_level_once() {
    let desk = Desk::open();
    let panel = desk.people(["ann", "bob", "cat", "dan"]);
    let program = desk.program(&[level("all", &panel.each_ref()), level("all", &[&desk.admin])]);
    for turns in 1..=10 {
        let offer = desk.submitted(&program);
        desk.server.race(12, |racer| assert_eq!(panel[racer % 4].decide(&offer, "Approved").outcome(), "Submitted"));
        assert_eq!(desk.history(&offer), [&["1.1 Approved"; 4][..], &["1.2 Submitted"]].concat());
        assert_eq!(desk.admin.rows(&format!("Notifications?$filter=UserID eq {}", desk.admin.id)).len(), turns);
    }
}

#[test]
fn one_of_those_who_race_claims_a_level_of_any() {
    let desk = Desk::open();
    let panel = desk.people(["ann", "bob", "cat", "dan"]);
    let program = desk.program(&[level("any", &panel.each_ref()), level("all", &[&desk.admin])]);
    for _ in 0..10 {
        let offer = desk.submitted(&program);
        let winner = sole_winner(desk.server.race(4, |racer| panel[racer].decide(&offer, "Approved")), WRONG_STATE);
        assert_eq!(desk.history(&offer), ["1.1 Approved", "1.2 Submitted"]);
        assert_eq!(desk.author.view(&offer)["reviews"][0]["reviewerId"], panel[winner].user_id());
    }
}

#[test]
fn one_of_the_edits_that_share_a_key_is_kept() {
    let desk = Desk::open();
    let offer = desk.draft(&desk.program(&[level("all", &[&desk.admin])]));
    for revision in 2..8 {
        let key = desk.key(&offer);
        let replies =
            desk.server.race(10, |racer| desk.author.edit(&offer, json!({ "versionKey": key, "racer": racer })));
        let winner = sole_winner(replies, INVALID);
        assert_has(&desk.author.view(&offer)["content"], json!({ "racer": winner, "revision": revision }));
    }
}

#[test]
fn racing_submissions_start_one_round_and_racing_reuses_make_one_contribution() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    let offer = desk.draft(&program);
    sole_winner(desk.server.race(10, |_| desk.author.submit(&offer)), WRONG_STATE);
    assert_eq!(desk.history(&offer), ["1.1 Submitted"]);
    sole_winner(desk.server.race(10, |_| desk.author.reuse(&offer, &program, "book")), EXISTS);
    assert_eq!(desk.author.list(json!({})).len(), 2);
}
