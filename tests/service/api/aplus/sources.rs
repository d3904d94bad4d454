//! Where a callback may come from, and where it is told to go. Every call here leaves from 127.0.0.1.

use serde_json::json;

use crate::harness::course::{Course, FORM, FULL_MARKS, detail, succeeds};
use crate::harness::{Reply, TENANT};

const SETTING: &str = "restrictCallbackAddress";

fn forwarded(course: &Course, url: &str, headers: &[&str]) -> Reply {
    let request = course.stranger().request("POST", url).body(FORM, FULL_MARKS);
    headers.iter().fold(request, |request, hops| request.header("X-Forwarded-For", hops)).send()
}

#[test]
fn a_call_from_another_address_is_refused_until_the_setting_is_off() {
    let course = Course::at("127.0.0.2", &[]);
    let (id, url) = course.submit();
    let (before, urls) = (course.state(id), [url, course.view("")]);
    for url in &urls {
        detail(course.call(url, FULL_MARKS), 403, SETTING);
        detail(course.stranger().get(url), 403, SETTING);
        detail(forwarded(&course, url, &["127.0.0.2"]), 403, SETTING);
    }
    assert_eq!((course.state(id), course.submissions()), (before, 1));

    course.set_grader(json!({ SETTING: false }));
    urls.iter().for_each(|url| succeeds(course.call(url, FULL_MARKS)));
}

#[test]
fn a_trusted_proxy_is_believed_about_its_own_caller_only() {
    let course = Course::at("127.0.0.2", &["--trusted-proxy", "127.0.0.1", "--trusted-proxy", "127.0.0.9"]);
    let (_, url) = course.submit();
    let cases: [(&[&str], u16); 11] = [
        (&["127.0.0.2"], 200),
        (&["127.0.0.2:4711"], 200),
        (&["::ffff:127.0.0.2"], 200),
        (&["127.0.0.3, 127.0.0.2"], 200),
        (&["127.0.0.2, 127.0.0.9"], 200),
        (&["127.0.0.3", "127.0.0.2"], 200),
        (&[], 403),
        (&["127.0.0.3"], 403),
        (&["127.0.0.2, 127.0.0.3"], 403),
        (&["127.0.0.2", "127.0.0.3"], 403),
        (&["127.0.0.2, unknown"], 403),
    ];
    for (headers, status) in cases {
        assert_eq!(forwarded(&course, &url, headers).status, status, "{headers:?}");
    }
}

#[test]
fn a_proxy_beside_the_grader_does_not_lend_others_its_address() {
    let course = Course::open(&["--trusted-proxy", "127.0.0.1"]);
    let (_, url) = course.submit();
    detail(forwarded(&course, &url, &["127.0.0.3"]), 403, SETTING);
    succeeds(forwarded(&course, &url, &["127.0.0.1"]));
    succeeds(forwarded(&course, &url, &[]));
}

#[test]
fn a_graders_host_name_is_resolved() {
    let course = Course::open(&[]);
    let (_, url) = course.submit();
    let by_name = course.grader.url().replace("127.0.0.1", "localhost");
    course.set_grader(json!({ "serviceUrl": by_name }));
    succeeds(course.call(&url, FULL_MARKS));
}

#[test]
fn the_callback_base_is_set_apart_from_the_browsers() {
    // Nothing calls either of them.
    let (inner, outer) = ("http://127.0.0.5:81/inner", "https://127.0.0.6");
    let both = ["--public-url", outer, "--callback-url", &format!("{inner}/")];
    for (flags, base) in [(&both[..], inner), (&both[..2], outer)] {
        let course = Course::open(flags);
        let sendings: [fn(&Course) -> String; 2] = [|course| course.submit().1, |course| course.view("")];
        for send in sendings {
            let url = send(&course);
            assert!(url.starts_with(&format!("{base}/rest/{TENANT}/api/v2/")), "{url}");
            assert!(course.last_sent("post_url").starts_with(&format!("{outer}/rest/{TENANT}/api/v2/")));
            succeeds(course.call(&url[base.len()..], FULL_MARKS));
        }
    }
}
