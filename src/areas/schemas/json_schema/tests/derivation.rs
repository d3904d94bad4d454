use super::*;

fn default(value: &str) -> Json {
    k(json!({ "default": value }))
}

#[track_caller]
fn assert_derives(schema: Json, expected: &[&str]) {
    let expected = if expected.is_empty() { json!({}) } else { json!({ "k": expected }) };
    assert_eq!(derived(&compiled(schema), json!({})), expected);
}

#[test]
fn properties_come_before_all_of_whatever_the_order_of_writing() {
    assert_derives(json!({ "allOf": [default("member")], "properties": { "k": { "default": "own" } } }), &["own"]);
    assert_derives(json!({ "allOf": [{ "allOf": [default("first")] }, default("second")] }), &["first"]);
}

#[test]
fn branches_are_visited_as_all_of_then_if_then_any_of_then_one_of() {
    let mut schema = json!({
        "oneOf": [default("oneOf")],
        "anyOf": [default("anyOf"), default("later")],
        "if": true,
        "then": default("then"),
        "allOf": [{ "if": false, "else": default("allOf") }],
    });
    for first in ["allOf", "then", "anyOf", "oneOf"] {
        assert_derives(schema.clone(), &[first]);
        schema.as_object_mut().unwrap().remove(first);
    }
}

#[test]
fn a_condition_picks_then_or_else_and_passes_when_its_property_is_absent() {
    let test = json!({ "properties": { "a": { "const": 1 } } });
    let schema = compiled(json!({ "if": test, "then": default("then"), "else": default("else") }));
    assert_eq!(derived(&schema, json!({ "a": 1 })), json!({ "k": ["then"] }));
    assert_eq!(derived(&schema, json!({ "a": 2 })), json!({ "k": ["else"] }));
    assert_eq!(derived(&schema, json!({})), json!({ "k": ["then"] }));
}

#[test]
fn only_the_members_that_the_subject_satisfies_are_visited() {
    let member = |needs: &str, gives: &str| json!({ "required": [needs], "properties": { gives: { "const": 1 } } });
    let any = compiled(json!({ "anyOf": [member("a", "x"), member("b", "y"), member("c", "z")] }));
    assert_eq!(derived(&any, json!({ "a": 0, "c": 0 })), json!({ "x": ["1"], "z": ["1"] }));
    let one = compiled(json!({ "oneOf": [member("a", "x"), member("b", "y")] }));
    assert_eq!(derived(&one, json!({ "b": 0 })), json!({ "y": ["1"] }));
    assert_eq!(fault(&one, json!({ "a": 0, "b": 0 }))["validationException"]["keyword"], "oneOf");
}

#[test]
fn nothing_is_collected_from_other_keywords() {
    let schema = compiled(json!({
        "if": default("if"),
        "then": true,
        "not": { "required": ["absent"], "properties": { "k": { "default": "not" } } },
        "dependencies": { "a": default("dependencies") },
        "patternProperties": { "^k$": { "default": "patternProperties" } },
        "additionalProperties": { "default": "additionalProperties" },
        "definitions": { "unused": default("definitions") },
    }));
    assert_eq!(derived(&schema, json!({ "a": 1 })), json!({}));
    assert_derives(json!({ "then": default("then"), "else": default("else") }), &[]);
}

#[test]
fn conditions_see_no_derived_value() {
    let properties = json!({ "a": { "const": 1 }, "b": { "default": 1 } });
    let test = json!({ "anyOf": [{ "required": ["a"] }, { "required": ["b"] }] });
    let schema = compiled(json!({ "properties": properties, "if": test, "then": default("chained") }));
    assert_eq!(derived(&schema, json!({})), json!({ "a": ["1"], "b": ["1"] }));
}

#[test]
fn an_actual_value_is_never_corrected_or_extended() {
    assert_eq!(derived(&compiled(default("x")), json!({ "k": "mine" })), json!({}));
    assert_eq!(
        fault(&compiled(k(json!({ "const": 1 }))), json!({ "k": 2 }))["validationException"]["keyword"],
        "const"
    );
    let contains = compiled(k(json!({ "contains": { "const": 1 } })));
    assert_eq!(fault(&contains, json!({ "k": [2] }))["validationException"]["keyword"], "contains");
}

