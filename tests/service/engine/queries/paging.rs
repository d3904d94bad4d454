//! Next links, and what they promise while the data changes.

use serde_json::{Value, json};

use crate::harness::{Client, Folder, Server};

const RESULTS: i64 = 40;
const NAMES: [&str; 5] = ["", "Ann", "ann", "a+b&c=%41", "É'😀"];

fn server() -> Server {
    let mut results = "ID,AssessmentID,ParticipantName,TimeTaken,WhenFinished\n".to_owned();
    for id in 1..=RESULTS {
        let taken = if id % 4 == 0 { String::new() } else { (id % 3).to_string() };
        let finished = format!("2026-01-01T00:00:00.{:03}Z", id / 2);
        results += &format!("{id},{},{},{taken},{finished}\n", id % 3 + 1, NAMES[id as usize % 5]);
    }
    let folder = Folder::with_tenant();
    folder.import(&[("Assessments.csv", "ID,Name\n1,Same\n2,\n3,Same\n"), ("Results.csv", &results)]).ok();
    Server::start(folder, &["serve", "--page-size", "4", "--legacy-page-size", "4"])
}

fn ids(rows: &[Value]) -> Vec<i64> {
    rows.iter().map(|row| row["ID"].as_i64().unwrap()).collect()
}

fn page_ids(page: &Value) -> Vec<i64> {
    ids(page["value"].as_array().unwrap())
}

fn next(page: &Value) -> Option<&str> {
    page["@odata.nextLink"].as_str().or(page["odata.nextLink"].as_str())
}

/// Every page, with `between` called on each before the next is fetched.
fn walk(client: &Client, url: &str, mut between: impl FnMut(&Value)) -> Vec<Value> {
    let mut pages = vec![client.read(url)];
    while let Some(link) = next(pages.last().unwrap()).map(str::to_owned) {
        assert!(pages.len() < 100, "the links from {url} never end");
        between(pages.last().unwrap());
        pages.push(client.read(&link));
    }
    pages
}

/// Reads in `order` while the last row of each page is deleted and two rows are put in before it.
/// Counting rows would repeat one, and looking the last row up would find it gone.
fn assert_steady_under_writes(admin: &Client, root: &str, order: &str) {
    let url = format!("Results?$orderby={order}");
    let before = ids(&admin.on(root).rows(&url));
    let mut lowest = before.iter().copied().min().unwrap().min(0);
    let pages = walk(&admin.on(root), &url, |page| {
        let last = page_ids(page).pop().unwrap();
        let mut twin = admin.read(&format!("Results({last})"));
        admin.delete(&format!("Results({last})")).expect(204);
        for _ in 0..2 {
            lowest -= 1;
            twin["ID"] = lowest.into();
            admin.post("Results", twin.clone()).expect(201);
        }
    });
    assert_eq!(pages.iter().flat_map(page_ids).collect::<Vec<_>>(), before, "{url} on {root}");
}

#[test]
fn each_row_comes_once_while_others_write() {
    let orders = ["TimeTaken", "TimeTaken desc,ParticipantName", "Assessment/Name desc", "length(ParticipantName)"];
    for (root, order) in ["odata", "deliveryodata"].into_iter().cycle().zip(orders) {
        assert_steady_under_writes(&server().admin(), root, order);
    }
}

#[test]
fn nulls_and_ties_are_resumed_in_both_directions() {
    let server = server();
    let taken = |id: i64| (id % 4 != 0).then_some(id % 3);
    let mut expected: Vec<i64> = (1..=RESULTS).collect();
    expected.sort_by_key(|id| (std::cmp::Reverse(taken(*id)), id % 3 != 1, NAMES[*id as usize % 5]));
    for root in ["odata", "deliveryodata"] {
        let rows = server.admin().on(root).rows("Results?$orderby=TimeTaken desc,Assessment/Name,ParticipantName");
        assert_eq!(ids(&rows), expected, "{root}");
    }
}

