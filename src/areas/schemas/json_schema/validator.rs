//! Builds a validator that never uses the network, and whose patterns are of bounded size.

use jsonschema::{Draft, PatternCache, PatternOptions, Validator};
use serde_json::Value as Json;

use super::fault::{self, refuse};
use crate::base::Result;

const MOST_PATTERN_BYTES: usize = 512 << 10;

pub fn build(inlined: &Json, patterns: &PatternCache) -> Result<Validator> {
    let options = jsonschema::options()
        .with_draft(Draft::Draft7)
        .offline()
        .with_pattern_options(PatternOptions::regex().size_limit(MOST_PATTERN_BYTES))
        .with_pattern_cache(patterns.clone());
    options.build(inlined).map_err(|error| {
        let place = fault::origin(inlined, error.instance_path().as_str());
        let hint = match error.kind().keyword() {
            "format" => " A pattern may not look around, refer back or repeat very many times.",
            _ => "",
        };
        refuse(format!("The schema cannot be used at {place}: {}.{hint}", fault::message(&error)))
    })
}
