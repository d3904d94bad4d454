//! The parameters, headers and fields that a grader gets.

use serde_json::json;

use super::{AT_ONCE, Exercise, borrowed, echo, one_attempt};
use crate::harness::contest::refused;
use crate::harness::grader::{Answer, Call, Grader};

fn graded(_: &Call) -> Answer {
    Answer::points(1, 1)
}

#[test]
fn viewing_and_submitting_send_the_protocols_parameters() {
    let exercise = Exercise::new(graded);
    let Exercise { contest, grader, ann, id } = &exercise;
    contest.round("2031-01-01T00:00:00Z", "2031-02-01T00:00:00Z", &[("DAILY", 2), ("TOTAL", 5)]);
    contest.grade_by(grader, json!({ "serviceUrl": grader.url() + "?variant=a%20b" }));
    ann.view(*id).expect(200);
    let submission = exercise.submit(&[("a", "1")])["id"].as_i64().unwrap();

    let root = ann.api().root;
    let expected = [
        ("GET", "retrieve-exercise", format!("{root}exercises/{id}/grader/?token=e")),
        ("POST", "assess-submission", format!("{root}submissions/{submission}/grader/?token=s{submission:x}.")),
    ];
    assert_eq!(grader.calls().len(), 2);
    for (call, (method, event, callback)) in grader.calls().iter().zip(expected) {
        assert_eq!((&*call.method, &*call.path), (method, "/course/tides"));
        assert_eq!(call.header("X-Aplus-Event").unwrap(), format!("aplus.assess.v1/{event}"));
        assert_eq!(call.header("Authorization"), None);
        assert_eq!((borrowed(&call.query)[0], call.query.len()), (("variant", "a b"), 8));
        let values =
            ["max_points", "max_submissions", "lang", "uid", "ordinal_number"].map(|name| call.parameter(name));
        assert_eq!(values, ["10", "5", "en", &ann.id.to_string(), "1"]);
        assert!(call.parameter("submission_url").starts_with(&callback), "{call:?}");
        assert!(call.parameter("post_url").starts_with(&format!("{root}exercises/{id}/submit/?token=")), "{call:?}");
    }
}

#[test]
fn graders_and_browsers_can_be_given_different_bases() {
    let flags = ["--callback-url", "http://inside.invalid:81", "--public-url", "https://outside.invalid"];
    let exercise = Exercise::with(&flags, json!({}), graded);
    exercise.ann.view(exercise.id).expect(200);
    exercise.submit(&[]);
    for call in [0, 1].map(|number| exercise.grader.call(number)) {
        assert!(call.parameter("submission_url").starts_with("http://inside.invalid:81/rest/12345/api/v2/"));
        assert!(call.parameter("post_url").starts_with("https://outside.invalid/rest/12345/api/v2/"));
        assert_eq!(call.parameter("max_submissions"), "0");
    }
}

