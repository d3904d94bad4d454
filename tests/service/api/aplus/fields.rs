//! Each field of a callback, in both encodings.

use serde_json::{Value, json};

use crate::harness::Reply;
use crate::harness::contest::Person;
use crate::harness::course::{Course, FULL_MARKS, complaints, detail, succeeds};

type Encoding = fn(&Course, &str, &str) -> Reply;
const ENCODINGS: [Encoding; 2] = [Course::call, call_in_parts];

fn call_in_parts(course: &Course, url: &str, fields: &str) -> Reply {
    let decoded: Vec<_> = url::form_urlencoded::parse(fields.as_bytes()).collect();
    let fields: Vec<_> = decoded.iter().map(|(name, value)| (&**name, &**value)).collect();
    course.stranger().request("POST", url).multipart(&fields, &[]).send()
}

#[test]
fn points_and_error_decide_the_outcome() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let cases = [
        ("points=1&max_points=4", "SCORED", Some(2)),
        ("points=3&max_points=4", "SCORED", Some(8)),
        ("points=0&max_points=0", "SCORED", Some(0)),
        ("points=3.0&max_points=5.00", "SCORED", Some(6)),
        ("points=+4+&max_points=+10", "SCORED", Some(4)),
        ("points=7&max_points=0", "SCORED", Some(7)),
        ("points=9223372036854775807&max_points=9223372036854775807", "SCORED", Some(10)),
        ("points=1&max_points=2&colour=red&status=rejected", "SCORED", Some(5)),
        ("points=1&max_points=10&error=", "SCORED", Some(1)),
        ("points=2&max_points=10&error=FaLsE", "SCORED", Some(2)),
        ("points=3&max_points=10&error=0", "SCORED", Some(3)),
        ("points=4&max_points=10&error=No", "SCORED", Some(4)),
        ("points=4&max_points=10&error=True", "INVALID", None),
        ("error=rejected", "REJECTED", None),
        ("error=the+container+died", "INVALID", None),
        ("points=50&error=rejected", "REJECTED", None),
        ("max_points=10&error=1", "INVALID", None),
    ];
    for (call, (fields, status, grade)) in ENCODINGS.iter().flat_map(|call| cases.map(|case| (call, case))) {
        succeeds(call(&course, &url, &format!("{fields}&feedback=Said")));
        assert_eq!(course.outcome(id), json!([status, grade, "Said"]), "{fields}");
        let stored = course.ann.odata.read(&format!("Submissions({id})"));
        assert_eq!(stored["Score"].as_f64(), grade.map(f64::from), "{fields}");
    }
}

#[test]
fn feedback_replaces_the_old_whole_and_as_it_was_sent() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let page = r#"<body>Outside <div id="exercise"><img src="a.png"><b data-aplus-once>Hyvä 🎓</b></div></body>"#;
    let long = "x".repeat(1 << 20);
    let cases = [
        (format!("&feedback={page}"), page),
        ("&feedback=a%00b%26c%2B+d%0D%0A".into(), "a\\x00b&c+ d\r\n"),
        ("&feedback=cut%C3".into(), "cut\u{fffd}"),
        (format!("&feedback={long}"), &long),
        (String::new(), ""),
    ];
    for call in ENCODINGS {
        for (field, stored) in &cases {
            succeeds(call(&course, &url, &format!("{FULL_MARKS}{field}")));
            assert!(course.state(id)["feedback"] == *stored, "{field:.100}");
        }
    }
}

#[test]
fn invalid_fields_make_an_error_that_costs_no_attempt() {
    let course = Course::with_limit(1);
    let cases: [(&str, &[&str]); 10] = [
        ("max_points=10", &["points"]),
        ("points=2.5&max_points=10", &["points"]),
        ("points=-1&max_points=10", &["points"]),
        ("points=NaN&max_points=10", &["points"]),
        ("points=99999999999999999999&max_points=10", &["points"]),
        ("points=1&max_points=-1", &["max_points"]),
        ("points=x&max_points=1.5", &["points", "max_points"]),
        ("points=x&error=rejected", &["points"]),
        ("points=5&max_points=4", &["__all__"]),
        ("points=11&max_points=0", &["__all__"]),
    ];
    for (call, (fields, named)) in ENCODINGS.iter().cycle().zip(cases) {
        let (id, url) = course.submit();
        assert_eq!(course.last_sent("ordinal_number"), "1");
        assert_eq!(complaints(call(&course, &url, &format!("{fields}&feedback=Unseen&notify=yes"))), named, "{fields}");
        let notice = "<p>The grader sent a result that could not be used. This submission does not count.</p>";
        assert_eq!(course.outcome(id), json!(["INVALID", null, notice]), "{fields}");
    }
    assert_eq!(notices(&course.ann), 0);
}

