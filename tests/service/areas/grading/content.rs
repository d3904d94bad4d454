//! Which part of a reply is shown, and where its addresses lead.

use serde_json::json;

use super::{Exercise, echo};
use crate::harness::assertions::assert_has;
use crate::harness::grader::Answer;

fn feedback(exercise: &Exercise, reply: &str) -> String {
    exercise.submit(&[("reply", reply)])["feedback"].as_str().unwrap().to_owned()
}

#[test]
fn content_is_chosen_by_priority_and_not_by_place() {
    let exercise = Exercise::echoing();
    let cases = [
        ("<p id=chapter>c</p><p id=exercise>e</p><span id=aplus>a</span><i id=aplus>2</i>", "<span>a</span>"),
        ("<p class=entry-content>n</p><p id=chapter>c</p><form id=exercise>e</form>", "<form>e</form>"),
        ("<p class=entry-content>n</p><p id=chapter>c</p>", "<p>c</p>"),
        ("x<p class='wide entry-content'>n</p>", "<p class=\"wide entry-content\">n</p>"),
        ("<div id=exercise><p id=chapter>c</p></div>", "<div><p id=\"chapter\">c</p></div>"),
        ("<body class=b>x<p class=exercise>e</p></body>", "x<p class=\"exercise\">e</p>"),
        ("1 < 2 <b>unclosed", "1 &lt; 2 <b>unclosed</b>"),
        ("", ""),
    ];
    for (reply, expected) in cases {
        assert_eq!(feedback(&exercise, reply), expected, "{reply}");
    }
    assert_has(&feedback(&exercise, "<p id=own class=entry-content>n</p>"), &["id=\"own\""]);
}

#[test]
fn what_is_marked_once_is_only_in_the_immediate_reply() {
    let exercise = Exercise::echoing();
    let result =
        exercise.submit(&[("reply", "<div id=aplus>Kept<p data-aplus-once>Hint <b data-aplus-once>two</b></p></div>")]);
    assert_has(result["feedback"].as_str().unwrap(), &["Kept", "Hint", "two"]);
    assert_eq!(exercise.ann.result(&result)["feedback"], "<div>Kept</div>");
}

#[test]
fn a_reply_is_utf8_whatever_it_declares() {
    let body = ["<meta charset=latin1>Hyvä ".as_bytes(), b"\xe4"].concat();
    let exercise =
        Exercise::new(move |_| Answer::Http(200, "Content-Type: text/html; charset=latin1\r\n".into(), body.clone()));
    assert_eq!(feedback(&exercise, ""), "Hyvä \u{fffd}");
}

#[test]
fn addresses_are_made_absolute_in_the_listed_places_only() {
    let exercise = Exercise::echoing();
    let origin = &exercise.grader.origin;
    exercise.contest.grade_by(&exercise.grader, json!({ "serviceUrl": format!("{origin}/c/e?x=1/2") }));
    let sees = |tag: &str, attribute: &str, value: &str, expected: &str| {
        let shown = feedback(&exercise, &format!("<body><{tag} {attribute}=\"{value}\">"));
        assert_has(&shown, &[&format!(" {attribute}=\"{}\"", expected.replace('@', origin))]);
    };
    let places = [
        ("img", "src"),
        ("script", "src"),
        ("iframe", "src"),
        ("source", "src"),
        ("a", "href"),
        ("link", "href"),
        ("video", "poster"),
    ];
    for (tag, attribute) in places {
        sees(tag, attribute, "a.png", "@/c/a.png");
    }
    for (tag, attribute) in [("form", "action"), ("video", "src"), ("img", "href"), ("object", "data")] {
        sees(tag, attribute, "a.png", "a.png");
    }
    for (value, expected) in [("/x", "@/x"), ("../x?y=1#z", "@/x?y=1#z"), ("d/a:b", "@/c/d/a:b")] {
        sees("a", "href", value, expected);
    }
    for kept in ["", "#top", "//cdn.invalid/a", "https://cdn.invalid/a/../b", "data:text/plain,a", "tel:1"] {
        sees("a", "href", kept, kept);
    }
    for value in ["../_images/i.png", "../../_images/i.png"] {
        sees("img data-aplus-path='/static/{course}'", "src", value, "@/static/c/_images/i.png");
    }
}

#[test]
fn a_public_host_can_stand_in_for_the_graders() {
    let exercise = Exercise::with(&["--grader-public-host", "https://assets.invalid"], json!({}), echo);
    assert_eq!(feedback(&exercise, "<img src=a.png>"), "<img src=\"https://assets.invalid/course/a.png\">");
}
