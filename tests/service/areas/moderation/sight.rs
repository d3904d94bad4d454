//! What a participant reads of the scoring sets by being a reviewer.

use serde_json::json;

use crate::harness::Client;
use crate::harness::disclosure::is_shown;
use crate::harness::moderation::*;
use crate::harness::rows::count;

const SETS: [&str; 8] =
    ["ScoringTasks", "ScoringResults", "DimensionScores", "Answers", "Questions", "Rubrics", "Dimensions", "Results"];
const ONE_TASK: [usize; 8] = [1, 1, 2, 1, 1, 1, 2, 0];

fn counts(reader: &Client) -> [usize; 8] {
    SETS.map(|set| count(reader, set))
}

#[test]
fn a_reviewer_reads_the_task_under_review_and_no_other() {
    let panel = Panel::of(&[("all", &["ann"]), ("any", &["bob"])]);
    let [marker, ann, bob, outsider] = panel.users(["marker", "ann", "bob", "outsider"]);
    let same_result = Task { question: 2, ..TASK };
    [TASK, OTHER_TASK, same_result].iter().for_each(|task| task.score(&marker, 7));
    UNMODERATED.save(&marker, 7);
    assert_eq!(counts(&ann), [0; 8]);
    TASK.set(&marker, SAVED);
    assert_eq!([&ann, &bob, &outsider].map(counts), [ONE_TASK, ONE_TASK, [0; 8]]);

    assert_eq!(ann.rows(&format!("{}/ScoringResult", TASK.url()))[0]["Score"], 7);
    for (url, text) in [(TASK.answer(), "Because."), ("Questions(1)".into(), "Why?")] {
        assert_eq!(ann.get(&format!("{url}/$value")).expect(200).text(), text);
        outsider.get(&format!("{url}/$value")).expect(404);
    }
    for task in [OTHER_TASK, same_result, UNMODERATED] {
        [task.url(), task.mark(), format!("{}/$value", task.answer())]
            .iter()
            .for_each(|url| _ = ann.get(url).expect(404));
    }
    assert_eq!(count(&ann, "Questions(1)/Answers"), 1);
    assert_eq!(count(&outsider, "Contributions"), 0);
}

#[test]
fn a_reviewer_writes_nothing() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.save(&marker, 7);
    let before = panel.snapshot(TASK);
    ann.put(&TASK.url(), json!({ "Status": SCORED })).refused(403, "Forbidden");
    ann.put(&TASK.dimension(), json!({ "Score": 1 })).refused(403, "Forbidden");
    TASK.edit(&ann, json!({ "Score": 1 })).refused(403, "Forbidden");
    assert_eq!(panel.snapshot(TASK), before);
}

#[test]
fn opening_a_task_that_was_saved_unopened_keeps_its_round() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    TASK.set(&marker, SAVED);
    assert_eq!([&ann, &marker].map(|reader| reader.rows(&format!("{}/ScoringResult", TASK.url())).len()), [0, 1]);
    panel.approve(&ann, TASK);
    assert_eq!((panel.rounds(TASK), panel.state(TASK)), (json!([["Approved", 1]]), (SCORED, 0)));
}

#[test]
fn a_task_is_open_to_the_reviewers_of_its_last_round() {
    let panel = Panel::of_ann();
    let [marker, other, ann, bob] = panel.users(["marker", "marker-2", "ann", "bob"]);
    TASK.save(&marker, 7);
    for (next, by, views) in [("bob", &marker, [[0; 8], ONE_TASK]), ("ann", &other, [ONE_TASK, [0; 8]])] {
        let before = [&ann, &bob].map(counts);
        panel.set_levels(&[("all", &[next])]);
        assert_eq!([&ann, &bob].map(counts), before);
        [LOCKED, SAVED].into_iter().for_each(|status| TASK.set(by, status));
        assert_eq!([&ann, &bob].map(counts), views, "{next}");
    }
}

#[test]
fn a_reviewer_reads_the_scores_as_submitted_and_never_a_later_draft() {
    let panel = Panel::of_ann();
    let [marker, ann] = panel.users(["marker", "ann"]);
    let comment = |text: &str| {
        TASK.edit(&marker, json!({ "Comments": text })).expect(204);
        marker.patch(&TASK.dimension(), json!({ "Comment": text })).expect(204);
    };
    for ending in ["RequestChanges", "Rejected", "Approved", "withdrawn"] {
        let [sent, draft] = ["Sent", "Drafted"].map(|word| format!("{word} around {ending}"));
        comment(&sent);
        TASK.set(&marker, SAVED);
        if ending != "withdrawn" {
            panel.judge(&ann, TASK, ending).expect(200);
        }
        assert_eq!(counts(&ann) == ONE_TASK, ["Approved", "withdrawn"].contains(&ending));
        TASK.set(&panel.admin, LOCKED);
        comment(&draft);
        assert_eq!([&sent, &draft].map(|text| is_shown(&ann, text)), [true, false], "{ending}");
        assert_eq!(counts(&ann), [1, 0, 0, 1, 1, 1, 2, 0]);
    }
}

#[test]
fn a_moderator_reads_only_the_rounds_that_they_were_in() {
    let panel = Panel::of_ann();
    let [marker, ann, bob] = panel.users(["marker", "ann", "bob"]);
    for (task, comment, verdict) in [(OTHER_TASK, "Approved early", "Approved"), (TASK, "First try", "RequestChanges")]
    {
        task.edit(&marker, json!({ "Comments": comment })).expect(204);
        task.set(&marker, SAVED);
        panel.judge(&ann, task, verdict).expect(200);
    }
    panel.set_levels(&[("all", &["bob"])]);
    assert_eq!((counts(&bob), count(&bob, "Contributions")), ([0; 8], 0));

    TASK.edit(&marker, json!({ "Comments": "Second try" })).expect(204);
    TASK.set(&marker, SAVED);
    let shown = |reader| ["Approved early", "First try", REMARK, "Second try"].map(|text| is_shown(reader, text));
    assert_eq!([&ann, &bob].map(shown), [[true, true, true, false], [false, false, false, true]]);
}
