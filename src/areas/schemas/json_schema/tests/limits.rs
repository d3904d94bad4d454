use super::*;

/// `links` definitions, each made by `link` from a reference to the next.
fn chain(links: usize, link: impl Fn(Json) -> Json, last: Json) -> Json {
    let next = |index: usize| json!({ "$ref": format!("#/definitions/{}", index + 1) });
    let mut definitions: Json = (0..links).map(|index| (index.to_string(), link(next(index)))).collect();
    definitions[links.to_string()] = last;
    json!({ "$ref": "#/definitions/0", "definitions": definitions })
}

fn numbered(count: usize, value: impl Fn(usize) -> Json) -> Json {
    (0..count).map(|index| (format!("k{index}"), value(index))).collect()
}

#[test]
fn an_invalid_schema_is_refused() {
    for schema in [json!(3), json!({ "type": "text" }), json!({ "required": "a" }), k(json!({ "allOf": [] }))] {
        assert_refused(schema, "not a valid draft-07 schema");
    }
    for hidden in [json!({ "properties": 3 }), json!({ "allOf": [3] }), json!({ "not": [true] }), json!({ "type": 3 })]
    {
        assert_refused(json!({ "$ref": "#/$defs/x", "$defs": { "x": hidden } }), "cannot be used at org-root#/$defs/x");
    }
}

#[test]
fn too_many_bytes_are_refused() {
    let sized = |bytes| json!({ "description": "x".repeat(bytes) });
    assert_refused(sized(300_000), "at most 262144 bytes");
    assert_all_refused(numbered(5, |_| sized(250_000)), "bytes in all");
}

#[test]
fn doubling_is_refused() {
    let double = |next: Json| json!({ "allOf": [next, next] });
    assert_refused(chain(20, double, json!(true)), "10000 subschemas");
    assert_refused(chain(8, double, json!({ "const": "x".repeat(100_000) })), "4194304 bytes");
    assert_refused(chain(7, double, k(json!({ "default": vec![1; 100] }))), "values to derive");
    let large = k(json!({ "default": "x".repeat(200_000) }));
    assert_refused(chain(20, |next| json!({ "anyOf": [next] }), large), "conditions may have");
}

#[test]
fn depth_is_refused_before_it_can_overflow_the_stack() {
    assert_refused(chain(3_000, |next| next, json!(true)), "nested at most 48");
    let negated = |times| (0..times).fold(json!({}), |inner, _| json!({ "not": inner }));
    assert_refused(negated(100), "nested at most 64");
    assert_refused(negated(63), "nested at most 48");
    fault(&compiled(negated(47)), json!({}));
    let deepest = compiled(chain(22, |next| json!({ "anyOf": [next] }), k(json!({ "const": 1 }))));
    assert_eq!(derived(&deepest, json!({})), json!({ "k": ["1"] }));
    fault(&deepest, json!({ "k": 2 }));
}

#[test]
fn patterns_never_backtrack() {
    let nested = compiled(k(json!({ "pattern": "^(a+)+$" })));
    assert_eq!(fault(&nested, json!({ "k": "a".repeat(5_000) + "!" }))["validationException"]["keyword"], "pattern");
    for pattern in ["(a+)\\1", "a(?!b)c", "((a|bc){1000}){1000}"] {
        assert_refused(k(json!({ "pattern": pattern })), "pattern");
    }
    let many = numbered(65, |index| json!({ "pattern": format!("^{index}") }));
    assert_refused(json!({ "properties": many }), "at most 64 patterns");
}

#[test]
fn a_large_schema_times_large_annotations_is_invalid_and_says_why() {
    let schema =
        compiled(json!({ "additionalProperties": { "items": { "allOf": vec![json!({ "minLength": 1 }); 2_000] } } }));
    derived(&schema, json!({ "k": ["a", "b"] }));
    let fault = fault(&schema, numbered(100, |_| json!(vec!["a"; 100])));
    assert_eq!(fault["validationErrorMessage"], "the annotations are too large to be validated against this schema");
}

#[test]
fn the_largest_annotations_fit_an_ordinary_schema() {
    let schema = compiled(json!({ "properties": numbered(1_000, |_| json!({ "items": { "type": "string" } })) }));
    assert_eq!(derived(&schema, numbered(100, |_| json!(vec!["x".repeat(100); 100]))), json!({}));
}

#[test]
fn a_fault_is_bounded() {
    let schema = compiled(json!({ "additionalProperties": { "items": { "const": "y".repeat(400) } } }));
    let many = fault(&schema, numbered(10, |_| json!(vec!["x".repeat(100); 100])));
    assert_eq!(many["validationErrorMessage"], "1000 violations of the schema");
    assert_eq!(many["allValidationMessages"].as_array().unwrap().len(), 50);
    assert!(many.to_string().len() < 50_000);

    let schema = compiled(json!({ "anyOf": vec![json!({ "required": ["absent"] }); 2_000] }));
    let copious = fault(&schema, numbered(50, |_| json!("x".repeat(10_000))));
    assert!(copious["validationErrorMessage"].as_str().unwrap().contains("violations to be listed"));
}
