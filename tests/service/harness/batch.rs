//! Writing multipart batches, and reading their replies as strictly as a client might.

use serde_json::Value;

use super::{Client, Reply, Request};

/// `head` is the request line without its protocol, then any headers, a line each.
pub fn part(id: &str, head: &str, body: Option<Value>) -> String {
    let id = if id.is_empty() { String::new() } else { format!("Content-ID: {id}\r\n") };
    let mut lines = head.lines();
    let request = lines.next().unwrap();
    let headers = lines.chain(body.as_ref().map(|_| "Content-Type: application/json"));
    let headers: String = headers.map(|line| format!("{line}\r\n")).collect();
    let body = body.map(|body| body.to_string()).unwrap_or_default();
    format!(
        "Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\n{id}\r\n{request} HTTP/1.1\r\n{headers}\r\n{body}"
    )
}

pub fn get(url: &str) -> String {
    part("", &format!("GET {url}"), None)
}

pub fn change_set(parts: &[String]) -> String {
    format!("Content-Type: multipart/mixed; boundary=set\r\n\r\n{}", framed("set", parts))
}

pub fn framed(boundary: &str, parts: &[String]) -> String {
    parts.iter().map(|part| format!("--{boundary}\r\n{part}\r\n")).chain([format!("--{boundary}--\r\n")]).collect()
}

pub fn batch(client: &Client, parts: &[String]) -> Request {
    client.request("POST", "$batch").body("multipart/mixed; boundary=all", framed("all", parts))
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub is_in_change_set: bool,
    pub mime_headers: String,
    pub headers: String,
    pub body: String,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        header(&self.headers, name)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

pub fn header<'a>(headers: &'a str, name: &str) -> Option<&'a str> {
    headers.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

#[track_caller]
pub fn answers(reply: &Reply) -> Vec<Answer> {
    assert_eq!(reply.status, if reply.header("odata-version").is_some() { 200 } else { 202 }, "{}", reply.text());
    sections(reply.header("content-type").unwrap(), &reply.text(), false)
}

#[track_caller]
pub fn statuses(reply: &Reply) -> Vec<u16> {
    answers(reply).iter().map(|answer| answer.status).collect()
}

fn sections(content_type: &str, body: &str, is_in_change_set: bool) -> Vec<Answer> {
    let boundary = content_type.strip_prefix("multipart/mixed; boundary=").unwrap();
    let body = format!("\r\n{}", body.trim_end());
    let inside = body.strip_suffix(&format!("\r\n--{boundary}--")).unwrap();
    let read = |section: &str| {
        let (mime_headers, content) = section.split_once("\r\n\r\n").unwrap();
        match header(mime_headers, "Content-Type").unwrap() {
            "application/http" => {
                let (headers, body) = content.split_once("\r\n\r\n").unwrap();
                assert_eq!(header(headers, "Content-Length").map_or(0, |length| length.parse().unwrap()), body.len());
                let status = headers.strip_prefix("HTTP/1.1 ").unwrap()[..3].parse().unwrap();
                let [mime_headers, headers, body] = [mime_headers, headers, body].map(str::to_owned);
                vec![Answer { status, is_in_change_set, mime_headers, headers, body }]
            }
            nested => sections(nested, content, true),
        }
    };
    inside.split(&format!("\r\n--{boundary}\r\n")).skip(1).flat_map(read).collect()
}
