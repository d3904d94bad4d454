//! No caller can make other writes wait for a slow query.

use serde_json::{Value, json};

use crate::harness::batch::{answers, batch, get, part};
use crate::harness::endless_query::ENDLESS;
use crate::harness::rows::count;
use crate::harness::{Client, Server};

const CAUSE: &str = "queries inside a write";

/// A condition that takes hours on any set that has an `ID`.
fn endless() -> String {
    ENDLESS.split_once("$filter=").unwrap().1.replace("c:ActualScore", "c:ID")
}

fn group(client: &Client, requests: &[(&str, &str)]) -> Vec<Value> {
    let request = |(id, (method, url)): (usize, &(&str, &str))| {
        let body = (*method == "post").then(|| json!({ "Name": "Evening class" }));
        json!({ "id": id.to_string(), "atomicityGroup": "all", "method": method, "url": url, "body": body })
    };
    let requests: Value = requests.iter().enumerate().map(request).collect();
    client.post("$batch", json!({ "requests": requests })).expect(200).json()["responses"].as_array().unwrap().clone()
}

#[test]
fn a_slow_query_in_a_write_is_stopped_and_undoes_the_write() {
    let server = Server::demo_with(&["--write-query-timeout-ms", "100", "--query-timeout-ms", "3600000"]);
    let (admin, slow) = (server.admin(), endless());
    let segment = format!("Groups/$filter({})(101)", slow.replace('/', "%2F"));
    let before = admin.rows("Groups");
    let renamed = json!({ "Name": "Evening class" });
    for reply in [
        admin.patch(&format!("Groups(101)?$expand=SubGroups($filter={slow})"), renamed.clone()),
        admin.post(&format!("Groups?$compute={slow} as Slow"), renamed.clone()),
        admin.post(&format!("{segment}/SubGroups"), renamed),
        admin.post("Groups", json!({ "ParentGroup@odata.bind": segment })),
    ] {
        assert!(reply.refused(503, "QueryTimeout").contains(CAUSE));
    }
    let replies = group(&admin, &[("post", "Groups"), ("get", ENDLESS)]);
    assert!(replies.iter().any(|reply| reply["status"] == 503 && reply.to_string().contains(CAUSE)), "{replies:?}");
    assert_eq!(admin.rows("Groups"), before);
}

#[test]
fn a_group_that_only_reads_does_not_run_as_a_write() {
    let server = Server::demo_with(&["--write-query-timeout-ms", "1"]);
    let long = "Answers/$count?$filter=$root/Answers/any(a:ActualScore add a/ActualScore lt 0)";
    let replies = group(&server.role("reporter"), &[("get", long), ("get", "Groups(101)")]);
    assert_eq!(replies.iter().map(|reply| &reply["status"]).collect::<Vec<_>>(), [200, 200]);
}

#[test]
fn the_requests_of_a_batch_share_one_time_limit() {
    let server = Server::demo_with(&["--query-timeout-ms", "500"]);
    let admin = server.admin();
    let parts = [get(ENDLESS), get(ENDLESS), part("", "POST Groups", Some(json!({})))];
    let replies = answers(&batch(&admin, &parts).header("Prefer", "odata.continue-on-error").send());
    assert_eq!(replies.iter().map(|reply| reply.status).collect::<Vec<_>>(), [503; 3]);
    assert!(replies[1..].iter().all(|reply| reply.body.contains("used up its time limit")), "{replies:?}");
    assert_eq!(count(&admin, "Groups"), 6);
}
