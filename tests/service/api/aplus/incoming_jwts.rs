//! The JWTs that graders sign for us.

use aws_lc_rs::hmac;
use serde_json::{Value, json};

use crate::harness::Folder;
use crate::harness::contest::{START, merged};
use crate::harness::course::{Course, FULL_MARKS, detail, split, succeeds};
use crate::harness::jwt::{GRADERS, OURS, jwt, save, usual_claims};

fn trusting(flags: &[&str]) -> Course {
    let folder = Folder::empty();
    let [grader, other] = [("grader", &GRADERS), ("other", &OURS)]
        .map(|(name, key)| format!("{name}={}", save(&folder, name, &key.public_pems()[0])));
    Course::open(&[&["--grader-public-key", &grader, "--grader-public-key", &other], flags].concat())
}

fn signed(changes: Value) -> String {
    GRADERS.sign(&merged(usual_claims(), changes))
}

fn without(claim: &str) -> String {
    let mut claims = usual_claims();
    claims.as_object_mut().unwrap().remove(claim);
    GRADERS.sign(&claims)
}

fn unsigned(changes: Value) -> String {
    jwt("none", &merged(usual_claims(), changes), |_| Vec::new())
}

fn now() -> i64 {
    START.parse::<jiff::Timestamp>().unwrap().as_second()
}

#[test]
fn a_good_jwt_needs_no_expiry_and_none_is_needed_at_all() {
    let course = trusting(&[]);
    let (id, url) = course.submit();
    let changes = [json!({}), json!({ "exp": now() + 1 }), json!({ "aud": ["x", "aplus"] }), json!({ "tokens": [] })];
    for jwt in changes.map(signed).into_iter().chain([OURS.sign(&merged(usual_claims(), json!({ "iss": "other" })))]) {
        succeeds(course.call_with(&jwt, &url));
    }
    assert_eq!(course.state(id)["grade"], 10);
    succeeds(course.call(&url, FULL_MARKS));
}

#[test]
fn each_fault_is_401_even_with_a_good_token() {
    let course = trusting(&[]);
    let (id, url) = course.submit();
    let (before, urls) = (course.state(id), [url, course.view("")]);
    let public_as_secret = hmac::Key::new(hmac::HMAC_SHA256, GRADERS.public_pems()[0].as_bytes());
    let signature_of_other_claims = signed(json!({ "sub": "x" })).rsplit_once('.').unwrap().1.to_owned();
    let cases = [
        (without("iss"), "no iss"),
        (without("sub"), "no sub"),
        (without("aud"), "aud 'aplus'"),
        (signed(json!({ "sub": null })), "no sub"),
        (signed(json!({ "aud": "grader" })), "aud 'aplus'"),
        (signed(json!({ "aud": ["x"] })), "aud 'aplus'"),
        (signed(json!({ "iss": "nobody" })), "'nobody'"),
        (signed(json!({ "iss": "other" })), "signature"),
        (signed(json!({ "exp": now() })), "expired"),
        (signed(json!({ "exp": "soon" })), "cannot be read"),
        (signed(json!({ "tokens": "s1.x" })), "cannot be read"),
        (OURS.sign(&usual_claims()), "signature"),
        (format!("{}.{signature_of_other_claims}", signed(json!({})).rsplit_once('.').unwrap().0), "signature"),
        (unsigned(json!({})), "signature"),
        (unsigned(json!({ "iss": null })), "--ignore-grader-jwt"),
        (jwt("HS256", &usual_claims(), |text| hmac::sign(&public_as_secret, text).as_ref().to_vec()), "signature"),
        ("rubbish".into(), "cannot be read"),
        ("..".into(), "cannot be read"),
    ];
    for (jwt, words) in &cases {
        for url in &urls {
            detail(course.call_with(jwt, url), 401, words);
            detail(course.stranger().bearer(jwt).get(url), 401, words);
        }
    }
    assert_eq!((course.state(id), course.submissions()), (before, 1));
}

#[test]
fn the_audience_must_be_the_name_that_we_were_given() {
    let course = trusting(&["--jwt-uid", "lms"]);
    let (_, url) = course.submit();
    detail(course.call_with(&signed(json!({})), &url), 401, "aud 'lms'");
    succeeds(course.call_with(&signed(json!({ "aud": "lms" })), &url));
}

#[test]
fn tokens_may_come_in_a_claim_and_all_must_be_valid() {
    let course = trusting(&[]);
    let ((id, url), (other_id, other_url)) = (course.submit(), course.submit());
    let ((address, token), other) = (split(&url), split(&other_url).1);
    let carrying = |tokens: &[&str]| signed(json!({ "tokens": tokens }));
    let everything = json!({ "permissions": [["submission", 2, { "id": id }]] });
    detail(course.call_with(&signed(everything), address), 401, "token");
    detail(course.call_with(&carrying(&[token, "s1.bad"]), address), 401, "token");
    detail(course.call_with(&carrying(&["s1.bad"]), &url), 401, "token");
    detail(course.call_with(&carrying(&[token]), &format!("{address}?token=s1.bad")), 401, "token");
    detail(course.call_with(&carrying(&[token; 17]), address), 401, "16 tokens");
    detail(course.call_with(&carrying(&[other]), address), 403, "token");
    assert_eq!(course.state(id)["grade"], Value::Null);

    succeeds(course.call_with(&carrying(&[other, token]), address));
    assert_eq!([id, other_id].map(|id| course.state(id)["grade"].as_i64()), [Some(10), None]);
    let exercise = course.view("");
    succeeds(course.call_with(&carrying(&[split(&exercise).1]), split(&exercise).0));
    assert_eq!(course.submissions(), 3);
}

#[test]
fn an_ignored_jwt_leaves_it_to_the_token_in_the_address() {
    let course = Course::open(&["--ignore-grader-jwt"]);
    let (_, url) = course.submit();
    let (address, token) = split(&url);
    succeeds(course.call_with(&unsigned(json!({ "iss": null, "sub": null })), &url));
    succeeds(course.call_with("rubbish", &url));
    detail(course.call_with(&unsigned(json!({ "tokens": [token] })), address), 401, "token");
}