#[test]
fn fields_arrive_as_they_were_posted_but_for_our_own() {
    let exercise = Exercise::new(graded);
    let mut fields = vec![("field_2", "option_0"), ("_checksum", "a+b=c&d%"), ("field_2", "option_2"), ("empty", "")];
    fields.extend([
        ("__grader_lang", "fi"),
        ("näme[]", "  två\r\n\trader 🌊 "),
        ("bytes", "a\0b\u{1b}"),
        (" ", "x"),
        ("", "y"),
    ]);
    fields.extend(["3", "1", "2", "10"].map(|value| ("order", value)));
    let submission = exercise.submit(&[&[("__aplus__", r#"{"lang":"sv"}"#)], &*fields].concat());
    exercise.regrade(&submission);
    for call in [0, 1].map(|number| exercise.grader.call(number)) {
        assert_eq!(borrowed(&call.fields), fields);
        assert_eq!(call.header("Content-Type"), Some("application/x-www-form-urlencoded"));
        assert_eq!(call.parameter("lang"), "sv");
    }
    exercise.ann.api().get(&format!("exercises/{}/page/?lang=fi", exercise.id)).expect(200);
    assert_eq!(exercise.grader.last().parameter("lang"), "fi");
}

#[test]
fn a_refused_submission_never_reaches_the_grader() {
    let exercise = Exercise::with(&AT_ONCE, one_attempt(), graded);
    let Exercise { contest, grader, ann, id } = &exercise;
    for metadata in ["{", "[]", "\"en\"", ""] {
        refused(ann.answer(*id, &[("__aplus__", metadata)]), 400, &["__aplus__"]);
    }
    for metadata in [r#"{"lang":5}"#, r#"{"lang":"en&uid=1"}"#] {
        refused(ann.answer(*id, &[("__aplus__", metadata)]), 400, &["lang"]);
    }
    let address = format!("exercises/{id}/submit/");
    ann.api().post(&address, json!({})).expect(415);
    ann.api().request("POST", &address).body("multipart/form-data; boundary=edge", "--edge\r\nno").send().expect(400);
    refused(ann.answer(*id, &[("a", "1"); 1_001]), 413, &["fields"]);
    let stranger = contest.person("stranger");
    stranger.view(*id).expect(403);
    stranger.answer(*id, &[]).expect(403);
    contest.server.anonymous().on("rest").request("POST", &format!("api/v2/{address}")).form(&[]).send().expect(401);
    assert!(grader.calls().is_empty());

    exercise.submit(&[]);
    refused(ann.answer(*id, &[]), 403, &["quota"]);
    assert_eq!((grader.calls().len(), grader.last().parameter("max_submissions")), (1, "1"));
}

#[test]
fn rejections_and_errors_take_no_ordinal_and_a_regrade_keeps_its_own() {
    let exercise = Exercise::with(&AT_ONCE, json!({ "quota": { "submissionLimit": 3 } }), echo);
    let number = || exercise.grader.last().parameter("ordinal_number").to_owned();
    let steps = [
        ("points", "1", "1"),
        ("status", "rejected", "2"),
        ("status", "error", "2"),
        ("status", "accepted", "2"),
        ("points", "0", "3"),
    ];
    let submissions = steps.map(|(name, value, expected)| {
        exercise.ann.view(exercise.id).expect(200);
        assert_eq!(number(), expected);
        let submission = exercise.submit(&[("reply", &format!("<meta name={name} value={value}>"))]);
        assert_eq!(number(), expected);
        submission
    });
    refused(exercise.ann.answer(exercise.id, &[]), 403, &["quota"]);
    for (submission, (.., expected)) in submissions.iter().zip(steps) {
        exercise.regrade(submission);
        assert_eq!(number(), expected);
    }
    let [bob] = exercise.contest.entrants(["bob"]);
    bob.answer(exercise.id, &[]).expect(201);
    assert_eq!(number(), "1");
}

#[test]
fn a_teams_uid_lists_its_eligible_members_in_numeric_order() {
    let Exercise { contest, grader, ann, id } = &Exercise::new(graded);
    // Ids are drawn until one is a digit longer than Ann's, and so sorts before hers as text.
    let is_longer = |id: &i64| id.to_string().len() > ann.id.to_string().len();
    (0..1_000).map(|number| ann.team(&format!("Filler {number}"))).find(is_longer).unwrap();
    let ([bob, cy], outsider) = (contest.entrants(["bob", "cy"]), contest.person("outsider"));
    let team = contest.team("Waves", &[&bob, ann, &outsider]);
    let address = |route: &str| format!("exercises/{id}/{route}/?teamId={team}");

    bob.api().get(&address("page")).expect(200);
    let form = contest.server.anonymous().request("POST", grader.last().parameter("post_url")).form(&[]);
    let first = form.send().expect(201).json();
    ann.api().request("POST", &address("submit")).form(&[]).send().expect(201);
    let sent: Vec<_> = grader
        .calls()
        .iter()
        .map(|call| ["uid", "ordinal_number"].map(|name| call.parameter(name).to_owned()))
        .collect();
    assert_eq!(sent, ["1", "1", "2"].map(|number| [format!("{}-{}", ann.id, bob.id), number.to_owned()]));

    assert_eq!(ann.result(&first)["grade"], 10);
    assert_eq!(ann.odata.read(&format!("Submissions({})", first["id"]))["TeamID"], team);
    cy.api().get(&format!("submissions/{}/", first["id"])).expect(403);
    refused(cy.api().get(&address("page")), 403, &["not a member"]);
}

#[test]
fn redirects_are_followed_and_the_jwt_stays_with_its_host() {
    let keys = crate::harness::Folder::empty();
    keys.run(&["keygen", "keys"]).ok();
    let key = keys.path().join("keys/private.pem");
    let elsewhere = Grader::start(graded);
    let far = elsewhere.url();
    let script = move |call: &Call| match &*call.path {
        "/course/tides" => Answer::Http(307, "Location: moved\r\nSet-Cookie: a=b\r\n".into(), Vec::new()),
        "/course/moved" if call.field("see").is_some() => Answer::redirect(303, &far),
        _ => Answer::redirect(308, &far),
    };
    let exercise = Exercise::with(&["--jwt-private-key", key.to_str().unwrap()], json!({}), script);

    assert_eq!(exercise.submit(&[("a", "1")])["grade"], 10);
    let (near, far) = (exercise.grader.call(1), elsewhere.call(0));
    assert!(near.header("Authorization").unwrap().starts_with("Bearer "));
    assert_eq!((near.header("Cookie"), far.header("Authorization")), (None, None));
    assert_eq!((&*far.method, far.field("a")), ("POST", Some("1")));

    assert_eq!(exercise.submit(&[("see", "other")])["grade"], 10);
    assert_eq!((&*elsewhere.last().method, elsewhere.last().body.len()), ("GET", 0));
}
