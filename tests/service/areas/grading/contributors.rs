//! Who is named on an exercise that a team submits.

use super::Exercise;
use crate::harness::contest::refused;
use crate::harness::course::FULL_MARKS;
use crate::harness::grader::Answer;

#[test]
fn the_submitters_choice_holds_for_the_form_the_graders_address_and_the_feedback() {
    let exercise = Exercise::new(|_| Answer::points(1, 1));
    let (contest, ann) = (&exercise.contest, &exercise.ann);
    let [bob, cy] = contest.entrants(["bob", "cy"]);
    let team = contest.team("Waves", &[ann, &bob, &cy]);
    let settings = ann.api().read(&format!("exercises/{}/?teamId={team}&contributors={}", exercise.id, bob.id));
    let frame = contest.server.anonymous();
    frame.get(settings["page_url"].as_str().unwrap()).expect(200);
    let [form, callback] = ["post_url", "submission_url"].map(|name| exercise.last_sent(name));

    refused(exercise.post(&format!("{form}&contributors={}", cy.id), ""), 403, &["other contributors"]);
    exercise.post(&form, "").expect(201);
    exercise.post(&exercise.last_sent("post_url"), "").expect(201);
    frame.request("POST", &callback).body("application/x-www-form-urlencoded", FULL_MARKS).send().expect(200);
    let submit = format!("exercises/{}/submit/?teamId={team}&contributors=", exercise.id);
    ann.api().request("POST", &submit).form(&[]).send().expect(201);

    let gradings = ann.odata.rows("Gradings?$orderby=SubmissionID");
    let (pair, alone) = (format!("{}-{}", ann.id, bob.id), ann.id.to_string());
    assert_eq!(Vec::from_iter(gradings.iter().map(|row| row["Uid"].as_str().unwrap())), [&pair, &pair, &pair, &alone]);
    cy.answer(exercise.id, &[]).expect(201);
}

#[test]
fn only_eligible_members_can_be_chosen() {
    let exercise = Exercise::new(|_| Answer::points(1, 1));
    let (contest, ann) = (&exercise.contest, &exercise.ann);
    let [bob, stranger] = contest.entrants(["bob", "stranger"]);
    let team = contest.team("Waves", &[ann, &bob]);
    bob.answer(exercise.id, &[]).expect(201);
    for (query, status, words) in [
        (format!("teamId={team}&contributors={}", stranger.id), 403, "not a member"),
        (format!("teamId={team}&contributors={},{}", ann.id, bob.id), 403, "conflicting submission"),
        (format!("teamId={team}&contributors=bob"), 400, "user ids"),
        (format!("contributors={}", bob.id), 400, "teamId"),
    ] {
        let request = ann.api().request("POST", &format!("exercises/{}/submit/?{query}", exercise.id));
        refused(request.form(&[]).send(), status, &[words]);
    }
    assert_eq!(ann.odata.rows("Submissions").len(), 0);
}

#[test]
fn a_form_in_feedback_does_not_name_again_one_who_has_opted_out() {
    let exercise = Exercise::new(|_| Answer::accepted());
    let [bob] = exercise.contest.entrants(["bob"]);
    let team = exercise.contest.team("Waves", &[&exercise.ann, &bob]);
    let first = exercise.post(&exercise.open_form(&exercise.ann, &format!("?teamId={team}")), "").expect(201).json();
    bob.opt_out(first["id"].as_i64().unwrap()).expect(204);
    refused(exercise.post(&exercise.last_sent("post_url"), ""), 409, &["Open the exercise again"]);
}
