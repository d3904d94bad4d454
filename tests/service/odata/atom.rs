//! Atom and plain XML, in both directions.

use roxmltree::Document;
use serde_json::json;

use super::xml::{ATOM, DATA, META, all, at, content, entry, with};
use super::{AWKWARD, count, each, get_with};
use crate::harness::demo::{ASSESSMENT_ID, RESULT, TASK};
use crate::harness::{Client, Reply, Server};

fn read(client: &Client, url: &str) -> String {
    get_with(&client.on("deliveryodata"), url, "Accept", "application/atom+xml,application/xml").expect(200).text()
}

fn send(client: &Client, method: &str, url: &str, body: impl Into<Vec<u8>>) -> Reply {
    client.on("deliveryodata").request(method, url).body("application/atom+xml", body).send()
}

#[test]
fn a_feed_has_a_count_typed_entries_and_a_next_link() {
    let server = Server::demo();
    let admin = server.admin();
    let text = read(&admin, "Results?$inlinecount=allpages&$orderby=ID desc");
    let document = Document::parse(&text).unwrap();
    let feed = document.root_element();
    assert!(feed.has_tag_name((ATOM, "feed")));
    assert_eq!((at(feed, "count").text(), all(feed, "entry").len()), (Some("111"), 100));

    let (first, url) = (at(feed, "entry"), format!("{}{RESULT}", admin.on("deliveryodata").root));
    assert_eq!([at(first, "id").text(), with(first, "link", "rel", "edit").attribute("href")], [Some(&*url); 2]);
    assert_eq!(at(first, "category").attribute("term"), Some("Scorebook.Result"));
    let property = |name| at(at(first, "content/properties"), name);
    assert!(property("ID").has_tag_name((DATA, "ID")));
    let typed = |name| (property(name).attribute((META, "type")).unwrap(), property(name).text().unwrap());
    assert_eq!(typed("AssessmentID"), ("Edm.Int64", &*ASSESSMENT_ID.to_string()));
    assert_eq!(typed("WhenStarted"), ("Edm.DateTime", "2026-11-24T09:34:24Z"));
    assert_eq!(property("FirstName").attribute((META, "null")), Some("true"));

    let rest = read(&admin, with(feed, "link", "rel", "next").attribute("href").unwrap());
    assert_eq!(all(Document::parse(&rest).unwrap().root_element(), "entry").len(), 11);
}

#[test]
fn expansions_are_inline_and_media_entries_keep_their_properties_beside_the_content() {
    let server = Server::demo();
    let admin = server.admin();
    let text = read(&admin, &format!("{TASK}?$expand=Answer,Group/ParentGroup"));
    let document = Document::parse(&text).unwrap();
    let task = document.root_element();
    assert_eq!(task.attribute((META, "etag")), admin.get(TASK).header("etag"));
    let [answers, group] = ["Answer", "Group"].map(|name| with(task, "link", "rel", &format!("{DATA}/related/{name}")));
    assert_eq!(answers.attribute("type"), Some("application/atom+xml;type=feed"));
    assert_eq!(group.attribute("type"), Some("application/atom+xml;type=entry"));
    assert!(!at(with(at(group, "inline/entry"), "link", "title", "ParentGroup"), "inline").has_children());

    let answer = at(answers, "inline/feed/entry");
    let whole = admin.get(at(answer, "content").attribute("src").unwrap()).expect(200).text();
    assert!(whole.starts_with(at(answer, "properties/AnswerTruncated").text().unwrap()));
}

#[test]
fn any_text_stays_text() {
    let server = Server::empty();
    let admin = server.admin();
    admin.post("Groups", json!({ "ID": 1, "Name": AWKWARD, "Description": "bell\u{7}" })).expect(201);
    let text = read(&admin, "Groups(1)");
    let document = Document::parse(&text).unwrap();
    let properties = at(document.root(), "entry/content/properties");
    assert_eq!(["Name", "Description"].map(|name| at(properties, name).text().unwrap()), [AWKWARD, "bell\u{fffd}"]);
    assert_eq!(Document::parse(&read(&admin, "Groups(1)/Name")).unwrap().root_element().text(), Some(AWKWARD));
}

#[test]
fn an_entry_is_created_with_its_links_and_inline_entries() {
    let server = Server::demo();
    let admin = server.admin();
    let child = entry(&content("<d:Name>Inner</d:Name>"));
    let body = entry(&format!(
        r#"<id/><link rel="{DATA}/related/ParentGroup" href="Groups(101)"/>
           <link rel="{DATA}/related/SubGroups" href="x"><m:inline><feed>{child}</feed></m:inline></link>{}"#,
        content(r#"<d:ID m:type="Edm.Int32">7</d:ID><d:Name>A &amp; <![CDATA[<B>]]> &#233;</d:Name><d:Description/>"#)
    ));
    send(&admin, "POST", "Groups", body).expect(201);
    let group = admin.read("Groups(7)?$expand=ParentGroup,SubGroups");
    assert_eq!([&group["Name"], &group["Description"]], ["A & <B> é", ""]);
    assert_eq!(group["ParentGroup"]["ID"], 101);
    assert_eq!(each(&group["SubGroups"], "Name"), json!(["Inner"]));
}

#[test]
fn an_update_takes_nulls_and_times_as_clients_write_them() {
    let server = Server::demo();
    let admin = server.admin();
    for (sent, stored) in [
        ("2026-01-02T03:04:05", "2026-01-02T03:04:05Z"),
        ("2026-01-02T03:04:05.1230000Z", "2026-01-02T03:04:05.123Z"),
        ("2026-01-01T23:04:05.5-04:00", "2026-01-02T03:04:05.500Z"),
    ] {
        let properties = format!(r#"<d:WhenStarted>{sent}</d:WhenStarted><d:TimeTaken m:null="true"/>"#);
        send(&admin, "MERGE", RESULT, entry(&content(&properties))).expect(204);
        assert_eq!(count(&admin, "Results", &format!("WhenStarted eq {stored} and TimeTaken eq null")), 1, "{sent}");
    }
    let property = format!(r#"<FirstName xmlns="{DATA}">Ada</FirstName>"#);
    admin
        .on("odatav2")
        .request("PUT", &format!("{RESULT}/FirstName"))
        .body("application/xml", property)
        .send()
        .expect(204);
    assert_eq!(admin.read(RESULT)["FirstName"], "Ada");
}

#[test]
fn the_declared_encoding_is_obeyed() {
    let server = Server::empty();
    let text = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{}"#, entry(&content("<d:Name>Café</d:Name>")));
    let latin: Vec<u8> = text.chars().map(|letter| u8::try_from(letter).unwrap()).collect();
    assert_eq!(send(&server.admin(), "POST", "Groups", latin).expect(201).json()["Name"], "Café");
}

#[test]
fn xml_that_is_no_plain_entry_is_refused() {
    let server = Server::empty();
    let admin = server.admin();
    let named = entry(&content("<d:Name>&name;</d:Name>"));
    let with_entity = format!(r#"<!DOCTYPE entry [<!ENTITY name "x">]>{named}"#);
    for body in [with_entity, named, "<entry/>".to_owned(), entry("<content>"), entry("") + &entry("")] {
        send(&admin, "POST", "Groups", body).refused(400, "InvalidBody");
    }
    assert_eq!(count(&admin, "Groups", "true"), 0);
}
