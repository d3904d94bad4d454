use serde_json::{Value, json};

use super::*;
use crate::odata::payload::mutation::mutate;

const MULTIPART: &str = "multipart/mixed; boundary=b";
const JSON: &str = "application/json";
const LIMITS: Limits = Limits { max_requests: 4, bounds: Bounds { nesting: 4, values: 1_000 } };
const WCF: &str = "--b\nContent-Type: multipart/mixed;\n boundary=\"c;(1)\"\n\n--c;(1)\nContent-Type: application/http\n\
    Content-Transfer-Encoding: binary\n\nMERGE http://host/T(1L) HTTP/1.1\nContent-ID: 7\nContent-Length: 9\n\n\
    <entry/>\n--c;(1)--\n--b--\n";
const JSON_BATCH: &str = r#"{"requests":[
    {"id":"1","atomicityGroup":"g","method":"post","url":"T","body":{"A": 12345678901234567890.10}},
    {"id":"2","atomicityGroup":"g","dependsOn":["1"],"method":"PUT","url":"$1/A/$value",
     "headers":{"content-type":"text/plain;charset=latin1"},"body":"\u00e9"},
    {"id":"3","dependsOn":["g"],"method":"put","url":"/M","headers":{"content-type":"image/png"},"body":"fn5-fg"},
    {"id":"4","method":"get","url":"T","body":null,"@x.y":1}]}"#;

fn units(content_type: &str, version: Version, body: impl AsRef<[u8]>) -> Result<Vec<Unit>> {
    read(Some(content_type), &Bytes::copy_from_slice(body.as_ref()), version, LIMITS).map(|(_, units)| units)
}

fn outline(content_type: &str, body: impl AsRef<[u8]>) -> Vec<String> {
    let line = |part: &Part| {
        let id = part.id.as_deref().unwrap_or("-");
        format!("{id} {} {} <{}>{}", part.method, part.url, part.body.escape_ascii(), part.depends_on.concat())
    };
    let unit = |unit: &Unit| match unit {
        Unit::Single(part) => line(part),
        Unit::ChangeSet { name, parts } => {
            format!("{}[{}]", name.as_deref().unwrap_or(""), parts.iter().map(line).collect::<Vec<_>>().join(", "))
        }
    };
    units(content_type, Version::V4, body).unwrap().iter().map(unit).collect()
}

fn request(message: &str) -> String {
    format!("Content-Type: application/http\r\nContent-Transfer-Encoding:binary\r\n\r\n{message}")
}

fn framed(boundary: &str, sections: &[String]) -> String {
    sections.iter().map(|section| format!("--{boundary}\r\n{section}\r\n")).collect::<String>() + "--" + boundary + "--"
}

fn change_set(sections: &[String]) -> String {
    format!("Content-Type: multipart/mixed;boundary=c\r\n\r\n{}", framed("c", sections))
}

fn assert_refused(result: Result<Vec<Unit>>, code: Code, words: &str) {
    let error = result.unwrap_err();
    assert!(error.code == code && error.message.contains(words), "{words}: {error:?}");
}

fn answer(id: &str, status: u16, content_type: &str, body: &'static [u8]) -> Answer {
    let response = http::Response::builder().status(status).header("content-type", content_type);
    Answer { id: Some(id.into()), response: response.body(Bytes::from_static(body)).unwrap() }
}

#[test]
fn reads_the_multipart_of_known_clients() {
    assert_eq!(outline(MULTIPART, WCF), ["[7 MERGE http://host/T(1L) <<entry/>>]"]);
    let sections = [
        request("GET T?$filter=A eq 1 HTTP/1.1"),
        request("\r\nGET T HTTP/1.1\r\nContent-Type: application/json\r\n\r\n\r\n\r\n"),
        change_set(&[
            format!("Content-ID: a\r\n{}", request("POST T HTTP/1.1\r\n\r\n\r\n{}\r\n")),
            request("PATCH $a HTTP/1.1\r\nContent-Length: 2\r\n\r\n\r\n{}\r\n\r\n"),
        ]),
    ];
    assert_eq!(
        outline(MULTIPART, format!("preamble\r\n{}\r\nepilogue", framed("b", &sections))),
        ["- GET T?$filter=A eq 1 <>", "- GET T <>", r"[a POST T <\r\n{}\r\n>, - PATCH $a <{}>]"]
    );
}

