//! The demo's exercise, done as a newcomer would: from the printed link, with no credentials.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::harness::{Client, Folder, Server};

/// The welcome can be read only once its server has stopped, so this is a link for the next run.
fn printed_link(server: Server) -> Option<String> {
    let origin = format!("http://{}", server.address);
    let (_, welcome) = server.stop();
    assert!(welcome.trim_end().lines().last().unwrap().starts_with("curl "), "{welcome}");
    welcome.lines().find_map(|line| line.strip_prefix(&origin)).map(String::from)
}

/// The day, the range and the mean, worked out from the page's table.
fn solve(visitor: &Client, page: &str) -> [i64; 3] {
    let html = visitor.get(page).expect(200).text();
    let cells = html.split("<td>").skip(1);
    let levels: Vec<i64> = cells.map(|cell| cell.split_once(" cm").unwrap().0.parse().unwrap()).collect();
    let (high, low, total) = (levels.iter().max().unwrap(), levels.iter().min().unwrap(), levels.iter().sum::<i64>());
    assert_eq!((levels.len(), total % 5), (5, 0));
    [levels.iter().position(|level| level == high).unwrap() as i64 + 1, high - low, total / 5]
}

fn answer(visitor: &Client, page: &str, [day, range, mean]: [impl std::fmt::Display; 3]) -> Value {
    let form = format!("day={day}&range={range}&mean={mean}");
    visitor.request("POST", page).body("application/x-www-form-urlencoded", form).send().expect(201).json()
}

#[test]
fn the_exercise_is_marked_on_the_first_run_and_on_the_next() {
    let folder = Arc::new(Folder::empty());
    let first = Server::start(Arc::clone(&folder), &["demo"]);
    let (admin, exercise) = (first.admin(), first.admin().rows("Graders")[0]["EvaluationID"].clone());
    let page = format!("/rest/12345/api/v2/exercises/{exercise}/page/");
    let [day, range, mean] = solve(&admin, &page);
    let marked = answer(&admin, &page, [day, range, mean + 1]);
    assert_eq!(marked["grade"], 7);
    assert!(marked["feedback"].as_str().unwrap().contains(&format!("is wrong: it is {mean}.")), "{marked}");
    let link = printed_link(first).unwrap();

    let second = Server::start(folder, &["demo"]);
    let visitor = second.anonymous();
    let right = solve(&visitor, &link);
    let refused = answer(&visitor, &link, ["1", "%22%3E%3Cscript%3E", "3"]);
    let feedback = refused["feedback"].as_str().unwrap();
    assert_eq!(refused["status"], "REJECTED");
    assert!(feedback.contains("<q>\"&gt;&lt;script&gt;</q>") && !feedback.contains("\"><script>"), "{feedback}");
    assert_eq!(answer(&visitor, &link, right)["grade"], 10);
    assert_ne!(solve(&visitor, &link), right);
    let board = second.role("reporter").rows(&format!("Evaluations({exercise})/Leaderboard?$orderby=Rank"));
    assert_eq!((&board[0]["Name"], board[0]["Score"].as_f64()), (&json!("demo-participant"), Some(10.0)));
}

#[test]
fn a_later_run_leaves_an_admins_own_grader_alone() {
    let first = Server::first_demo();
    let route = format!("/rest/12345/repo/v1/evaluation/{}/grader", first.admin().rows("Graders")[0]["EvaluationID"]);
    let own = json!({ "serviceUrl": format!("http://{}/own", first.address), "maxPoints": 5 });
    let stored = first.admin().put(&route, own).expect(200).json();

    let second = first.crash_and_restart(&["demo"]);
    assert_eq!(second.admin().read(&route), stored);
    assert_eq!(printed_link(second), None);
}