#[test]
fn sort_values_too_long_for_a_link_still_page() {
    let server = server();
    let admin = server.admin();
    for id in 10..=30 {
        let details = format!("{}{}", "é".repeat(3_000), id % 2);
        admin.patch(&format!("Results({id})"), json!({"ParticipantDetails": details})).expect(204);
    }
    let pages = walk(&admin, "Results?$orderby=ParticipantDetails&$skip=1", |page| {
        assert!(next(page).unwrap().len() < 2_000);
    });
    let expected = (2..10).chain(31..=RESULTS).chain((10..=30).step_by(2)).chain((11..30).step_by(2));
    assert_eq!(pages.iter().flat_map(page_ids).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn the_present_stands_still_from_page_to_page() {
    let server = server();
    let mut expected: Vec<i64> = (1..=RESULTS).collect();
    expected.sort_by_key(|id| -(id / 2));
    let pause = |_: &Value| std::thread::sleep(std::time::Duration::from_millis(3));
    let pages = walk(&server.admin(), "Results?$orderby=now() sub WhenFinished", pause);
    assert_eq!(pages.iter().flat_map(page_ids).collect::<Vec<_>>(), expected);

    let parent = server.admin().read("Assessments(1)?$expand=Results($orderby=now() sub WhenFinished)");
    pause(&parent);
    let mut rows = parent["Results"].as_array().unwrap().clone();
    rows.extend(server.admin().rows(parent["Results@odata.nextLink"].as_str().unwrap()));
    expected.retain(|id| id % 3 == 0);
    assert_eq!(ids(&rows), expected);
}

#[test]
fn the_count_is_the_same_on_every_page() {
    let server = server();
    let admin = server.admin();
    let pages = walk(&admin, "Results?$count=true", |page| {
        admin.delete(&format!("Results({})", page_ids(page)[0])).expect(204);
    });
    assert_eq!(pages.iter().map(|page| page["@odata.count"].as_i64()).collect::<Vec<_>>(), [Some(RESULTS); 10]);
}

#[test]
fn a_next_link_keeps_every_option() {
    let server = server();
    let url = "Results?filter=ParticipantName in (@name,'É''😀')&@name='a%2Bb%26c=%2541'&$search=NOT ann\
        &$compute=ID mul 2 as Twice&$orderby=Twice desc&$select=Twice&$expand=Assessment($select=ID)\
        &SKIP=1&%24top=9&$count=true&$format=application/json;odata.metadata=none";
    let pages = walk(&server.admin(), url, |_| {});
    let page = |ids: &[i64]| ids.iter().map(|id| json!({"Twice": id * 2, "Assessment": {"ID": id % 3 + 1}})).collect();
    let expected: [Value; 3] = [page(&[38, 34, 33, 29]), page(&[28, 24, 23, 19]), page(&[18])];
    assert_eq!(pages.iter().map(|page| page["value"].clone()).collect::<Vec<_>>(), expected);
    assert!(pages.iter().all(|page| page["@odata.count"] == 16 && page.get("@odata.context").is_none()));
}

#[test]
fn a_full_last_page_has_no_link() {
    let server = server();
    for (url, sizes) in [("Results?$top=4", &[4][..]), ("Results?$top=8", &[4, 4]), ("Results?$skip=36", &[4])] {
        let pages = walk(&server.admin(), url, |_| {});
        assert_eq!(pages.iter().map(|page| page_ids(page).len()).collect::<Vec<_>>(), sizes, "{url}");
    }
}

#[test]
fn a_preferred_page_size_lasts_through_the_links() {
    let server = server();
    let reply = server.admin().request("GET", "Results").header("Prefer", "odata.maxpagesize=15").send().expect(200);
    assert_eq!(reply.header("Preference-Applied"), Some("odata.maxpagesize=15"));
    let rest = walk(&server.admin(), next(&reply.json()).unwrap(), |_| {});
    assert_eq!(rest.iter().map(|page| page_ids(page).len()).collect::<Vec<_>>(), [15, 10]);
}

#[test]
fn a_cut_expansion_has_its_own_link_which_outlasts_writes() {
    let server = server();
    let admin = server.admin();
    let page = admin.read("Assessments?$expand=Results($orderby=ID desc;$skip=1;$top=10;$select=ID;$count=true)");
    for (rest, parent) in (0..).zip(page["value"].as_array().unwrap()) {
        let all: Vec<i64> = (1..=RESULTS).rev().filter(|id| id % 3 == rest).collect();
        assert_eq!(ids(parent["Results"].as_array().unwrap()), all[1..5]);
        admin.delete(&format!("Results({})", all[4])).expect(204);
        let pages = walk(&admin, parent["Results@odata.nextLink"].as_str().unwrap(), |_| {});
        assert_eq!(pages.iter().flat_map(page_ids).collect::<Vec<_>>(), all[5..11]);
        assert!(pages.iter().all(|page| page["@odata.count"] == all.len() && page["value"][0].get("Status").is_none()));
    }
}

#[test]
fn a_token_from_another_order_is_refused() {
    let server = server();
    let page = server.admin().read("Results?$orderby=ParticipantName desc");
    let token = next(&page).unwrap().rsplit_once("$skiptoken=").unwrap().1;
    for query in ["", "$orderby=TimeTaken&"] {
        server.admin().get(&format!("Results?{query}$skiptoken={token}")).refused(400, "InvalidQuery");
    }
}

#[test]
fn a_link_shows_its_follower_only_their_own_rows() {
    let server = server();
    let ann = server.role("participant");
    server.admin().patch("Results(20)", json!({"UserID": ann.id})).expect(204);
    assert_eq!(ids(&ann.rows(next(&server.admin().read("Results")).unwrap())), [20]);
}
