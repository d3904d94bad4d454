//! Bodies as other programs save them: with a byte-order mark, or in a charset that they declare.

use serde_json::{Value, json};

use crate::harness::Server;

const TEXT: &str = "Zoë’s café";

/// What to add to the media type, and the bytes.
fn spellings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("", marked.clone().into()),
        ("", wide(&marked, u16::to_le_bytes)),
        (";charset=utf-16", wide(&marked, u16::to_be_bytes)),
        (";charset=UTF-16LE", wide(text, u16::to_le_bytes)),
        ("; charset=\"windows-1252\"", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        (";charset=iso-8859-1", marked.into()),
    ]
}

fn atom() -> String {
    let data = "http://schemas.microsoft.com/ado/2007/08/dataservices";
    let content =
        format!(r#"<content type="application/xml"><m:properties><d:Name>{TEXT}</d:Name></m:properties></content>"#);
    format!(
        r#"<entry xmlns="http://www.w3.org/2005/Atom" xmlns:d="{data}" xmlns:m="{data}/metadata">{content}</entry>"#
    )
}

fn change_set(content_type: &str, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "\u{feff}--all\r\nContent-Type: multipart/mixed; boundary=set\r\n\r\n--set\r\nContent-Type: application/http\r\n\
         Content-ID: 1\r\n\r\nPOST Groups HTTP/1.1\r\nContent-Type: {content_type}\r\n\r\n"
    );
    [head.as_bytes(), body, b"\r\n--set--\r\n--all--\r\n"].concat()
}

#[test]
fn odata_reads_them_alone_and_in_a_batch() {
    let server = Server::empty();
    let (admin, group) = (server.admin(), json!({ "Name": TEXT }));
    let add = |root: &str, path: &str, content_type: &str, body: Vec<u8>| {
        let reply = admin.on(root).request("POST", path).body(content_type, body).send();
        let added = admin.rows("Groups");
        assert_eq!(Value::from_iter(added.iter().map(|row| row["Name"].clone())), json!([TEXT]), "{}", reply.text());
        admin.delete(&format!("Groups({})", added[0]["ID"])).expect(204);
    };
    for (root, media_type, text) in [
        ("odata", "application/json", group.to_string()),
        ("deliveryodata", "application/json", group.to_string()),
        ("deliveryodata", "application/atom+xml", atom()),
        ("odatav2", "application/json", group.to_string()),
        ("odatav2", "application/atom+xml", atom()),
    ] {
        for (parameter, bytes) in spellings(&text) {
            let content_type = format!("{media_type}{parameter}");
            add(root, "$batch", "multipart/mixed; boundary=all", change_set(&content_type, &bytes));
            add(root, "Groups", &content_type, bytes);
        }
    }
    let batch = json!({ "requests": [{ "id": "1", "method": "post", "url": "Groups", "body": group }] });
    for (parameter, bytes) in spellings(&batch.to_string()) {
        add("odata", "$batch", &format!("application/json{parameter}"), bytes);
    }
    let declared = format!(r#"<?xml version="1.0" encoding="windows-1252"?>{}"#, atom());
    add("odatav2", "Groups", "application/atom+xml", encoding_rs::WINDOWS_1252.encode(&declared).0.into());
}

#[test]
fn rest_reads_them_even_when_it_refuses_the_caller() {
    let server = Server::empty();
    let (admin, stranger) = (server.admin().on("rest"), server.anonymous().on("rest"));
    let body = json!({
        "concreteType": "org.sagebionetworks.repo.model.file.ExternalFileHandle",
        "fileName": TEXT, "externalURL": "https://example.org/menu", "contentType": "text/plain",
        "params": { "msgid": TEXT },
    });
    for (parameter, bytes) in spellings(&body.to_string()) {
        let content_type = format!("application/json{parameter}");
        let link = admin.request("POST", "file/v1/externalFileHandle").body(&content_type, bytes.clone());
        assert_eq!(link.send().expect(201).json()["fileName"], TEXT);
        let list = stranger.bearer("unknown").request("POST", "api/program/v1/contribution/list");
        assert_eq!(list.body(&content_type, bytes).send().expect(401).json()["params"]["msgid"], TEXT);
    }
}

#[test]
fn a_charset_that_is_unknown_or_untrue_is_refused() {
    let server = Server::empty();
    for (root, path) in [("odata", "Groups"), ("odata", "$batch"), ("rest", "repo/v1/team")] {
        for (content_type, status) in [("application/json", 400), ("application/json;charset=runic", 415)] {
            let reply =
                server.admin().on(root).request("POST", path).body(content_type, *b"{\"Name\":\"\xe9\"}").send();
            assert!(reply.expect(status).text().contains("charset"));
        }
    }
}