#[test]
fn keeps_binary_bodies() {
    for content in [&b"\r\n\xff\0\n--bb\r\n--b--x\r\n"[..], b"a\r", b"\n"] {
        for end in ["\r\n", "\n"] {
            for length in [String::new(), format!("Content-Length: {}\n", content.len())] {
                let head =
                    format!("--b\nContent-Type: application/http\n\nPUT M HTTP/1.1\nContent-Type: a/b\n{length}\n");
                let body = [head.replace('\n', end).as_bytes(), content, end.as_bytes(), b"--b--"].concat();
                assert_eq!(outline(MULTIPART, body), [format!("- PUT M <{}>", content.escape_ascii())]);
            }
        }
    }
}

#[test]
fn refuses_malformed_multipart() {
    let post = || request("POST T HTTP/1.1\r\nContent-ID: 1\r\n");
    let cases = [
        (change_set(&[request("GET T HTTP/1.1")]), "part 1 of the change set: A change set cannot hold a GET"),
        (change_set(&[change_set(&[]).replace("--c", "--d")]), "another change set"),
        (change_set(&[post(), post()]), "more than once"),
        (change_set(&[post()]).replace("--c--", ""), "'--c--' is missing"),
        ("\r\nGET T HTTP/1.1".into(), "application/http"),
        (request("GET"), "request line"),
        (request("POST T HTTP/1.1\r\n{}"), "not a header"),
        (request("POST T HTTP/1.1\r\nContent-Length: 1\r\n\r\nabc"), "3 bytes"),
        (request("POST T HTTP/1.1\r\nContent-Length: 9\r\n\r\nabc"), "3 bytes"),
    ];
    for (section, words) in cases {
        assert_refused(units(MULTIPART, Version::V3, framed("b", &[section])), Code::InvalidBody, words);
    }
    assert_refused(units(MULTIPART, Version::V3, ""), Code::InvalidBody, "No line");
    assert_refused(units("multipart/mixed", Version::V3, WCF), Code::InvalidBody, "boundary parameter");
    assert_refused(units(JSON, Version::V3, JSON_BATCH), Code::UnsupportedMediaType, "multipart/mixed");

    let reused_id = framed("b", &[change_set(&[post()]), change_set(&[post()])]);
    assert!(units(MULTIPART, Version::V2, &reused_id).is_ok());
    assert_refused(units(MULTIPART, Version::V4, &reused_id), Code::InvalidBody, "more than once");
    let three = change_set(&vec![request("DELETE T HTTP/1.1"); 3]);
    assert_refused(units(MULTIPART, Version::V4, framed("b", &[three.clone(), three])), Code::TooLarge, "at most 4");
}

#[test]
fn reads_json() {
    assert_eq!(
        outline(JSON, JSON_BATCH),
        [
            r#"g[1 POST T <{\"A\": 12345678901234567890.10}>, 2 PUT $1/A/$value <\xc3\xa9>1]"#,
            "3 PUT /M <~~~~>g",
            "4 GET T <>"
        ]
    );
    let Unit::ChangeSet { parts, .. } = &units(JSON, Version::V401, JSON_BATCH).unwrap()[0] else { panic!() };
    assert_eq!(parts[0].headers["content-type"], JSON);
    assert_eq!(parts[1].headers["content-type"], "text/plain;charset=utf-8");
}

