//! Which version and format a reply has.

use super::get_with;
use crate::harness::{Client, Reply, Server};

const V4_JSON: &str = "application/json;odata.metadata=minimal";
const LIGHT: &str = "application/json;odata=minimalmetadata;streaming=true;charset=utf-8";
const VERBOSE_V2: &str = "application/json;charset=utf-8";
const VERBOSE_V3: &str = "application/json;odata=verbose;charset=utf-8";
const FEED: &str = "application/atom+xml;type=feed;charset=utf-8";

/// `headers` has one a line.
fn get(client: &Client, url: &str, headers: &str) -> Reply {
    let headers = headers.lines().map(|line| line.split_once(": ").unwrap());
    headers.fold(client.request("GET", url), |request, (name, value)| request.header(name, value)).send()
}

#[test]
fn each_root_speaks_the_highest_version_and_the_best_format_that_the_client_allows() {
    let server = Server::empty();
    for (root, headers, version, content_type) in [
        ("odata", "", "4.0", V4_JSON),
        ("odata", "OData-MaxVersion: 4.0", "4.0", V4_JSON),
        ("odata", "OData-MaxVersion: 4.01", "4.01", V4_JSON),
        ("odata", "OData-MaxVersion: 5.0\nOData-Version: 4.0", "4.01", V4_JSON),
        ("odata", "Accept: text/html, */*;q=0.8", "4.0", V4_JSON),
        ("odata", "Accept: application/json;odata.streaming=true;charset=UTF-8", "4.0", V4_JSON),
        ("odata", "Accept: application/json;q=0.5, text/csv", "4.0", "text/csv;charset=utf-8"),
        ("odata", "Accept: application/json;METADATA=Full", "4.0", "application/json;odata.metadata=full"),
        ("deliveryodata", "", "3.0", LIGHT),
        ("deliveryodata", "Accept: application/json", "3.0", LIGHT),
        ("deliveryodata", "Accept: application/json;odata=verbose", "3.0", VERBOSE_V3),
        ("deliveryodata", "Accept: application/atom+xml", "3.0", FEED),
        ("deliveryodata", "Accept: application/json;q=0, */*", "3.0", "application/xml;charset=utf-8"),
        ("deliveryodata", "DataServiceVersion: 1.0;NetFx\nMaxDataServiceVersion: 3.0;NetFx", "3.0", LIGHT),
        ("deliveryodata", "MaxDataServiceVersion: 2.0;NetFx", "2.0", FEED),
        ("deliveryodata", "DataServiceVersion: 2.0; pyslet 0.7", "2.0", FEED),
        ("deliveryodata", "MaxDataServiceVersion: 2.0\nAccept: application/json", "2.0", VERBOSE_V2),
        ("odatav2", "", "2.0", VERBOSE_V2),
        ("odatav2", "MaxDataServiceVersion: 3.0\nAccept: application/json", "2.0", VERBOSE_V2),
        ("odatav2", "Accept: application/atom+xml,application/xml", "2.0", FEED),
    ] {
        let reply = get(&server.admin().on(root), "Groups", headers).expect(200);
        let labels = ["odata-version", "dataserviceversion"].iter().flat_map(|name| reply.headers.get_all(*name));
        assert_eq!(labels.collect::<Vec<_>>(), [version], "{root} {headers}");
        assert_eq!(reply.header("content-type"), Some(content_type), "{root} {headers}");
    }
}

