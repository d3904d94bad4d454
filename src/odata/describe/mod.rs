//! The documents that describe the service, all generated from the model.

mod annotations;
mod edm;
mod element;
mod json;
mod legacy_xml;
mod openapi;
mod service;
mod xml;

pub use service::{ServiceStyle, service_document};

use crate::engine::Version;
use crate::engine::model::Model;

/// `$metadata` as XML.
pub fn csdl_xml(model: &Model, version: Version) -> Vec<u8> {
    let edmx = if version.is_legacy() { legacy_xml::edmx(model, version) } else { xml::edmx(model, version) };
    edmx.to_document()
}

/// `$metadata` as JSON, which exists only from v4 on.
pub fn csdl_json(model: &Model, version: Version) -> Vec<u8> {
    json::document(model, version.max(Version::V4)).to_string().into_bytes()
}

/// OpenAPI 3.0.3 for the v4 service at `root`, which is absolute and ends in a slash.
pub fn openapi(model: &Model, root: &str) -> Vec<u8> {
    openapi::document(model, root).to_string().into_bytes()
}
