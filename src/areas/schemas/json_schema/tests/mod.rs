mod derivation;
mod duo;
mod limits;
mod references;
mod subjects;

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use super::{Compiled, compile};
use crate::base::{Code, Result};

/// `documents` is an object of schemas by `$id`, of which `org-root` is the root.
fn compile_all(documents: Json) -> Result<Compiled> {
    compile("org-root", &serde_json::from_value::<BTreeMap<String, Json>>(documents).unwrap())
}

fn compiled(schema: Json) -> Compiled {
    compile_all(json!({ "org-root": schema })).unwrap()
}

#[track_caller]
fn assert_all_refused(documents: Json, because: &str) {
    let error = compile_all(documents).err().expect("the schema should be refused");
    assert_eq!(error.code, Code::InvalidValue);
    assert!(error.message.contains(because), "{}", error.message);
}

#[track_caller]
fn assert_refused(schema: Json, because: &str) {
    assert_all_refused(json!({ "org-root": schema }), because);
}

/// The text values of what a valid subject derives, by key.
#[track_caller]
fn derived(schema: &Compiled, subject: Json) -> Json {
    let outcome = schema.validate(&subject, true);
    assert_eq!(outcome.fault, None);
    outcome.derived.into_iter().map(|(key, annotation)| (key, annotation["value"].clone())).collect()
}

#[track_caller]
fn fault(schema: &Compiled, subject: Json) -> Json {
    let outcome = schema.validate(&subject, true);
    assert!(outcome.derived.is_empty(), "{:?}", outcome.derived);
    outcome.fault.expect("the subject should be invalid")
}

/// A schema with the one property `k`.
fn k(property: Json) -> Json {
    json!({ "properties": { "k": property } })
}
