use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::Value;

use super::TENANT;
use super::race::routed;

/// Tests write URLs as people do. `%`, `&` and `+` go as written.
const UNFIT_FOR_URL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'#')
    .add(b'`')
    .add(b'{')
    .add(b'}')
    .add(b'\\')
    .add(b'^')
    .add(b'|');

#[derive(Clone)]
pub struct Client {
    pub id: i64,
    /// Such as `http://127.0.0.1:4000/odata/12345/`.
    pub root: String,
    pub authorization: Option<String>,
    pub(super) origin: String,
    pub(super) agent: ureq::Agent,
}

pub struct Request {
    agent: ureq::Agent,
    head: http::request::Builder,
    body: Vec<u8>,
}

pub struct Reply {
    pub status: u16,
    pub headers: http::HeaderMap,
    pub bytes: Vec<u8>,
    request: String,
}

impl Client {
    pub(super) fn new(address: &str) -> Self {
        let config =
            ureq::Agent::config_builder().proxy(None).http_status_as_error(false).allow_non_standard_methods(true);
        let agent =
            config.accept("").max_redirects(0).timeout_global(Some(std::time::Duration::from_secs(120))).build().into();
        Self { id: 0, root: String::new(), authorization: None, origin: format!("http://{address}"), agent }.on("odata")
    }

    /// The same user on another root: `odata`, `deliveryodata`, `odatav2` or `rest`.
    pub fn on(&self, root: &str) -> Self {
        Self { root: format!("{}/{root}/{TENANT}/", self.origin), ..self.clone() }
    }

    /// The same credentials and root, at another tenant.
    pub fn at(&self, tenant: &str) -> Self {
        let root = self.root[self.origin.len()..].split('/').nth(1).unwrap();
        Self { root: format!("{}/{root}/{tenant}/", self.origin), ..self.clone() }
    }

    pub fn basic(&self, name: &str, password: &str) -> Self {
        Self { authorization: Some(format!("Basic {}", STANDARD.encode(format!("{name}:{password}")))), ..self.clone() }
    }

    pub fn bearer(&self, token: &str) -> Self {
        Self { authorization: Some(format!("Bearer {token}")), ..self.clone() }
    }

    /// `url` is below the root, or starts with a slash, or is a link that this server gave.
    pub fn request(&self, method: &str, url: &str) -> Request {
        let path = url.strip_prefix(&self.origin).unwrap_or(url);
        let base = if path.starts_with('/') { &self.origin } else { &self.root };
        let url = routed(format!("{base}{}", utf8_percent_encode(path, UNFIT_FOR_URL)));
        let head = http::Request::builder().method(method).uri(url);
        let request = Request { agent: self.agent.clone(), head, body: Vec::new() };
        self.authorization.iter().fold(request, |request, credentials| request.header("Authorization", credentials))
    }

    pub fn get(&self, url: &str) -> Reply {
        self.request("GET", url).send()
    }

    pub fn delete(&self, url: &str) -> Reply {
        self.request("DELETE", url).send()
    }

    pub fn post(&self, url: &str, body: Value) -> Reply {
        self.request("POST", url).json(body).send()
    }

    pub fn put(&self, url: &str, body: Value) -> Reply {
        self.request("PUT", url).json(body).send()
    }

    pub fn patch(&self, url: &str, body: Value) -> Reply {
        self.request("PATCH", url).json(body).send()
    }

    /// The JSON of a read that must succeed.
    #[track_caller]
    pub fn read(&self, url: &str) -> Value {
        self.get(url).expect(200).json()
    }

    /// Every row of a collection in v4 or light JSON, through all its next links.
    #[track_caller]
    pub fn rows(&self, url: &str) -> Vec<Value> {
        let (mut rows, mut page) = (Vec::new(), self.read(url));
        loop {
            rows.append(page["value"].as_array_mut().unwrap());
            match page["@odata.nextLink"].as_str().or(page["odata.nextLink"].as_str()) {
                Some(next) => page = self.read(next),
                None => return rows,
            }
        }
    }
}

impl Request {
    pub fn header(self, name: &str, value: &str) -> Self {
        Self { head: self.head.header(name, value), ..self }
    }

    pub fn body(self, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self { body: body.into(), ..self.header("Content-Type", content_type) }
    }

    pub fn json(self, body: Value) -> Self {
        self.body("application/json", body.to_string())
    }

    pub fn send(self) -> Reply {
        self.try_send().unwrap_or_else(|failure| panic!("{failure}"))
    }

    /// For a server that may be gone before it has replied.
    pub fn try_send(self) -> Result<Reply, String> {
        let request = format!("{} {}", self.head.method_ref().unwrap(), self.head.uri_ref().unwrap());
        let has_no_body =
            self.body.is_empty() && ["GET ", "HEAD ", "DELETE ", "OPTIONS "].iter().any(|m| request.starts_with(m));
        let response = match has_no_body {
            true => self.agent.run(self.head.body(()).unwrap()),
            false => self.agent.run(self.head.body(self.body).unwrap()),
        };
        let failed = |error| format!("{request}: {error}");
        let (head, mut body) = response.map_err(failed)?.into_parts();
        let bytes = body.with_config().limit(1 << 30).read_to_vec().map_err(failed)?;
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, bytes, request })
    }
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{:.500}: {:.2000}", self.request, self.text());
        self
    }

    /// Checks the status and the code of a JSON error, and returns its message.
    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> String {
        let body = self.expect(status).json();
        let error = body.get("error").unwrap_or(&body["odata.error"]);
        assert_eq!(error["code"], code, "{error}");
        error["message"].as_str().or(error["message"]["value"].as_str()).unwrap().to_owned()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or_else(|_| panic!("{} gave no JSON: {}", self.request, self.text()))
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }
}
