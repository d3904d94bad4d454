//! Posted queries, compression, CORS and the address that links are built from.

use std::io::Read;

use serde_json::json;

use super::{ROOTS, count, each, get_with};
use crate::harness::batch::{answers, batch, get};
use crate::harness::demo::{RESULT, TASK};
use crate::harness::{Client, Folder, Server};

#[test]
fn a_posted_query_reads_as_its_url_would() {
    let server = Server::demo();
    let reporter = server.role("reporter");
    let post = |url, query: &str| reporter.request("POST", url).body("text/plain", query).send();
    let query = "$filter=Name%20ne%20'a%26b'&$orderby=Name desc";
    assert_eq!(post("Groups/$query?$top=4", query).json(), reporter.read(&format!("Groups?$top=4&{query}")));
    assert_eq!(post("Groups/$count/$query", "$filter=ID gt 104").text(), "2");
    assert_eq!(post("Groups(101)/$query", "$select=Name").json()["Name"], "Faculty of Science");
    assert_eq!(post("Groups/$query", "$select=ID&$top=1&$format=csv").text(), "ID\r\n101\r\n");

    let first =
        reporter.request("POST", "Groups/$query").header("Prefer", "maxpagesize=4").body("text/plain", query).send();
    assert_eq!(
        each(&reporter.read(first.json()["@odata.nextLink"].as_str().unwrap())["value"], "ID"),
        json!([102, 103])
    );

    post("Groups/$query?$top=1", "$top=2").expect(400);
    reporter.post("Groups/$query", json!({ "$top": 1 })).refused(415, "UnsupportedMediaType");
    server.role("participant").request("POST", "Groups/$query").body("text/plain", "").send().refused(403, "Forbidden");
}

#[test]
fn head_gives_the_headers_of_get() {
    let server = Server::demo();
    for url in ["Groups", TASK, "Groups/$count", "$metadata", "Groups(999)", "Groups?$format=csv"] {
        let [head, get] = ["HEAD", "GET"].map(|method| server.admin().request(method, url).send());
        assert_eq!((head.status, head.bytes.len()), (get.status, 0));
        for name in ["content-type", "content-length", "etag"] {
            assert_eq!(head.header(name), get.header(name), "{name} of {url}");
        }
    }
}

#[test]
fn replies_are_compressed_for_a_client_that_asks() {
    let server = Server::demo();
    let admin = server.admin();
    for url in ["Answers", "Answers?$format=csv", "$metadata"] {
        let (plain, packed) = (admin.get(url), get_with(&admin, url, "Accept-Encoding", "gzip"));
        assert_eq!([plain.header("content-encoding"), packed.header("content-encoding")], [None, Some("gzip")]);
        let mut unpacked = Vec::new();
        flate2::read::GzDecoder::new(&packed.bytes[..]).read_to_end(&mut unpacked).unwrap();
        assert!(unpacked == plain.bytes && packed.bytes.len() < plain.bytes.len() / 2, "{url}");
        let varies: Vec<_> =
            packed.headers.get_all("vary").iter().flat_map(|line| line.to_str().unwrap().split(", ")).collect();
        assert!(varies.contains(&"accept-encoding") && varies.contains(&"Accept"), "{varies:?}");
    }
    assert_eq!(get_with(&admin, "Answers", "Accept-Encoding", "gzip;q=0").header("content-encoding"), None);
}

#[test]
fn only_the_origins_that_are_named_may_call_from_a_page() {
    const PAGE: &str = "https://reports.example";
    const ALLOWED: &str = "access-control-allow-origin";
    let preflight = |client: Client, origin| {
        let request = client.request("OPTIONS", "Groups(1)").header("Origin", origin);
        request
            .header("Access-Control-Request-Method", "PATCH")
            .header("Access-Control-Request-Headers", "authorization,if-match")
            .send()
    };
    let server = Server::start(Folder::with_tenant(), &["serve", "--cors-origin", PAGE]);
    let granted = preflight(server.anonymous(), PAGE).expect(200);
    let grants =
        [ALLOWED, "access-control-allow-methods", "access-control-allow-headers", "access-control-allow-credentials"];
    assert_eq!(
        grants.map(|name| granted.header(name)),
        [Some(PAGE), Some("PATCH"), Some("authorization,if-match"), None]
    );
    assert_eq!(preflight(server.anonymous(), "https://other.example").header(ALLOWED), None);
    for (client, status) in [(server.admin(), 200), (server.anonymous(), 401)] {
        let reply = get_with(&client, "Groups", "Origin", PAGE).expect(status);
        assert_eq!(reply.header(ALLOWED), Some(PAGE));
        assert!(reply.header("access-control-expose-headers").unwrap().contains("etag"));
    }
    let open = Server::start(Folder::with_tenant(), &["serve", "--cors-origin", "*"]);
    assert_eq!(preflight(open.anonymous(), PAGE).header(ALLOWED), Some("*"));
    assert_eq!(preflight(Server::empty().anonymous(), PAGE).header(ALLOWED), None);
}

const PUBLIC: &str = "https://marks.example/base";

fn behind_a_proxy() -> Server {
    Server::demo_with(&["--public-url", &format!("{PUBLIC}/")])
}

#[test]
fn every_link_is_built_from_the_public_url() {
    let server = behind_a_proxy();
    let check = |root: &str, what: &str, text: &str| {
        let links = text.matches(&format!("/{root}/12345")).count();
        assert!(links > 0 && !text.contains(&server.address), "{what}: {text:.2000}");
        assert_eq!(text.matches(&format!("{PUBLIC}/{root}/12345")).count(), links, "{what}");
    };
    let [v4, v3, v2] = ROOTS;
    for (root, format) in [
        (v4, "application/json;odata.metadata=full"),
        (v3, "application/json;odata=fullmetadata"),
        (v3, "application/atom+xml"),
        (v2, "application/json"),
    ] {
        let client = server.admin().on(root);
        let references = if root == v4 { "Groups(101)/SubGroups/$ref" } else { "Groups(101)/$links/SubGroups" };
        for url in ["Results?$expand=Answers,Assessment", RESULT, references] {
            let reply =
                client.request("GET", url).header("Accept", format).header("Prefer", "odata.maxpagesize=2").send();
            check(root, url, &reply.expect(200).text());
        }
        let created = client.request("POST", "Groups").header("Prefer", "return=minimal").json(json!({})).send();
        check(root, "a create", &format!("{:?}", created.expect(204).headers));
        check(
            root,
            "a batch",
            &answers(&batch(&client, &[get(&format!("{PUBLIC}/{root}/12345/{RESULT}"))]).send())[0].body,
        );
    }
    for (root, url) in [(v4, ""), (v4, "openapi.json"), (v4, "Groups(101)/Name"), (v3, ""), (v2, "?$format=xml")] {
        check(root, url, &server.admin().on(root).get(url).expect(200).text());
    }
}

#[test]
fn a_link_in_a_request_is_resolved_against_the_public_url() {
    let server = behind_a_proxy();
    let admin = server.admin();
    let bind = |root: &str| admin.post("Groups", json!({ "ParentGroup@odata.bind": format!("{root}Groups(106)") }));
    let public_root = format!("{PUBLIC}/odata/12345/");
    for root in [&public_root, "/base/odata/12345/", "", &admin.root] {
        bind(root).expect(201);
    }
    bind("https://other.example/base/odata/12345/").refused(400, "InvalidValue");
    assert_eq!(count(&admin, "Groups", "ParentGroup/ID eq 106"), 4);
    assert_eq!(admin.read(&format!("$entity?$id={public_root}Groups(106)"))["ID"], 106);
}