#[test]
fn a_missing_maximum_changes_nothing() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let before = course.state(id);
    assert_eq!(complaints(course.call(&url, "points=3&feedback=Lost")), ["max_points"]);
    assert_eq!(complaints(course.call(&url, "points=3&max_points=&error=false")), ["max_points"]);
    assert_eq!(complaints(course.call(&url, "")), ["points", "max_points"]);
    assert_eq!(course.state(id), before);
}

#[test]
fn invalid_fields_take_no_grade_away() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    for grade in [6, 0] {
        succeeds(course.call(&url, &format!("points={grade}&max_points=10&feedback=Kept")));
        assert_eq!(complaints(course.call(&url, "points=11&max_points=10&feedback=Lost")), ["__all__"]);
        assert_eq!(course.outcome(id), json!(["SCORED", grade, "Kept"]));
    }
}

#[test]
fn a_body_that_is_no_form_changes_nothing() {
    let course = Course::open(&["--max-body-size", "4096"]);
    let (id, url) = course.submit();
    let (before, post) = (course.state(id), || course.stranger().request("POST", &url));
    detail(post().json(json!({ "points": 1, "max_points": 1 })).send(), 415, "form");
    detail(post().body("multipart/form-data; boundary=edge", "--edge\r\nContent-Dis").send(), 400, "form");
    for call in ENCODINGS {
        detail(call(&course, &url, &format!("{FULL_MARKS}&feedback={}", "x".repeat(5_000))), 413, "");
    }
    assert_eq!(course.state(id), before);
}

fn notices(person: &Person) -> usize {
    person.odata.rows("Notifications?$filter=Subject eq 'New feedback'").len()
}

#[test]
fn notify_tells_each_contributor_once_and_remove_withdraws_it() {
    let course = Course::open(&[]);
    let [bob, cat] = course.contest.entrants(["bob", "cat"]);
    let team = course.contest.team("Gulls", &[&course.ann, &bob, &cat]);
    let (id, url) = course.submit_as(&course.ann, &format!("?teamId={team}"));
    cat.opt_out(id).expect(204);
    let steps = [("remove", 0), ("", 0), ("normal", 1), ("important", 1), ("", 1), ("remove", 0), ("1", 1)];
    for (call, (wish, count)) in ENCODINGS.iter().cycle().zip(steps) {
        succeeds(call(&course, &url, &format!("{FULL_MARKS}&feedback=Look&notify={wish}")));
        assert_eq!([&course.ann, &bob, &cat].map(notices), [count, count, 0], "after '{wish}'");
    }
    let notice = &bob.odata.rows("Notifications?$filter=Subject eq 'New feedback'")[0];
    assert!(bob.odata.get(notice["Link"].as_str().unwrap()).expect(200).text().contains("Look"));
}

#[test]
fn grading_data_is_for_staff_only() {
    let course = Course::open(&[]);
    let (id, url) = course.submit();
    let data = r#"{"errors":"zymurgy trace","submission_tags":"late,copied"}"#;
    for call in ENCODINGS {
        succeeds(call(&course, &url, &format!("{FULL_MARKS}&grading_payload=zymurgy%00&grading_data={data}")));
        for staff in [&course.contest.organiser, &course.contest.admin()] {
            let seen = &staff.api().read(&format!("submissions/{id}/"))["grading_data"];
            assert_eq!([&seen["grading_payload"], &seen["grading_data"]], ["zymurgy\\x00", data]);
        }
    }
    let pages = [format!("submissions/{id}/"), format!("submissions/{id}/feedback/")];
    let queries = ["Submissions?$expand=Grading($expand=Fields)", "Gradings?$select=*"];
    let replies = pages.iter().map(|page| course.ann.api().get(page));
    for reply in replies.chain(queries.map(|query| course.ann.odata.get(query))) {
        assert!(!reply.expect(200).text().contains("zymurgy"));
    }
    assert_eq!(course.ann.odata.rows("Gradings?$search=zymurgy"), [] as [Value; 0]);
    course.ann.odata.get("Gradings?$filter=contains(CallbackJSON,'zymurgy')").expect(400);
}
