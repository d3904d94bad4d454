//! The web console: static pages that are built into the binary, and use only the public API.

#[cfg(test)]
mod model_types;

use std::collections::HashMap;
use std::sync::LazyLock;

use axum::response::{IntoResponse, Redirect, Response};
use http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use http::{HeaderMap, StatusCode};
use include_dir::{Dir, DirEntry, include_dir};
use sha2::{Digest, Sha256};

static PAGES: Dir = include_dir!("$CARGO_MANIFEST_DIR/src/console/pages");

/// An answer's image is fetched with the user's token, and so is shown from a `blob:` address.
const POLICY: &str = "default-src 'self'; img-src 'self' blob:; media-src blob:; object-src 'none'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const TYPES: [(&str, &str); 4] = [
    ("html", "text/html; charset=utf-8"),
    ("js", "text/javascript; charset=utf-8"),
    ("css", "text/css; charset=utf-8"),
    ("svg", "image/svg+xml"),
];

struct Asset {
    content_type: &'static str,
    etag: String,
    bytes: &'static [u8],
}

static ASSETS: LazyLock<HashMap<String, Asset>> = LazyLock::new(|| {
    let (mut assets, mut entries) = (HashMap::new(), Vec::from_iter(PAGES.entries()));
    while let Some(entry) = entries.pop() {
        entries.extend(entry.children());
        let known = TYPES.iter().find(|(extension, _)| entry.path().extension().is_some_and(|own| own == *extension));
        if let (DirEntry::File(file), Some((_, content_type))) = (entry, known) {
            let digest: String =
                Sha256::digest(file.contents())[..12].iter().map(|byte| format!("{byte:02x}")).collect();
            let asset = Asset { content_type, etag: format!("\"{digest}\""), bytes: file.contents() };
            assets.insert(file.path().to_string_lossy().replace('\\', "/"), asset);
        }
    }
    assets
});

/// `path` is what follows `/console/{tenant}`.
pub fn respond(tenant: &str, path: &str, headers: &HeaderMap) -> Option<Response> {
    let asset = match path.strip_prefix('/') {
        // Relative, since a proxy may serve all of this below a path of its own.
        None => return Some(Redirect::permanent(&format!("{tenant}/")).into_response()),
        Some("") => ASSETS.get("index.html")?,
        Some(name) => ASSETS.get(name)?,
    };
    let is_cached = headers.get(IF_NONE_MATCH).is_some_and(|tag| *tag == asset.etag);
    let (status, body) = if is_cached { (StatusCode::NOT_MODIFIED, &[][..]) } else { (StatusCode::OK, asset.bytes) };
    let headers = [
        (CONTENT_TYPE, asset.content_type),
        (ETAG, &asset.etag),
        (CACHE_CONTROL, "no-cache"),
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "no-referrer"),
    ];
    Some((status, headers, body).into_response())
}
