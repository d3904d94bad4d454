//! Each limit on one request: what is within it works, and what is past it is refused.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use super::xml::{content, entry};
use super::{ROOTS, count, each, get_with};
use crate::harness::batch::{batch, change_set, get, part, statuses};
use crate::harness::demo::ANSWER;
use crate::harness::{Folder, Server};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn length(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

/// The status that an admin's request gets, of which only `rest` follows the first headers.
fn raw_status(server: &Server, request: &str, rest: &str) -> u16 {
    let (method, url) = request.split_once(' ').unwrap();
    let credentials = server.admin().authorization.unwrap();
    let mut connection = TcpStream::connect(&server.address).unwrap();
    // Shorter than the server's own patience with a body, so that waiting for one fails the test.
    connection.set_read_timeout(Some(Duration::from_secs(25))).unwrap();
    let head =
        format!("{method} /odata/12345/{url} HTTP/1.1\r\nHost: {}\r\nAuthorization: {credentials}", server.address);
    connection.write_all(format!("{head}\r\n{rest}").as_bytes()).unwrap();
    let line = BufReader::new(connection).lines().next().unwrap().unwrap();
    line.split(' ').nth(1).unwrap().parse().unwrap()
}

#[test]
fn brackets_in_a_url_nest_64_deep() {
    let server = Server::demo();
    for root in ROOTS {
        let filter = |depth| {
            server.admin().on(root).get(&format!("Groups/$count?$filter={}", nested("(", "ID eq 101", ")", depth)))
        };
        assert_eq!(filter(64).expect(200).text(), "1");
        filter(65).refused(400, "TooComplex");
        filter(5_000).refused(400, "TooComplex");
    }
    for (option, open, core, close) in [
        ("$filter", "trim(", "Name", ")"),
        ("$filter", "not%20", "true", ""),
        ("$filter", "-", "ID", ""),
        ("$filter", "[", "1", "]"),
        ("$search", "(", "word", ")"),
        ("$expand", "A($expand=", "A", ")"),
        ("$apply", "concat(", "identity", ")"),
    ] {
        server.admin().get(&format!("Groups?{option}={}", nested(open, core, close, 5_000))).refused(400, "TooComplex");
    }
}

#[test]
fn bodies_nest_64_deep() {
    let server = Server::empty();
    let admin = server.admin();
    let post = |url, content_type, body: String| {
        admin.on("deliveryodata").request("POST", url).body(content_type, body).send()
    };
    let ancestry = |depth: usize| nested(r#"{"ParentGroup":"#, "{}", "}", depth - 1);
    post("Groups", "application/json", ancestry(65)).refused(400, "TooComplex");
    post("Groups", "application/json", ancestry(5_000)).refused(400, "TooComplex");
    post("Groups", "application/json", nested("[", "", "]", 5_000)).refused(400, "TooComplex");
    post("Groups", "application/atom+xml", entry(&content(&nested("<d:a>", "", "</d:a>", 5_000))))
        .refused(400, "TooComplex");
    admin
        .request("POST", "$batch")
        .body("application/json", nested("[", "", "]", 5_000))
        .send()
        .refused(400, "TooComplex");
    assert_eq!(count(&admin, "Groups", "true"), 0);
    admin.request("POST", "Groups").body("application/json", ancestry(64)).send().expect(201);
    assert_eq!(count(&admin, "Groups", "true"), 64);
}

#[test]
fn a_thousand_or_terms_work_across_pages() {
    let server = Server::demo();
    let terms: Vec<_> = (0..1_000).map(|step| format!("ResultID eq {}", 1_385_113_458 - step)).collect();
    let url = format!("ScoringTasks?$filter={}", terms.join(" or "));
    assert_eq!(server.admin().rows(&url).len(), 303);
    assert_eq!(server.admin().on("deliveryodata").rows(&url).len(), 303);
    assert_eq!(length(&server.admin().on("odatav2").read(&url)["d"]["results"]), 100);
}

#[test]
fn a_url_has_60_kib_and_a_posted_query_one_mib() {
    let server = Server::demo();
    let query = |length: usize| format!("$filter=Name+ne+'{}'", "a".repeat(length - 18));
    for root in ROOTS {
        let get = |length: usize| server.admin().on(root).get(&format!("Groups?{}", query(length - "Groups".len())));
        get(61_440).expect(200);
        get(61_441).refused(414, "UrlTooLong");
    }
    assert_eq!(raw_status(&server, &format!("GET Groups?{}", query(70_000)), "\r\n"), 414);
    let post = |length| server.admin().request("POST", "Groups/$query").body("text/plain", query(length)).send();
    assert_eq!(length(&post(1 << 20).expect(200).json()["value"]), 6);
    post((1 << 20) + 1).refused(413, "TooLarge");
}

#[test]
fn expand_goes_five_deep() {
    let server = Server::demo();
    let (v4, v3) = (server.admin(), server.admin().on("deliveryodata"));
    let urls = |depth: usize| {
        [
            (&v4, format!("Groups?$expand={}", nested("SubGroups($expand=", "SubGroups", ")", depth - 1))),
            (&v4, format!("Groups?$expand=SubGroups($levels={depth})")),
            (&v3, format!("Groups?$expand={}", vec!["SubGroups"; depth].join("/"))),
        ]
    };
    for (client, url) in urls(5) {
        client.get(&url).expect(200);
    }
    for (client, url) in urls(6) {
        client.get(&url).refused(400, "TooComplex");
    }
}

#[test]
fn a_phrase_has_500_words_and_all_phrases_count_towards_the_size_of_a_query() {
    let server = Server::demo();
    let phrase = |words: usize| format!("\"{}\"", vec!["a"; words].join("+"));
    let search = |option: String| server.admin().get(&format!("Answers/$count?{option}"));
    assert_eq!(search(format!("$search={}", phrase(500))).expect(200).text(), "0");
    for option in [format!("$search={}", phrase(20_000)), format!("$apply=search({})", phrase(501))] {
        assert!(search(option).refused(400, "TooComplex").contains("may have 500 words"));
    }
    search(format!("$search={}", vec![phrase(500); 40].join("+OR+"))).refused(400, "TooComplex");
}

#[test]
fn a_header_in_a_batch_has_8_kib() {
    let server = Server::empty();
    let accept = |commas: usize| format!("{}*/*", ",".repeat(commas));
    let inside = |commas| batch(&server.admin(), &[part("", &format!("GET Groups\nAccept: {}", accept(commas)), None)]);
    assert_eq!(statuses(&inside(8_000).send()), [200]);
    inside(4_000_000).send().refused(413, "TooLarge");
    batch(&server.admin(), &[get("Groups")]).header("Accept", &accept(9_000)).send().refused(400, "InvalidHeader");
}

#[test]
fn pages_and_replies_have_their_sizes() {
    let folder = Folder::with_tenant();
    let children: String = (2..=10_002).map(|id| format!("{id},1\n")).collect();
    folder.import(&[("Groups.csv", &format!("ID,ParentGroupID\n1,\n{children}"))]).ok();
    let server = Server::start(folder, &["serve"]);
    let [v4, v3, v2] = ROOTS.map(|root| server.admin().on(root));
    assert_eq!(length(&v2.read("Groups")["d"]["results"]), 100);
    assert_eq!(length(&v3.read("Groups?$top=5000")["value"]), 100);
    assert_eq!(length(&v4.read("Groups")["value"]), 1_000);
    assert_eq!(v4.rows("Groups?$top=2500").len(), 2_500);
    for (preference, applied, size) in
        [("maxpagesize=7", "maxpagesize=7", 7), ("odata.maxpagesize=99999", "odata.maxpagesize=10000", 10_000)]
    {
        let reply = get_with(&v4, "Groups", "Prefer", preference);
        assert_eq!((reply.header("preference-applied"), length(&reply.json()["value"])), (Some(applied), size));
        assert!(reply.json()["@odata.nextLink"].is_string());
    }
    let parent = v4.read("Groups(1)?$expand=SubGroups");
    assert_eq!(length(&parent["SubGroups"]), 1_000);
    assert_eq!(v4.rows(parent["SubGroups@odata.nextLink"].as_str().unwrap()).len(), 9_001);

    // Each row brings its parent and 998 siblings, so 100 rows are 100,000 entities.
    let wide = v4.read("Groups(1)/SubGroups?$expand=ParentGroup($expand=SubGroups($top=998;$select=ID))");
    assert_eq!(length(&wide["value"]), 100);
    assert!(wide["@odata.nextLink"].is_string());
    v4.get("Groups(1)?$expand=SubGroups($expand=ParentGroup($expand=SubGroups))").refused(400, "TooComplex");
}

#[test]
fn a_reply_that_would_hold_too_many_entities_is_paged_and_loses_none() {
    let server = Server::demo_with(&["--max-entities", "50"]);
    let (admin, url) = (server.admin(), "Results?$select=ID&$expand=Answers($select=ResultID)");
    let weight = |results: &[Value]| results.iter().map(|result| 1 + length(&result["Answers"])).sum::<usize>();
    assert!((1..=50).contains(&weight(admin.read(url)["value"].as_array().unwrap())));
    assert_eq!(weight(&admin.rows(url)), 111 + 465);
}

#[test]
fn a_body_that_is_announced_as_too_large_is_refused_unread() {
    let server = Server::demo();
    let announce = |request: &str, content_type, length: u64, more| {
        raw_status(&server, request, &format!("Content-Type: {content_type}\r\nContent-Length: {length}\r\n{more}\r\n"))
    };
    let upload = format!("PUT {ANSWER}/$value");
    for (request, content_type, most) in [
        ("POST Groups", "application/json", 16 << 20),
        ("POST $batch", "application/json", 16 << 20),
        (&upload, "image/png", 256 << 20),
    ] {
        assert_eq!(announce(request, content_type, most, "Expect: 100-continue\r\n"), 100);
        assert_eq!(announce(request, content_type, most + 1, "Expect: 100-continue\r\n"), 413);
        assert_eq!(announce(request, content_type, most + 1, ""), 413);
    }
}

#[test]
fn a_client_that_sends_its_whole_body_first_still_sees_the_refusal() {
    let server = Server::demo();
    let body = vec![b' '; (16 << 20) + 1];
    server.admin().request("POST", "Groups").body("application/json", body.clone()).send().refused(413, "TooLarge");
    server
        .anonymous()
        .request("POST", "Groups")
        .body("application/json", body.clone())
        .send()
        .refused(401, "Unauthorized");
    // Media has a limit of its own.
    server.admin().request("PUT", &format!("{ANSWER}/$value")).body("image/png", body).send().expect(204);
}

#[test]
fn a_body_of_unannounced_length_is_refused_once_it_passes_its_limit() {
    let server = Server::demo_with(&["--max-body-size", "100", "--max-media-size", "300000"]);
    let chunked = |request: &str, length: usize, end: &str| {
        let body = format!("{{{}}}", " ".repeat(length - 2));
        raw_status(
            &server,
            request,
            &format!(
                "Content-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n{length:x}\r\n{body}\r\n{end}"
            ),
        )
    };
    let upload = format!("PUT {ANSWER}/$value");
    for (request, most) in [("PATCH Groups(101)", 100), (&upload, 300_000)] {
        assert_eq!(chunked(request, most, "0\r\n\r\n"), 204);
        assert_eq!(chunked(request, most + 1, ""), 413);
    }
    assert_eq!(server.admin().get(&format!("{ANSWER}/$value")).bytes.len(), 300_000);
}

#[test]
fn a_batch_holds_a_thousand_requests() {
    // On a busy machine, a change set this long could meet the time limit first.
    let server = Server::start(Folder::with_tenant(), &["serve", "--query-timeout-ms", "100000"]);
    let admin = server.admin();
    let creates = |total: usize| change_set(&vec![part("", "POST Groups", Some(json!({}))); total]);
    let in_json = |total: usize| {
        let requests: Value =
            (0..total).map(|id| json!({ "id": id.to_string(), "method": "get", "url": "Groups(1)" })).collect();
        admin.post("$batch", json!({ "requests": requests }))
    };
    for root in ROOTS {
        batch(&admin.on(root), &[creates(500), creates(500), get("Groups")]).send().refused(413, "TooLarge");
    }
    in_json(1_001).refused(413, "TooLarge");
    assert_eq!(count(&admin, "Groups", "true"), 0);
    assert_eq!(statuses(&batch(&admin, &[creates(1_000)]).send()), [201; 1_000]);
    assert_eq!(each(&in_json(1_000).json()["responses"], "status"), json!(vec![200; 1_000]));
}

#[test]
fn a_deep_insert_cannot_hold_the_writer_past_the_time_limit() {
    let server = Server::start(Folder::with_tenant(), &["serve", "--query-timeout-ms", "1"]);
    server.admin().post("Groups", json!({ "SubGroups": vec![json!({}); 50_000] })).refused(503, "QueryTimeout");
    let patient = Server::start(server.folder.clone(), &["serve"]);
    assert_eq!(count(&patient.user("checker", "admin"), "Groups", "true"), 0);
}

#[test]
fn a_cut_expansion_goes_on_in_the_older_formats() {
    let server = Server::demo_with(&["--legacy-page-size", "2"]);
    let url = "Groups(101)?$expand=SubGroups/ParentGroup&$select=SubGroups/ID,SubGroups/ParentGroup/Name";
    for (root, link, rows) in
        [("deliveryodata", "/SubGroups@odata.nextLink", "/value"), ("odatav2", "/d/SubGroups/__next", "/d/results")]
    {
        let client = server.admin().on(root);
        let rest = client.read(client.read(url).pointer(link).unwrap().as_str().unwrap());
        let rows = rest.pointer(rows).unwrap();
        assert_eq!([each(rows, "ID"), each(rows, "Name")], [json!([104]), json!([null])]);
        assert_eq!(rows[0]["ParentGroup"]["Name"], "Faculty of Science");
    }
}

#[test]
fn each_limit_is_a_setting() {
    let settings = "demo --max-url-length 100 --max-nesting 2 --max-expand-depth 1 --legacy-page-size 2 --page-size 3 \
        --max-page-size 4 --max-batch-requests 1";
    let server = Server::start(Folder::empty(), &settings.split_whitespace().collect::<Vec<_>>());
    let admin = server.admin();
    admin.get(&format!("Groups?x={}", "a".repeat(100))).refused(414, "UrlTooLong");
    admin.get("Groups?$filter=(((true)))").refused(400, "TooComplex");
    admin.post("Groups", json!({ "SubGroups": [{}] })).refused(400, "TooComplex");
    admin.get("Groups?$expand=SubGroups($levels=2)").refused(400, "TooComplex");
    batch(&admin, &[get("Groups"), get("Groups")]).send().refused(413, "TooLarge");
    let pages = [
        admin.on("deliveryodata").get("Groups"),
        admin.get("Groups"),
        get_with(&admin, "Groups", "Prefer", "maxpagesize=9"),
    ];
    assert_eq!(pages.map(|page| length(&page.json()["value"])), [2, 3, 4]);
    // A next link works although its token takes it past the limit.
    assert_eq!(admin.rows(&format!("Groups?x={}", "a".repeat(92))).len(), 6);
}
