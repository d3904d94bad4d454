//! From a reply's meta tags to a status and a grade.

use serde_json::{Value, json};

use super::Exercise;
use crate::harness::grader::Answer;

/// `a=1;b=2` as meta tags.
fn tags(short: &str) -> String {
    let pairs = short.split(';').filter_map(|pair| pair.split_once('='));
    pairs.map(|(name, value)| format!("<meta name=\"{name}\" value=\"{value}\">")).collect()
}

/// The grade, or else the status.
fn outcome(exercise: &Exercise, reply: &str) -> Value {
    let result = exercise.submit(&[("reply", &format!("{reply}<p>Words</p>"))]);
    assert_eq!(exercise.ann.result(&result), result);
    assert!(result["feedback"].as_str().unwrap().ends_with("<p>Words</p>"), "{result}");
    assert_eq!(result.get("grade").is_some(), result["status"] == "SCORED", "{result}");
    match result.get("grade") {
        _ if result["wait"] == true => format!("{}, wait", result["status"].as_str().unwrap()).into(),
        Some(grade) => grade.clone(),
        None => result["status"].clone(),
    }
}

#[track_caller]
fn check<T: Into<Value> + Copy>(exercise: &Exercise, cases: &[(&str, T)]) {
    for (short, expected) in cases {
        assert_eq!(outcome(exercise, &tags(short)), (*expected).into(), "{short}");
    }
}

#[test]
fn points_decide_whatever_else_is_said() {
    let cases = [
        ("points=7", 7),
        ("status=graded;points= 3 ;max_points= 5 ", 6),
        ("status=rejected;points=1;max-points=2", 5),
        ("status=error;points=0", 0),
        ("status=accepted;wait=1;points=10", 10),
        ("points=1;max-points=2;max_points=10", 1),
        ("points=2;points=9", 2),
    ];
    check(&Exercise::echoing(), &cases);
}

#[test]
fn without_points_the_status_decides() {
    let cases = [
        ("status=accepted", "EVALUATION_IN_PROGRESS"),
        ("status=accepted;wait=", "EVALUATION_IN_PROGRESS"),
        ("status=accepted;wait=0", "EVALUATION_IN_PROGRESS, wait"),
        ("status=accepted;points=;max_points=5", "EVALUATION_IN_PROGRESS"),
        ("status=rejected;wait=1", "REJECTED"),
        ("status=rejected;status=accepted", "REJECTED"),
        ("status=error", "INVALID"),
        ("status=graded", "INVALID"),
        ("Status=accepted;POINTS=5", "INVALID"),
        ("", "INVALID"),
    ];
    check(&Exercise::echoing(), &cases);
}

#[test]
fn a_number_that_is_unfit_is_an_error() {
    let unfit = [
        "11",
        "3;max_points=2",
        "1;max_points=0",
        "2.5",
        "-1",
        "many",
        "99999999999999999999",
        "1;max_points=2.5",
        "0;max-points=-1",
    ];
    let exercise = Exercise::echoing();
    unfit.iter().for_each(|rest| check(&exercise, &[(&format!("status=accepted;points={rest}"), "INVALID")]));
}

#[test]
fn a_meta_tag_is_found_anywhere_and_its_value_goes_before_its_content() {
    let exercise = Exercise::echoing();
    let cases = [
        ("<meta name=points content=4><meta name=max_points value=8>", 5),
        ("<META CONTENT=1 NAME=points VALUE=2>", 2),
        ("<div><b><meta name='points' value='&#51;'/></div></b>", 3),
        (
            "<!-- <meta name=points value=9> --><script>'<meta name=points value=9>'</script><meta name=points value=1>",
            1,
        ),
    ];
    for (reply, grade) in cases {
        assert_eq!(outcome(&exercise, reply), grade, "{reply}");
    }
    assert_eq!(outcome(&exercise, "<meta name=points value='' content=5><meta name=points value=5>"), "INVALID");
}

#[test]
fn grades_are_scaled_with_halves_to_even() {
    let exercise = Exercise::echoing();
    let cases =
        [(1, 4, 2), (3, 4, 8), (6, 9, 7), (0, 0, 0), (1, 20, 0), (3, 20, 2), (1, 3, 3), (i64::MAX - 1, i64::MAX, 10)];
    for (points, out_of, grade) in cases {
        check(&exercise, &[(&format!("points={points};max_points={out_of}"), grade)]);
    }
}

#[test]
fn a_grade_reaches_the_submission_and_the_leaderboard() {
    let exercise = Exercise::new(|call| Answer::points(call.field("right").unwrap().parse().unwrap(), 4));
    let ([bob], best) = (exercise.contest.entrants(["bob"]), exercise.submit(&[("right", "3")]));
    exercise.submit(&[("right", "1")]);
    bob.answer(exercise.id, &[("right", "4")]).expect(201);

    let row = exercise.ann.odata.read(&format!("Submissions({})?$expand=Grading", best["id"]));
    assert_eq!((&row["Status"], row["Score"].as_f64(), &row["EntityID"]), (&json!("SCORED"), Some(8.0), &Value::Null));
    assert_eq!([&row["Grading"]["Points"], &row["Grading"]["MaxPoints"]], [3, 4]);
    assert_eq!(exercise.leaderboard(), [("bob".into(), 10.0), ("ann".into(), 8.0)]);

    // The queue's own routes cope with a submission that has no entity.
    let (repo, one) = (&exercise.contest.organiser.repo, format!("evaluation/submission/{}", best["id"]));
    assert_eq!(repo.read(&one)["userId"], exercise.ann.id.to_string());
    assert_eq!(repo.read(&format!("{one}/status"))["status"], "SCORED");
    assert_eq!(repo.read(&format!("evaluation/{}/submission/bundle/all", exercise.id))["totalNumberOfResults"], 3);
    repo.delete(&one).expect(204);
    assert_eq!(exercise.leaderboard()[1], ("ann".into(), 2.0));
}