#[test]
fn a_name_that_is_no_legal_key_is_skipped() {
    let one = json!({ "const": 1 });
    let schema = compiled(json!({ "properties": { "k ": one, "": one, "a-b": one, "$ref": one, "A.b_1": one } }));
    assert_eq!(derived(&schema, json!({})), json!({ "A.b_1": ["1"] }));
}

#[test]
fn a_property_is_searched_through_ref_and_all_of_only() {
    let one = json!({ "const": 1 });
    for property in [
        json!({ "allOf": [{ "allOf": [{ "$ref": "#/definitions/one" }] }] }),
        json!({ "contains": { "$ref": "#/definitions/one" } }),
    ] {
        assert_derives(json!({ "definitions": { "one": one }, "properties": { "k": property } }), &["1"]);
    }
    for barren in [
        json!({ "enum": [1] }),
        json!({ "items": one }),
        json!({ "contains": { "enum": [1], "default": 1 } }),
        k(one.clone()),
        json!({ "anyOf": [one] }),
        json!({ "oneOf": [one] }),
        json!({ "if": one, "then": one, "else": one }),
    ] {
        assert_derives(k(barren), &[]);
    }
}

#[test]
fn values_that_no_annotation_can_hold_are_skipped() {
    for value in [json!(null), json!({ "a": 1 }), json!([]), json!([[1]]), json!([1, "a"]), json!([true, null])] {
        assert_derives(k(json!({ "const": value })), &[]);
        assert_derives(k(json!({ "allOf": [{ "default": value }, { "default": "next" }] })), &["next"]);
        assert_derives(k(json!({ "contains": { "const": value } })), &[]);
    }
    assert_derives(k(containing(json!([1, "a"]))), &[]);
}

fn containing(items: Json) -> Json {
    let members = items.as_array().unwrap().iter().map(|item| json!({ "contains": { "const": item } }));
    json!({ "allOf": members.collect::<Json>() })
}

#[test]
fn const_beats_contains_which_beats_default() {
    let contains = json!({ "const": 1 });
    assert_derives(k(json!({ "default": [3, 1], "contains": contains, "allOf": [{ "const": [2, 1] }] })), &["2", "1"]);
    assert_derives(k(json!({ "default": [3, 1], "contains": contains })), &["1"]);
    assert_derives(k(json!({ "default": [3, 1, 3] })), &["3", "1", "3"]);
    assert_derives(json!({ "properties": { "k": { "const": "root" } }, "if": true, "then": default("x") }), &["root"]);
    assert_derives(k(json!({ "allOf": [{ "const": 1 }, { "const": 1.0 }] })), &["1"]);
}

#[test]
fn contained_values_are_distinct_and_ascending() {
    assert_derives(k(containing(json!([10, 9, -1, 10]))), &["-1", "9", "10"]);
    assert_derives(k(containing(json!([2, 0.5, 2.0]))), &["0.5", "2.0"]);
    assert_derives(k(containing(json!(["b", "a", "b"]))), &["a", "b"]);
    assert_derives(k(containing(json!([true, false]))), &["false", "true"]);
    let large = json!([i64::MAX, i64::MAX - 1]);
    assert_derives(k(containing(large)), &["9223372036854775806", "9223372036854775807"]);
    assert_derives(k(containing(json!(["1970-01-01T00:00:01Z", "1970-01-01T01:00:00+01:00"]))), &["0", "1000"]);
}

#[test]
fn the_default_inside_the_most_branches_wins() {
    let twice = json!({ "if": false, "else": { "oneOf": [default("two")] } });
    assert_derives(json!({ "allOf": [default("none"), { "anyOf": [default("one")] }, twice] }), &["two"]);
    assert_derives(json!({ "allOf": [twice, { "anyOf": [default("one")] }] }), &["two"]);
    assert_derives(json!({ "allOf": [default("first"), { "allOf": [{ "allOf": [default("deep")] }] }] }), &["first"]);
}

#[test]
fn a_definition_that_is_reached_twice_counts_at_its_deepest() {
    let shared = json!({ "$ref": "#/definitions/shared" });
    let definitions = json!({ "shared": default("shared") });
    assert_derives(
        json!({ "definitions": definitions, "allOf": [default("first"), shared], "anyOf": [shared] }),
        &["shared"],
    );
}

