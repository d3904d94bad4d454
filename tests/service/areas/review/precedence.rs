//! The heaviest verdict decides, whoever was first.

use serde_json::json;

use crate::harness::review_desk::*;

/// From the lightest. A reviewer who has not decided reads `Submitted`.
const STATUSES: [&str; 4] = ["Approved", "Submitted", "RequestChanges", "Rejected"];

fn heaviest<'a>(statuses: &[&'a str]) -> &'a str {
    statuses.iter().max_by_key(|status| STATUSES.iter().position(|known| known == *status)).unwrap()
}

#[test]
fn the_heavier_of_any_two_is_the_status_of_contribution_and_content() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let [together, first, second] = [&[&ann, &bob][..], &[&ann], &[&bob]].map(|who| desk.program(&[level("all", who)]));
    for pair in STATUSES.into_iter().flat_map(|one| STATUSES.map(|other| [one, other])) {
        let (shared, here) = (desk.submitted(&together), desk.submitted(&first));
        let there = Offer::from(desk.author.reuse(&here, &second, ""));
        desk.author.submit(&there).result();
        for (reviewer, own, status) in [(&ann, &here, pair[0]), (&bob, &there, pair[1])] {
            if status != "Submitted" {
                reviewer.decide(&shared, status).result();
                assert_eq!(reviewer.decide(own, status).outcome(), status);
            }
        }
        assert_eq!(desk.author.view(&shared)["status"], heaviest(&pair), "{pair:?}");
        assert_eq!(desk.author.view(&here)["content"]["status"], heaviest(&pair), "{pair:?}");
    }
}

#[test]
fn the_outcome_of_a_level_does_not_depend_on_the_order_of_its_verdicts() {
    let desk = Desk::open();
    let panel = desk.people(["ann", "bob", "cat", "dan"]);
    let mut random = fastrand::Rng::with_seed(8);
    let mut outcomes = std::collections::HashSet::new();
    for _ in 0..24 {
        let reviewers = &panel.each_ref()[..random.usize(2..=panel.len())];
        let program = desk.program(&[level("all", reviewers), level("all", &[&desk.admin])]);
        // Half approve, so that some levels pass.
        let mut draw = || if random.bool() { "Approved" } else { STATUSES[random.usize(..4)] };
        let verdicts: Vec<_> = reviewers.iter().map(|_| draw()).collect();
        let outcome = heaviest(&verdicts);
        outcomes.insert(outcome);
        let mut history: Vec<_> = verdicts.iter().map(|verdict| format!("1.1 {verdict}")).collect();
        let expected = if outcome == "Approved" {
            history.push("1.2 Submitted".into());
            json!({ "status": "Submitted", "index": 2 })
        } else {
            json!({ "status": outcome, "index": 1 })
        };

        let mut order: Vec<_> = (0..verdicts.len()).filter(|seat| verdicts[*seat] != "Submitted").collect();
        for _ in 0..2 {
            random.shuffle(&mut order);
            for order in [order.clone(), order.iter().rev().copied().collect()] {
                let offer = desk.submitted(&program);
                order.iter().for_each(|seat| _ = reviewers[*seat].decide(&offer, verdicts[*seat]).result());
                assert_eq!(desk.history(&offer), history, "in the order {order:?}");
                assert_has(&desk.author.view(&offer), expected.clone());
            }
        }
    }
    assert_eq!(outcomes, STATUSES.into());
}
