use super::*;
use crate::areas::schemas::json_schema::subject;

fn annotation(kind: &str, values: &[&str]) -> Json {
    json!({ "type": kind, "value": values })
}

fn seen(schema: Option<&Compiled>, annotation: Json) -> Json {
    subject(schema, json!({}), json!({ "k": annotation }).as_object().unwrap())["k"].take()
}

#[test]
fn an_entitys_own_fields_win_a_clash() {
    let annotations = json!({ "name": annotation("STRING", &["forged"]), "Name": annotation("STRING", &["other"]) });
    let subject = subject(None, json!({ "name": "real" }), annotations.as_object().unwrap());
    assert_eq!(subject, json!({ "name": "real", "Name": "other" }));
}

#[test]
fn stored_text_becomes_json_of_its_type() {
    for (kind, values, expected) in [
        ("STRING", &["1"][..], json!("1")),
        ("STRING", &[], json!([])),
        ("LONG", &["2", "-1"], json!([2, -1])),
        ("DOUBLE", &["1.5"], json!(1.5)),
        ("DOUBLE", &["NaN"], json!("NaN")),
        ("BOOLEAN", &["TRUE", "false"], json!([true, false])),
        ("TIMESTAMP_MS", &["86400000"], json!("1970-01-02T00:00:00.000Z")),
        ("TIMESTAMP_MS", &["-1"], json!("1969-12-31T23:59:59.999Z")),
        ("TIMESTAMP_MS", &["9223372036854775807"], json!("9223372036854775807")),
    ] {
        assert_eq!(seen(None, annotation(kind, values)), expected);
    }
}

#[test]
fn one_value_is_an_array_where_the_schema_says_so() {
    let array = json!({ "type": "array" });
    for (schema, expected) in [
        (k(array.clone()), json!([1])),
        (k(json!({ "type": ["null", "array"] })), json!([1])),
        (k(json!({ "anyOf": [array, { "type": "null" }] })), json!([1])),
        (json!({ "definitions": { "a": array }, "allOf": [k(json!({ "$ref": "#/definitions/a" }))] }), json!([1])),
        (json!({ "if": false, "else": k(array.clone()) }), json!([1])),
        (k(json!({ "type": ["integer", "array"] })), json!(1)),
        (k(json!({ "items": array })), json!(1)),
        (json!({ "definitions": { "unused": k(array.clone()) }, "not": k(array.clone()) }), json!(1)),
    ] {
        assert_eq!(seen(Some(&compiled(schema.clone())), annotation("LONG", &["1"])), expected, "{schema}");
    }
}

#[test]
fn a_derived_value_takes_the_type_of_its_json() {
    for (value, kind, values) in [
        (json!(true), "BOOLEAN", &["true"][..]),
        (json!(-3), "LONG", &["-3"]),
        (json!(0.25), "DOUBLE", &["0.25"]),
        (json!([1, 2.5]), "DOUBLE", &["1.0", "2.5"]),
        (json!("1970-01-01T01:00:01.5+01:00"), "TIMESTAMP_MS", &["1500"]),
        (json!("2022-05-20"), "STRING", &["2022-05-20"]),
        (json!("2022-05-20T10:00Z"), "STRING", &["2022-05-20T10:00Z"]),
        (json!("2022-05-20T10:00:00"), "STRING", &["2022-05-20T10:00:00"]),
        (json!(["2022-05-20T10:00:00Z", "soon"]), "STRING", &["2022-05-20T10:00:00Z", "soon"]),
    ] {
        let outcome = compiled(k(json!({ "const": value }))).validate(&json!({}), true);
        assert_eq!(outcome.derived["k"], annotation(kind, values));
    }
}
