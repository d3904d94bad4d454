//! A form is taken only for the attempt that it was drawn for.

use serde_json::json;

use super::{AT_ONCE, Exercise, echo};
use crate::harness::contest::{refused, stored};

const RIGHT: &str = "<meta name=\"points\" value=\"10\">";
const REJECTED: &str = "<meta name=\"status\" value=\"rejected\">";
const STALE: &[&str] = &["another attempt", "Open the exercise again"];

#[test]
fn the_second_of_two_tabs_or_teammates_is_refused_at_no_cost() {
    let exercise = Exercise::with(&AT_ONCE, json!({ "quota": { "submissionLimit": 2 } }), echo);
    let (contest, ann) = (&exercise.contest, &exercise.ann);
    let [bob] = contest.entrants(["bob"]);
    let team = format!("?teamId={}", contest.team("Waves", &[ann, &bob]));
    let [first, other_tab, teammates] = [ann, ann, &bob].map(|learner| exercise.open_form(learner, &team));
    exercise.post(&first, RIGHT).expect(201);
    let before = (stored(contest), exercise.grader.calls().len());
    for stale in [&other_tab, &teammates] {
        refused(exercise.post(stale, RIGHT), 409, STALE);
    }
    refused(exercise.post(&first, "Second thoughts"), 409, STALE);
    assert_eq!((stored(contest), exercise.grader.calls().len()), before);

    let browser = contest.server.anonymous();
    let page = browser.request("POST", &teammates).header("Accept", "text/html").form(&[]).send().expect(409).text();
    browser.get(page.split("<a href=\"").nth(1).unwrap().split('"').next().unwrap()).expect(200);
    assert_eq!(exercise.last_sent("ordinal_number"), "2");
    exercise.post(&exercise.last_sent("post_url"), RIGHT).expect(201);
    assert_eq!(exercise.last_sent("ordinal_number"), "2");
}

#[test]
fn of_racing_forms_for_one_attempt_one_is_taken() {
    let exercise = Exercise::echoing();
    let forms: Vec<_> = (0..6).map(|_| exercise.open_form(&exercise.ann, "")).collect();
    let mut statuses = exercise.contest.server.race(6, |number| exercise.post(&forms[number], RIGHT).status);
    statuses.sort_unstable();
    assert_eq!(statuses, [201, 409, 409, 409, 409, 409]);
}

#[test]
fn a_form_is_stale_when_an_earlier_attempt_is_given_back_and_not_after_a_rejection() {
    let exercise = Exercise::echoing();
    let first = exercise.submit(&[("reply", RIGHT)])["id"].as_i64().unwrap();
    let form = exercise.open_form(&exercise.ann, "");
    exercise.post(&form, REJECTED).expect(201);
    exercise.post(&form, RIGHT).expect(201);
    assert_eq!(exercise.last_sent("ordinal_number"), "2");

    let form = exercise.open_form(&exercise.ann, "");
    exercise.contest.set_status(first, "INVALID");
    refused(exercise.post(&form, RIGHT), 409, STALE);
}

#[test]
fn a_form_in_feedback_is_for_the_attempt_after_it() {
    let exercise = Exercise::echoing();
    let in_feedback = |submission: &serde_json::Value| {
        let page = exercise.ann.api().get(&format!("submissions/{}/feedback/", submission["id"])).expect(200).text();
        page.split("data-post-url=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    let rejected = exercise.submit(&[("reply", REJECTED)]);
    let first = exercise.post(&exercise.last_sent("post_url"), RIGHT).expect(201).json();
    let from_grader = exercise.last_sent("post_url");
    refused(exercise.post(&in_feedback(&rejected), RIGHT), 409, STALE);

    exercise.post(&in_feedback(&first), RIGHT).expect(201);
    assert_eq!(exercise.last_sent("ordinal_number"), "2");
    for stale in [from_grader, in_feedback(&first)] {
        refused(exercise.post(&stale, RIGHT), 409, STALE);
    }
}

#[test]
fn a_form_names_those_for_whom_it_was_drawn_though_the_team_has_grown() {
    let exercise = Exercise::echoing();
    let (contest, ann) = (&exercise.contest, &exercise.ann);
    let [bob, cy] = contest.entrants(["bob", "cy"]);
    let team = contest.team("Waves", &[ann, &bob]);
    let form = exercise.open_form(ann, &format!("?teamId={team}"));
    cy.join(team);
    exercise.post(&form, RIGHT).expect(201);
    assert_eq!(exercise.last_sent("uid"), format!("{}-{}", ann.id, bob.id));
}
