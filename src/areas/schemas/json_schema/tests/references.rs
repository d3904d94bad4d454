use super::*;
use crate::areas::schemas::json_schema::references;

fn to(reference: &str) -> Json {
    json!({ "$ref": reference })
}

#[test]
fn references_are_found_only_where_subschemas_are() {
    let schema = json!({
        "$id": "org-root",
        "allOf": [to("org-b#/definitions/x"), to("org-b"), to("#/$defs/x"), to("org-root#/definitions/y")],
        "properties": { "const": to("org-a-1.0.0"), "$ref": { "const": to("data"), "examples": [to("data")] } },
        "definitions": { "y": { "items": [to("org-c")] } },
        "$defs": { "x": to("org-d"), "unused": to("data") },
    });
    assert_eq!(references(&schema).unwrap(), ["org-a-1.0.0", "org-b", "org-c", "org-d"]);
}

#[test]
fn a_fragment_belongs_to_the_document_that_it_is_written_in() {
    let definitions = |value: &str| json!({ "v": { "const": value }, "p": k(to("#/definitions/v")) });
    let schema = compile_all(json!({
        "org-root": { "definitions": definitions("root"), "allOf": [to("org-other#/definitions/p")] },
        "org-other": { "$id": "org-other-2.0.0", "definitions": definitions("other") },
    }));
    let schema = schema.unwrap();
    assert_eq!(derived(&schema, json!({})), json!({ "k": ["other"] }));
    let fault = fault(&schema, json!({ "k": "root" }));
    assert_eq!(fault["validationException"]["schemaLocation"], "org-other#/definitions/v/const");
}

#[test]
fn a_fragment_is_an_escaped_pointer_or_an_anchor() {
    for reference in ["#/definitions/a~1b%20c", "#name"] {
        let definitions = json!({ "a/b c": { "$id": "#name", "const": 1 } });
        let schema = compiled(json!({ "definitions": definitions, "properties": { "k": to(reference) } }));
        assert_eq!(derived(&schema, json!({})), json!({ "k": ["1"] }));
    }
}

#[test]
fn the_siblings_of_a_ref_are_ignored() {
    let schema = compiled(json!({
        "$ref": "#/definitions/real",
        "required": ["absent"],
        "properties": { "sibling": { "const": 1 } },
        "definitions": { "real": k(json!({ "$ref": "#/definitions/one", "const": 2 })), "one": { "default": 1 } },
    }));
    assert_eq!(derived(&schema, json!({})), json!({ "k": ["1"] }));
}

#[test]
fn a_ref_that_leads_to_no_subschema_is_refused_even_if_unused() {
    for reference in ["org-missing", "#/definitions/missing", "#missing", "#/title", "http://example.invalid/schema"] {
        assert_refused(json!({ "title": "t", "definitions": { "unused": to(reference) } }), "names no registered");
    }
}

#[test]
fn a_cycle_stops() {
    let schema = compile_all(json!({
        "org-root": { "allOf": [to("org-other")], "properties": { "a": { "const": 1 } } },
        "org-other": { "allOf": [to("org-root")], "properties": { "b": { "const": 2 } } },
    }));
    let schema = schema.unwrap();
    assert_eq!(derived(&schema, json!({})), json!({ "a": ["1"], "b": ["2"] }));
    fault(&schema, json!({ "b": 3 }));
    assert_eq!(derived(&compiled(to("#")), json!({})), json!({}));
    assert_eq!(derived(&compiled(json!({ "if": true, "then": to("#") })), json!({})), json!({}));
}

#[test]
fn a_recursive_schema_applies_all_the_way_down() {
    let tree = json!({ "anyOf": [{ "type": "integer" }, { "type": "array", "items": to("#/definitions/tree") }] });
    let schema = compiled(json!({ "definitions": { "tree": tree }, "additionalProperties": to("#/definitions/tree") }));
    derived(&schema, json!({ "a": 1, "b": [1, 2] }));
    fault(&schema, json!({ "b": ["x"] }));
    fault(&compiled(json!({ "type": "object", "properties": { "k": to("#") } })), json!({ "k": 1 }));
}

#[test]
fn a_schema_whose_result_depends_on_itself_is_refused() {
    for schema in [json!({ "not": to("#") }), json!({ "if": to("#") }), json!({ "oneOf": [to("#"), true] })] {
        assert_refused(schema, "cycle");
    }
}

#[test]
fn a_schema_guards_if_any_document_has_the_property_anywhere() {
    let ids = json!({ "properties": { "_accessRequirementIds": true } });
    let other = json!({ "definitions": { "used": true, "unused": ids } });
    assert!(
        compile_all(json!({ "org-root": to("org-other#/definitions/used"), "org-other": other })).unwrap().guards()
    );
    assert!(compiled(json!({ "not": ids })).guards());
    assert!(!compiled(json!({ "description": "_accessRequirementIds" })).guards());
}

#[test]
fn what_would_silently_protect_nothing_is_refused() {
    for name in ["_accessRequirmentIds", "_ACCESSREQUIRMENTIDS", "_accessRequirementIDs"] {
        assert_refused(json!({ "definitions": { "unused": { "properties": { name: true } } } }), "is spelt");
        assert_refused(json!({ "required": [name] }), "is spelt");
    }
    let mixed = json!({ "allOf": [{ "contains": { "const": 1 } }, { "contains": { "const": "2" } }] });
    assert_refused(json!({ "properties": { "_accessRequirementIds": mixed } }), "mixes numbers");
    for ids in [json!([1, "2"]), json!([1, null]), json!([[1]])] {
        assert_refused(json!({ "properties": { "_accessRequirementIds": { "const": ids } } }), "mixes numbers");
        assert_refused(json!({ "properties": { "_accessRequirementIds": { "default": ids } } }), "mixes numbers");
    }
}
