//! People are told when it is their turn.

use crate::harness::Client;
use crate::harness::review_desk::*;

#[test]
fn each_step_tells_those_who_must_act_next() {
    let desk = Desk::open();
    let [ann, bob, cat, dan] = desk.people(["ann", "bob", "cat", "dan"]);
    let offer = desk.draft(&desk.program(&[level("all", &[&ann, &bob, &desk.author]), level("any", &[&cat, &dan])]));
    let told = || [&desk.author, &ann, &bob, &cat, &dan].map(|user| user.rows("Notifications").len());
    assert_eq!(told(), [0; 5]);
    desk.author.submit(&offer).result();
    assert_eq!(told(), [0, 1, 1, 0, 0]);
    assert!(text(&ann.rows("Notifications")[0]["Body"]).contains("Tides"));
    ann.decide(&offer, "Approved").result();
    assert_eq!(told(), [0, 1, 1, 0, 0]);
    bob.decide(&offer, "Approved").result();
    assert_eq!(told(), [0, 1, 1, 1, 1]);
    dan.decide(&offer, "RequestChanges").result();
    assert_eq!(told(), [1, 1, 1, 1, 1]);
    assert!(text(&desk.author.rows("Notifications")[0]["Body"]).contains("Add a diagram"));
    desk.author.submit(&offer).result();
    assert_eq!(told(), [1, 2, 2, 1, 1]);
}

#[test]
fn the_contributor_hears_of_each_outcome() {
    let desk = Desk::open();
    let program = desk.program(&[level("all", &[&desk.admin])]);
    for (earlier, verdict) in ["Approved", "RequestChanges", "Rejected"].into_iter().enumerate() {
        desk.admin.decide(&desk.submitted(&program), verdict).result();
        assert_eq!(desk.author.rows("Notifications").len(), earlier + 1, "{verdict}");
    }
}

#[test]
fn the_rest_of_the_last_level_hear_that_they_can_publish() {
    let desk = Desk::open();
    let [ann, bob, cat] = desk.people(["ann", "bob", "cat"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann]), level("any", &[&bob, &cat])]));
    ann.decide(&offer, "Approved").result();
    bob.decide(&offer, "Approved").result();
    let told = |user: &Client| user.rows("Notifications?$filter=contains(Subject,'publish')").len();
    assert_eq!([&desk.author, &ann, &bob, &cat].map(told), [0, 0, 0, 1]);
    cat.publish(&offer).result();
    assert_eq!(told(&desk.author), 1);
}
