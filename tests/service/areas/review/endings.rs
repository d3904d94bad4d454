//! Withdrawing a contribution, and restarting its round.

use serde_json::json;

use crate::harness::review_desk::*;
use crate::harness::{Client, Reply};

const ACTIONS: [&str; 2] = ["WithdrawContribution", "RestartReview"];

fn withdraw(by: &Client, offer: &Offer) -> Reply {
    by.post("WithdrawContribution", json!({ "ContributionID": offer.row_id() }))
}

fn restart(by: &Client, offer: &Offer) -> Reply {
    by.post("RestartReview", json!({ "ContributionID": offer.row_id() }))
}

#[test]
fn a_restart_passes_over_a_reviewer_who_has_been_disabled() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann, &bob])]));
    ann.decide(&offer, "Approved").result();
    desk.server.folder.run(&["user", "disable", "bob"]).ok();
    assert_has(&restart(&desk.admin, &offer).expect(200).json(), json!({ "Status": "Submitted", "Round": 2 }));
    assert_eq!(desk.history(&offer), ["1.1 Approved", "1.1 Withdrawn", "2.1 Submitted"]);

    desk.server.folder.run(&["user", "disable", "ann"]).ok();
    let refusal = desk.changes_nothing(|| restart(&desk.admin, &offer)).refused(400, "InvalidValue");
    assert!(refusal.contains("disabled"), "{refusal}");
}

#[test]
fn a_restart_takes_the_present_levels_and_the_submitted_revision_even_in_a_closed_program() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let program = desk.program(&[level("all", &[&ann])]);
    let offer = desk.submitted(&program);
    desk.rename(&offer, "Not sent");
    desk.set_levels(&program, &[level("all", &[&bob, &desk.author]), level("any", &[&desk.admin])]);
    desk.set_status(&program, "Closed");
    restart(&desk.admin, &offer).expect(200);

    desk.refuses(FORBIDDEN, || ann.decide(&offer, "Approved"));
    assert_has(&bob.view(&offer)["content"], json!({ "name": "Tides", "revision": 1 }));
    assert_eq!([&bob, &desk.admin].map(|by| by.decide(&offer, "Approved").outcome()), ["Submitted", "Approved"]);
    desk.admin.publish(&offer).result();
    assert_eq!(desk.author.view(&offer)["publishedRevision"], 1);
}

#[test]
fn a_withdrawn_contribution_takes_no_verdict_until_it_is_submitted_again() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann, &bob])]));
    ann.decide(&offer, "Approved").result();
    assert_eq!(withdraw(&desk.author, &offer).expect(200).json()["Status"], "Draft");
    desk.changes_nothing(|| withdraw(&desk.author, &offer)).expect(200);
    assert_eq!(desk.author.view(&offer)["content"]["status"], "Draft");
    desk.refuses(WRONG_STATE, || bob.decide(&offer, "Approved"));
    desk.changes_nothing(|| restart(&desk.admin, &offer)).refused(409, "Conflict");

    desk.author.submit(&offer).result();
    assert_eq!(desk.history(&offer), ["1.1 Approved", "1.1 Withdrawn", "2.1 Submitted", "2.1 Submitted"]);
    assert_eq!(withdraw(&desk.admin, &offer).expect(200).json()["Status"], "Draft");
}

#[test]
fn neither_action_undoes_an_outcome() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    for (verdict, reviewers) in
        [("Approved", &[&desk.admin][..]), ("RequestChanges", &[&desk.admin, &ann]), ("Rejected", &[&desk.admin, &ann])]
    {
        let offer = desk.submitted(&desk.program(&[level("all", reviewers)]));
        desk.admin.decide(&offer, verdict).result();
        for reply in desk.changes_nothing(|| [withdraw(&desk.author, &offer), restart(&desk.admin, &offer)]) {
            assert!(reply.refused(409, "Conflict").contains(verdict));
        }
    }
}

#[test]
fn only_an_admin_restarts_and_no_reviewer_withdraws() {
    let desk = Desk::open();
    let [ann, outsider] = desk.people(["ann", "outsider"]);
    let reporter = desk.server.role("reporter");
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann])]));
    desk.changes_nothing(|| {
        [&desk.author, &ann, &reporter].iter().for_each(|by| _ = restart(by, &offer).refused(403, "Forbidden"));
        [&ann, &reporter].iter().for_each(|by| _ = withdraw(by, &offer).refused(403, "Forbidden"));
        withdraw(&outsider, &offer).refused(404, "NotFound");
        for action in ACTIONS {
            assert!(desk.admin.post(action, json!({})).refused(400, "InvalidValue").contains("ContributionID"));
            desk.admin.post(action, json!({ "ContributionID": 999 })).refused(404, "NotFound");
        }
    });
}

#[test]
fn an_action_that_names_its_round_leaves_the_next_alone() {
    let desk = Desk::open();
    let offer = desk.submitted(&desk.program(&[level("all", &[&desk.admin])]));
    let invoke = |action| desk.admin.post(action, json!({ "ContributionID": offer.row_id(), "Round": 1 }));
    let statuses = desk.server.race(4, |_| invoke("RestartReview").status);
    assert_eq!(statuses.iter().filter(|status| **status == 200).count(), 1, "{statuses:?}");
    ACTIONS.into_iter().for_each(|action| _ = invoke(action).refused(409, "Conflict"));
    assert_eq!(desk.history(&offer), ["1.1 Withdrawn", "2.1 Submitted"]);
}
