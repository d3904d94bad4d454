//! Reviewers read what was submitted to them, and nothing else.

use crate::harness::disclosure::is_shown;
use crate::harness::review_desk::*;
use crate::harness::rows::count;

#[test]
fn a_draft_is_shown_to_no_reviewer() {
    let desk = Desk::open();
    let [ann] = desk.people(["ann"]);
    let offer = desk.draft(&desk.program(&[level("all", &[&ann])]));
    assert_eq!([&ann, &desk.author].map(|reader| is_shown(reader, "Tides")), [false, true]);
    assert_eq!(count(&ann, "Contributions"), 0);

    // The first revision stays unsent for good.
    desk.rename(&offer, "Abandoned");
    desk.rename(&offer, "Waves");
    desk.author.submit(&offer).result();
    assert_eq!(["Abandoned", "Waves"].map(|name| is_shown(&ann, name)), [false, true]);
    assert_eq!([&ann, &desk.author].map(|reader| count(reader, "ContentRevisions")), [1, 3]);
}

#[test]
fn an_edit_is_shown_once_it_is_submitted_to_that_program() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let offer = desk.submitted(&desk.program(&[level("all", &[&ann])]));
    assert_eq!(count(&ann, "Contents"), 1);
    ann.decide(&offer, "RequestChanges").result();
    desk.rename(&offer, "Waves");
    let elsewhere = Offer::from(desk.author.reuse(&offer, &desk.program(&[level("all", &[&bob])]), ""));
    desk.author.submit(&elsewhere).result();
    assert_eq!([&ann, &bob].map(|reader| is_shown(reader, "Waves")), [false, true]);
    for query in ["Contents?$search=Waves", "Contributions?$filter=Content/Revisions/any(r:r/Name eq 'Waves')"] {
        assert_eq!([&ann, &bob].map(|reader| reader.rows(query).len()), [0, 1], "{query}");
    }
    assert_eq!(ann.view(&offer)["content"]["name"], "Tides");

    desk.author.submit(&offer).result();
    assert_eq!([&ann, &bob].map(|reader| count(reader, "ContentRevisions")), [2, 1]);
    assert_eq!(ann.rows("Contents")[0]["Name"], "Waves");
}

#[test]
fn a_reviewer_who_has_left_keeps_their_own_rounds_and_one_who_joins_reads_all() {
    let desk = Desk::open();
    let [ann, bob] = desk.people(["ann", "bob"]);
    let program = desk.program(&[level("all", &[&ann])]);
    let offer = desk.submitted(&program);
    ann.decide(&offer, "RequestChanges").result();
    desk.set_levels(&program, &[level("all", &[&bob])]);
    desk.rename(&offer, "Waves");
    desk.author.submit(&offer).result();
    bob.decide(&offer, "Approved").result();
    bob.publish(&offer).result();

    assert!(is_shown(&ann, "Add a diagram") && !is_shown(&ann, "Waves"));
    assert_eq!(ann.view(&offer)["content"]["revision"], 1);
    for set in ["ContentRevisions", "Reviews", "RoundReviewers"] {
        assert_eq!([&ann, &bob].map(|reader| count(reader, set)), [1, 2], "{set}");
    }
}