#[test]
fn a_derived_value_satisfies_required_but_only_with_derivation_on() {
    let schema = compiled(json!({ "required": ["k"], "properties": { "k": { "default": 1 }, "z": { "const": 2 } } }));
    assert_eq!(derived(&schema, json!({})), json!({ "k": ["1"], "z": ["2"] }));
    assert!(schema.validate(&json!({}), false).fault.is_some());
    let outcome = schema.validate(&json!({ "k": 5 }), false);
    assert!(outcome.fault.is_none() && outcome.derived.is_empty());
}

#[test]
fn derived_values_are_validated_too_and_then_none_is_kept() {
    let other = json!({ "properties": { "fine": { "const": true } } });
    let disagreeing = compiled(json!({ "allOf": [other, k(json!({ "const": 1 })), k(json!({ "const": 2 }))] }));
    assert_eq!(
        fault(&disagreeing, json!({}))["validationException"]["schemaLocation"],
        "org-root#/allOf/2/properties/k/const"
    );
    let unfit = compiled(k(json!({ "type": "integer", "default": "x" })));
    assert_eq!(fault(&unfit, json!({}))["validationException"]["keyword"], "type");
}

#[test]
fn a_fault_lists_each_violation_with_its_causes() {
    let either = json!({ "anyOf": [{ "type": "integer" }, { "maxLength": 1 }] });
    let fault = fault(&compiled(json!({ "properties": { "k": either }, "required": ["a"] })), json!({ "k": "xy" }));
    assert_eq!(fault["validationErrorMessage"], "2 violations of the schema");
    let messages = fault["allValidationMessages"].as_array().unwrap();
    assert_eq!(messages.len(), 4);
    assert!(messages.contains(&json!("#: \"a\" is a required property")), "{messages:?}");
    let causes = fault["validationException"]["causingExceptions"].as_array().unwrap();
    let any_of = causes.iter().find(|cause| cause["keyword"] == "anyOf").unwrap();
    assert_eq!(any_of["pointerToViolation"], "#/k");
    assert_eq!(any_of["causingExceptions"][1]["schemaLocation"], "org-root#/properties/k/anyOf/1/maxLength");
}

#[test]
fn each_draft_07_assertion_is_applied() {
    for (property, fit, unfit) in [
        (json!({ "enum": ["a"] }), json!("a"), json!("b")),
        (json!({ "format": "date-time" }), json!("2022-05-20T00:00:00.000Z"), json!("2022-05-20")),
        (json!({ "pattern": "^\\w{1,20}\\.txt$" }), json!("a.txt"), json!("a.csv")),
        (json!({ "minimum": 1 }), json!(1), json!(0)),
        (json!({ "maximum": 1 }), json!(1), json!(2)),
        (json!({ "exclusiveMinimum": 1 }), json!(2), json!(1)),
        (json!({ "exclusiveMaximum": 1 }), json!(0), json!(1)),
        (json!({ "multipleOf": 2 }), json!(4), json!(3)),
        (json!({ "minLength": 1 }), json!("a"), json!("")),
        (json!({ "minItems": 1 }), json!([1]), json!([])),
        (json!({ "maxItems": 1 }), json!([1]), json!([1, 2])),
        (json!({ "uniqueItems": true }), json!([1, 2]), json!([1, 1])),
        (json!({ "items": { "not": { "const": 2 } } }), json!([1]), json!([1, 2])),
        (json!({ "items": [true], "additionalItems": false }), json!([1]), json!([1, 2])),
    ] {
        let schema = compiled(k(property));
        derived(&schema, json!({ "k": fit }));
        fault(&schema, json!({ "k": unfit }));
    }
    for (schema, unfit) in [
        (json!({ "minProperties": 1 }), json!({})),
        (json!({ "maxProperties": 1 }), json!({ "k": 1, "b": 1 })),
        (json!({ "propertyNames": { "maxLength": 1 } }), json!({ "long": 1 })),
        (json!({ "dependencies": { "a": ["b"] } }), json!({ "a": 1 })),
        (json!({ "dependencies": { "a": { "required": ["b"] } } }), json!({ "a": 1 })),
        (json!({ "patternProperties": { "^a": false } }), json!({ "ab": 1 })),
        (json!({ "properties": { "k": true }, "additionalProperties": false }), json!({ "a": 1 })),
    ] {
        let schema = compiled(schema);
        derived(&schema, json!({ "k": 1 }));
        fault(&schema, unfit);
    }
}
