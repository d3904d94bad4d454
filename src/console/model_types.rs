//! Generates `types/model.d.ts`, against which `tsc` checks the console. The file is committed, so that checking
//! the console needs no Rust build.

use std::{env, fs};

use serde_json::json;

use crate::app::MODEL;
use crate::engine::model::{Column, EntitySet, Model, Navigation, Type};
use crate::store::Cell;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/console/types/model.d.ts");
const REGENERATE: &str = "SCOREBOOK_TEST_REGENERATE=1 cargo test --bin scorebook model_types";

/// Prettier's, which checks the generated file too.
const LINE_WIDTH: usize = 120;

fn declarations(model: &Model) -> String {
    let header = format!(
        "// The entity types, as the v4 root writes them in JSON. Generated from the model, so do not edit it. Run:\n\
         // {REGENERATE}\n"
    );
    let sets = model.sets.iter().map(|set| member(set.name, &[set.type_name.to_owned()]));
    let mut parts = vec![header, interface("EntitySets", "Each entity set's type, by the set's name.", sets)];
    parts.extend(model.sets.iter().map(entity_type));
    parts.join("\n")
}

fn entity_type(set: &EntitySet) -> String {
    let etag = set.concurrency.map(|_| member("\"@odata.etag\"", &["string".to_owned()]));
    let properties = set.columns.iter().filter(|column| !column.hidden).map(property);
    let navigations = set.navigations.iter().map(navigation);
    interface(set.type_name, set.description, etag.into_iter().chain(properties).chain(navigations))
}

fn property(column: &Column) -> String {
    let mut union = match column.ty {
        _ if !column.allowed.is_empty() => column.allowed.iter().map(literal).collect(),
        Type::Boolean => vec!["boolean".to_owned()],
        ty if ty.is_number() => vec!["number".to_owned()],
        _ => vec!["string".to_owned()],
    };
    union.extend(column.nullable.then(|| "null".to_owned()));
    member(column.name, &union)
}

/// An enumeration is stored as text or as a number.
fn literal(value: &Cell) -> String {
    value.text().map_or_else(|| json!(value.integer()), |text| json!(text)).to_string()
}

fn navigation(navigation: &Navigation) -> String {
    let target = navigation.target().type_name;
    let union = match (navigation.is_collection, navigation.required) {
        (true, _) => vec![format!("{target}[]")],
        (false, true) => vec![target.to_owned()],
        (false, false) => vec![target.to_owned(), "null".to_owned()],
    };
    member(navigation.name, &union)
}

fn interface(name: &str, comment: &str, members: impl Iterator<Item = String>) -> String {
    format!("/** {comment} */\nexport interface {name} {{\n{}}}\n", members.collect::<String>())
}

fn member(name: &str, union: &[String]) -> String {
    let line = format!("  {name}: {};", union.join(" | "));
    if line.len() <= LINE_WIDTH { line + "\n" } else { format!("  {name}:\n    | {};\n", union.join("\n    | ")) }
}

#[test]
fn the_committed_types_match_the_model() {
    let generated = declarations(*MODEL);
    if env::var_os("SCOREBOOK_TEST_REGENERATE").is_some() {
        fs::write(FILE, &generated).unwrap();
    }
    let committed = fs::read_to_string(FILE).unwrap().replace("\r\n", "\n");
    assert!(committed == generated, "{FILE} is out of date. Regenerate it with: {REGENERATE}");
}