#[test]
fn refuses_malformed_json() {
    let cases = [
        (r#""id":"4""#, r#""id":"g""#, Code::InvalidBody, "request 4 of the batch: The id 'g'"),
        (r#""id":"4","#, "", Code::InvalidBody, "'id' is missing"),
        (r#""@x.y":1"#, r#""atomicityGroup":"g""#, Code::InvalidBody, "adjacent"),
        (r#""@x.y":1"#, r#""atomicitygroup":"h""#, Code::InvalidBody, "Did you mean 'atomicityGroup'"),
        (r#""@x.y":1"#, r#""if":"$1""#, Code::NotImplemented, "'if'"),
        (r#"["1"]"#, r#"["3"]"#, Code::InvalidBody, "no earlier"),
        (r#"["1"]"#, r#"["g"]"#, Code::InvalidBody, "no earlier"),
        ("null", "{}", Code::InvalidBody, "cannot have a body"),
        ("fn5-fg", "!", Code::InvalidBody, "base64url"),
        ("image/png", r"a\r\nb", Code::InvalidBody, "not allowed"),
        ("12345678901234567890.10", "[[[[]]]]", Code::TooComplex, "nests"),
        (r#"{"id":"4""#, r#"{},{"id":"4""#, Code::TooLarge, "at most 4"),
    ];
    for (from, to, code, words) in cases {
        assert_refused(units(JSON, Version::V4, JSON_BATCH.replace(from, to)), code, words);
    }
}

#[test]
fn puts_the_content_id_where_each_version_wants_it() {
    let mime = "Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\n";
    let (id, status) = ("Content-ID: 1  X: y\r\n", "\r\nHTTP/1.1 200 OK\r\n");
    for (version, middle) in [(Version::V2, [status, id].concat()), (Version::V4, [id, status].concat())] {
        let answers = vec![answer("1\r\nX: y", 200, "text/plain", b"5")];
        let (content_type, body) = write(Framing::Multipart, version, vec![Outcome::ChangeSet { name: None, answers }]);
        let body = String::from_utf8(body).unwrap();
        let outer = MediaType::new(&content_type).parameter("boundary").unwrap();
        let inner = body.lines().find_map(|line| line.split_once("boundary=")).unwrap().1;
        let part = format!("{mime}{middle}Content-Type: text/plain\r\nContent-Length: 1\r\n\r\n5");
        let set = format!("Content-Type: multipart/mixed; boundary={inner}\r\n\r\n{}", framed(inner, &[part]));
        assert_eq!(body, framed(outer, &[set]) + "\r\n");
    }
}

#[test]
fn writes_json() {
    let outcomes = vec![
        Outcome::Single(answer("\"", 200, "text/plain", b"5")),
        Outcome::Single(answer("2", 200, "image/png", b"\xfb\xff")),
        Outcome::Single(answer("3", 200, JSON, b"1},{")),
        Outcome::ChangeSet { name: Some("g".into()), answers: vec![answer("4", 204, JSON, b"")] },
        Outcome::FailedChangeSet {
            name: Some("h".into()),
            failure: answer("5", 400, JSON, br#"{"error":{}}"#),
            other_ids: vec!["6".into()],
        },
    ];
    let reply: Value = serde_json::from_slice(&write(Framing::Json, Version::V401, outcomes).1).unwrap();
    let responses = reply["responses"].as_array().unwrap();
    let column = |name: &str| responses.iter().map(|response| response[name].clone()).collect::<Value>();
    assert_eq!(column("id"), json!(["\"", "2", "3", "4", "5", "6"]));
    assert_eq!(column("status"), json!([200, 200, 200, 204, 400, 424]));
    assert_eq!(column("atomicityGroup"), json!([null, null, null, "g", "h", "h"]));
    assert_eq!(json!(column("body").as_array().unwrap()[..5]), json!(["5", "-_8=", "MX0sew==", null, {"error": {}}]));
    assert_eq!(responses[2]["headers"], json!({"content-type": "application/octet-stream"}));
}

#[test]
fn damaged_batches_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for (content_type, original) in [(MULTIPART, WCF), (MULTIPART, &WCF.replace('\n', "\r\n")), (JSON, JSON_BATCH)] {
        for _ in 0..4_000 {
            let _ = units(content_type, Version::V4, mutate(&mut random, original.as_bytes()));
            let _ =
                units(&String::from_utf8_lossy(&mutate(&mut random, content_type.as_bytes())), Version::V4, original);
        }
    }
}