#[test]
fn what_cannot_be_obeyed_is_refused() {
    let server = Server::empty();
    for (root, url, headers, status, code) in [
        ("odata", "Groups", "OData-MaxVersion: 3.0", 400, "UnsupportedVersion"),
        ("odata", "Groups", "OData-Version: 5.0", 400, "UnsupportedVersion"),
        ("odata", "Groups", "OData-MaxVersion: four", 400, "InvalidHeader"),
        ("odata", "Groups", "Accept: application/atom+xml", 406, "NotAcceptable"),
        ("odata", "Groups", "Accept: application/json;odata.metadata=some", 406, "NotAcceptable"),
        ("odata", "Groups", "Accept: application/json;colour=blue", 406, "NotAcceptable"),
        ("odata", "Groups", "Accept: application/json;charset=utf-16", 406, "NotAcceptable"),
        ("odata", "Groups?$format=yaml", "", 406, "NotAcceptable"),
        ("odata", "openapi.json?$format=xml", "", 406, "NotAcceptable"),
        ("odata", "Groups", "Isolation: snapshot", 412, "PreconditionFailed"),
        ("deliveryodata", "Groups", "DataServiceVersion: 4.0", 400, "UnsupportedVersion"),
        ("deliveryodata", "Groups", "MaxDataServiceVersion: 1.0", 400, "UnsupportedVersion"),
        ("deliveryodata", "$metadata?$format=json", "", 406, "NotAcceptable"),
        ("odatav2", "Groups", "DataServiceVersion: 3.0", 400, "UnsupportedVersion"),
        ("odatav2", "Groups", "MinDataServiceVersion: 3.0", 400, "UnsupportedVersion"),
        ("odatav2", "Groups", "Accept: application/json;odata=nometadata", 406, "NotAcceptable"),
    ] {
        let text = get(&server.admin().on(root), url, headers).expect(status).text();
        assert!(text.contains(code), "{root} {url} {headers}: {text}");
    }
}

#[test]
fn format_outranks_accept() {
    let server = Server::empty();
    let v3 = server.admin().on("deliveryodata");
    for (format, content_type) in [("json", LIGHT), ("verbosejson", VERBOSE_V3), ("ATOM", FEED)] {
        let reply = get_with(&v3, &format!("Groups?$format={format}"), "Accept", "text/csv").expect(200);
        assert_eq!(reply.header("content-type"), Some(content_type));
    }
}

#[test]
fn a_client_that_offers_v3_and_v4_together_gets_what_each_root_speaks() {
    let server = Server::empty();
    let headers = "MaxDataServiceVersion: 3.0\nOData-MaxVersion: 4.0\nAccept: application/json;odata.metadata=minimal;q=1.0,\
        application/json;odata=minimalmetadata;q=0.9,application/atomsvc+xml;q=0.8,application/atom+xml;q=0.8,\
        application/xml;q=0.7,text/plain;q=0.7";
    for (root, content_type) in [("odata", V4_JSON), ("deliveryodata", LIGHT), ("odatav2", FEED)] {
        let client = server.admin().on(root);
        assert_eq!(get(&client, "Groups", headers).header("content-type"), Some(content_type));
        assert!(get(&client, "$metadata", headers).header("content-type").unwrap().starts_with("application/xml"));
        assert_eq!(get(&client, "Groups/$count", headers).text(), "0");
    }
}

#[test]
fn a_count_is_plain_text_unless_an_older_client_accepts_only_xml() {
    let server = Server::demo();
    let v3 = server.admin().on("deliveryodata");
    assert_eq!(get_with(&server.admin(), "Groups/$count", "Accept", "application/json").text(), "6");
    assert_eq!(get_with(&v3, "Groups/$count", "Accept", "text/plain").text(), "6");
    let text = get_with(&v3, "Groups/$count", "Accept", "application/atom+xml,application/xml").text();
    assert_eq!(roxmltree::Document::parse(&text).unwrap().root_element().text(), Some("6"));
}

#[test]
fn a_client_of_v2_never_sees_a_higher_label() {
    let server = Server::demo();
    let (admin, anonymous) = (server.admin().on("deliveryodata"), server.anonymous().on("deliveryodata"));
    for (client, method, url, status) in [
        (&admin, "DELETE", "Groups(105)", 204),
        (&admin, "GET", "Groups(105)", 404),
        (&admin, "GET", "$metadata", 200),
        (&admin, "HEAD", "Questions(55480852159602L)/$value", 200),
        (&anonymous, "GET", "Groups", 401),
    ] {
        let reply = client.request(method, url).header("MaxDataServiceVersion", "2.0;NetFx").send().expect(status);
        assert_eq!(reply.header("dataserviceversion"), Some("2.0"), "{method} {url}");
    }
}
