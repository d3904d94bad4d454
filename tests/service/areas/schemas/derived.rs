//! How derived values and validity are read.

use serde_json::json;

use crate::harness::study::*;

#[test]
fn derived_values_come_only_when_asked_for_and_leave_the_entity_alone() {
    let study = Study::open();
    let actual = json!({ "site": text("north"), "tags": text("one") });
    let file = study.file("a.txt", actual.clone());
    let properties = json!({
        "site": { "default": "south" },
        "tags": { "type": "array" },
        "Depth": { "const": 2.5 },
        "due": { "default": "2031-01-15T12:00:00.000Z" },
        "sizes": { "default": [3, 1] },
    });
    study.govern("lab-a", json!({ "properties": properties }));
    let derived = json!({
        "Depth": typed("DOUBLE", &["2.5"]),
        "due": typed("TIMESTAMP_MS", &["1926244800000"]),
        "sizes": typed("LONG", &["3", "1"]),
    });
    let read = |rest: &str| study.reader.repo.read(&at(&file, rest));
    let shaped = |annotations| json!({ "id": file["id"], "etag": file["etag"], "annotations": annotations });
    assert_eq!(read(""), file);
    assert_eq!(read("/derivedKeys"), json!({ "keys": ["Depth", "due", "sizes"] }));
    let subject = merged(file.clone(), json!({ "site": "north", "tags": ["one"] }));
    for query in ["", "?includeDerivedAnnotations=false"] {
        assert_eq!(read(&format!("/annotations2{query}")), shaped(actual.clone()));
        assert_eq!(read(&format!("/json{query}")), subject);
    }
    for query in ["?includeDerivedAnnotations=true", "?includeDerived=true"] {
        assert_eq!(read(&format!("/annotations2{query}")), shaped(merged(actual.clone(), derived.clone())));
        let more = json!({ "Depth": 2.5, "due": "2031-01-15T12:00:00.000Z", "sizes": [3, 1] });
        assert_eq!(read(&format!("/json{query}")), merged(subject.clone(), more));
    }
    study.reader.repo.get(&at(&file, "/annotations2?includeDerived=perhaps")).expect(400);

    let written = json!({ "Depth": derived["Depth"] });
    assert_eq!(study.curator.annotate(&file, written.clone())["annotations"], written);
    assert_eq!(read("/derivedKeys"), json!({ "keys": ["due", "site", "sizes"] }));
}

#[test]
fn only_the_current_version_has_derived_values() {
    let study = Study::open();
    study.govern("lab-a", constant("tag", json!("a")));
    let file = study.file("a.txt", json!({ "site": text("north") }));
    study.curator.revise(&file, "second");
    let of = |version: i64| {
        let path = format!("/version/{version}/annotations2?includeDerivedAnnotations=true");
        study.reader.repo.read(&at(&file, &path))["annotations"].take()
    };
    assert_eq!(of(1), json!({ "site": text("north") }));
    assert_eq!(of(2), json!({ "site": text("north"), "tag": text("a") }));
}

#[test]
fn an_entitys_own_fields_win_a_clash_and_a_rename_derives_again() {
    let study = Study::open();
    let is_table = json!({ "properties": { "name": { "pattern": "csv$" } } });
    study.govern("lab-a", json!({ "if": is_table, "then": constant("format", json!("table")) }));
    let file = study.file("a.txt", json!({ "name": text("b.csv") }));
    assert_eq!(study.reader.repo.read(&at(&file, "/json"))["name"], "a.txt");
    assert_eq!(study.derived(&file), json!({}));
    study.curator.change(&at(&file, ""), json!({ "name": "a.csv" }));
    assert_eq!(study.derived(&file), json!({ "format": text("table") }));
}

#[test]
fn invalid_annotations_are_stored_and_every_violation_is_named() {
    let study = Study::open();
    let properties = json!({ "depth": { "maximum": 10 }, "site": { "enum": ["north"] }, "tag": { "const": "a" } });
    study.govern("lab-a-1.0.0", json!({ "properties": properties }));
    let file = study.file("a.txt", json!({ "depth": typed("LONG", &["3"]) }));
    let valid = study.validation(&file);
    let expected = json!({
        "objectId": file["id"],
        "objectType": "entity",
        "objectEtag": file["etag"],
        "schema$id": "lab-a-1.0.0",
        "isValid": true,
        "validatedOn": valid["validatedOn"].as_str().unwrap(),
    });
    assert_eq!(valid, expected);

    let stored = study.curator.annotate(&file, json!({ "depth": typed("LONG", &["11"]), "site": text("south") }));
    assert_eq!(study.derived(&file), json!({}));
    let invalid = study.validation(&file);
    assert_eq!([&invalid["isValid"], &invalid["objectEtag"]], [&json!(false), &stored["etag"]]);
    assert!(invalid["validationErrorMessage"].is_string());
    assert_eq!(invalid["allValidationMessages"].as_array().unwrap().len(), 2);
    let causes = invalid["validationException"]["causingExceptions"].as_array().unwrap();
    let found: Vec<_> = causes.iter().map(|cause| json!([cause["keyword"], cause["pointerToViolation"]])).collect();
    assert_eq!(found, [json!(["maximum", "#/depth"]), json!(["enum", "#/site"])]);
    assert!(causes.iter().all(|cause| cause["message"].is_string() && cause["schemaLocation"].is_string()));
}

#[test]
fn nobody_may_write_the_reserved_key() {
    let study = Study::open();
    let (file, admin) = (study.file("a.txt", json!({})), study.admin());
    for key in [IDS, "_ACCESSREQUIREMENTIDS", "_accessRequirmentIds"] {
        let body = json!({ "id": file["id"], "etag": file["etag"], "annotations": { key: typed("LONG", &["1"]) } });
        refused(admin.repo.put(&at(&file, "/annotations2"), body), 400, &[IDS]);
    }
}
