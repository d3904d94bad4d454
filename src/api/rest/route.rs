//! Routes, and finding the one that a request means.

use http::Method;
use percent_encoding::percent_decode_str;
use serde_json::Map;

use crate::api::rest::{Call, Reply};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::arrivals::Allowance;

type Handler = fn(&Call) -> Result<Reply>;

pub struct Route {
    method: Method,
    /// A segment in braces is a parameter.
    pub path: &'static str,
    pub(super) writes: bool,
    /// Whether it can be called without credentials. Its handler may still refuse.
    pub(super) is_open: bool,
    /// For a body of raw bytes: checks the call before they are read, and says how many may come.
    pub(super) admit_upload: Option<fn(&Call) -> Result<u64>>,
    /// For such a body that the handler stores as a file: says how much room its sender has.
    pub(super) allowance: Option<fn(&Call) -> Result<Allowance>>,
    /// For such a body that the handler parses: says how much memory that takes, once it has arrived.
    pub(super) weigh_upload: Option<fn(&Call) -> Result<u64>>,
    pub handle: Handler,
}

impl Route {
    fn new(method: Method, path: &'static str, handle: Handler) -> Self {
        Self {
            writes: method != Method::GET,
            method,
            path,
            is_open: false,
            admit_upload: None,
            allowance: None,
            weigh_upload: None,
            handle,
        }
    }

    pub fn get(path: &'static str, handle: Handler) -> Self {
        Self::new(Method::GET, path, handle)
    }

    /// A POST that only reads.
    pub fn reading_post(path: &'static str, handle: Handler) -> Self {
        Self { writes: false, ..Self::post(path, handle) }
    }

    pub fn post(path: &'static str, handle: Handler) -> Self {
        Self::new(Method::POST, path, handle)
    }

    pub fn put(path: &'static str, handle: Handler) -> Self {
        Self::new(Method::PUT, path, handle)
    }

    /// A PUT whose handler only reads. It writes through [`Reply::prepared_file`].
    pub fn reading_put(path: &'static str, handle: Handler) -> Self {
        Self { writes: false, ..Self::put(path, handle) }
    }

    pub fn delete(path: &'static str, handle: Handler) -> Self {
        Self::new(Method::DELETE, path, handle)
    }

    pub fn open(self) -> Self {
        Self { is_open: true, ..self }
    }

    pub fn uploading(self, admit: fn(&Call) -> Result<u64>) -> Self {
        Self { admit_upload: Some(admit), ..self }
    }

    /// The upload is a file to store, so a long one is staged before the handler runs.
    pub fn storing(self, allowance: fn(&Call) -> Result<Allowance>) -> Self {
        Self { allowance: Some(allowance), ..self }
    }

    pub fn parsing(self, weigh: fn(&Call) -> Result<u64>) -> Self {
        Self { weigh_upload: Some(weigh), ..self }
    }

    fn parameters(&self, path: &str) -> Option<Map<String, serde_json::Value>> {
        let (mut found, mut given) = (Map::new(), path.trim_end_matches('/').split('/'));
        for wanted in self.path.trim_end_matches('/').split('/') {
            let segment = given.next()?;
            match wanted.strip_prefix('{').and_then(|name| name.strip_suffix('}')) {
                Some(name) => drop(found.insert(name.into(), percent_decode_str(segment).decode_utf8_lossy().into())),
                None if wanted == segment => {}
                None => return None,
            }
        }
        given.next().is_none().then_some(found)
    }
}

pub struct Router(Vec<Route>);

impl Router {
    pub fn new(mut routes: Vec<Route>) -> Self {
        // A fixed segment wins over a parameter in the same place.
        routes.sort_by_cached_key(|route| route.path.split('/').map(|part| part.starts_with('{')).collect::<Vec<_>>());
        Self(routes)
    }

    /// The route, and the values of its parameters.
    pub fn find(&self, method: &Method, path: &str) -> Result<(&Route, Map<String, serde_json::Value>)> {
        let method = if method == Method::HEAD { &Method::GET } else { method };
        let mut routes = self.0.iter().filter(|route| route.method == method);
        if let Some(found) = routes.find_map(|route| Some((route, route.parameters(path)?))) {
            return Ok(found);
        }
        let others = self.0.iter().filter(|route| route.parameters(path).is_some());
        let mut allowed: Vec<_> = others.map(|route| route.method.as_str()).collect();
        allowed.sort_unstable();
        allowed.dedup();
        Err(match allowed.join(", ") {
            allow if allow.is_empty() => Code::NotFound.because(format!("There is no route {}.", excerpt(path))),
            allow => {
                let error = Code::MethodNotAllowed.because(format!("This address takes {allow}."));
                Error { allow: Some(allow.into()), ..error }
            }
        })
    }
}
