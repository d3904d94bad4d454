use serde_json::{Value, json};

use crate::harness::synapse::*;

fn typed(kind: &str, values: Value) -> Value {
    json!({ "type": kind, "value": values })
}

fn keyed(count: usize, annotation: &Value) -> Value {
    (0..count).map(|key| (format!("k{key}"), annotation.clone())).collect()
}

#[test]
fn a_put_replaces_the_whole_set_and_stores_text() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let file = file(&ann, &project(&ann), "one");
    let url = entity_url(&file) + "/annotations2";
    let empty = ann.read(&url);
    assert_eq!(empty, json!({ "id": file["id"], "etag": file["etag"], "annotations": {} }));

    let texts = json!({ "a.b_1": typed("STRING", json!([" x ", ""])), "A.b_1": typed("TIMESTAMP_MS", json!(["-5"])) });
    let bare = json!({
        "d": typed("DOUBLE", json!([0.5])),
        "l": typed("LONG", json!([7])),
        "b": typed("BOOLEAN", json!([true])),
    });
    let quoted = json!({
        "d": typed("DOUBLE", json!(["0.5"])),
        "l": typed("LONG", json!(["7"])),
        "b": typed("BOOLEAN", json!(["true"])),
    });
    let first = store(&ann, &url, with(&empty, json!({ "annotations": texts })));
    assert_eq!(first["annotations"], texts);
    assert_eq!(ann.read(&entity_url(&file))["etag"], first["etag"]);
    ann.put(&url, empty).fails(412, "etag");
    let second = store(&ann, &url, with(&first, json!({ "annotations": with(&bare, json!({ "gone": null })) })));
    assert_object(&second, json!({ "annotations": quoted }));
    assert_eq!(ann.read(&url), second);

    let change = json!({ "etag": second["etag"], "dataFileHandleId": handle(&ann, "two")["id"] });
    let file = store(&ann, &entity_url(&file), with(&file, change));
    assert_eq!(ann.read(&url)["annotations"], quoted);
    assert_eq!(store(&ann, &url, json!({ "etag": file["etag"], "annotations": {} }))["annotations"], json!({}));
    assert_eq!(ann.read(&(entity_url(&file) + "/version/1/annotations2"))["annotations"], quoted);
}

#[test]
fn keys_values_and_sizes_are_checked_even_for_an_admin() {
    let repo = Repo::start();
    let admin = repo.role("admin");
    let url = entity_url(&project(&admin)) + "/annotations2";
    let (empty, one) = (admin.read(&url), typed("LONG", json!(["1"])));
    for (annotations, words) in [
        (json!({ "": one }), "a key"),
        (json!({ "trailing ": one }), "a key"),
        (json!({ "é": one }), "a key"),
        (json!({ "_accessRequirementIds": one }), "reserved"),
        (json!({ "_ACCESSREQUIREMENTIDS": one }), "reserved"),
        (json!({ "_accessRequirmentIds": one }), "reserved"),
        (json!({ "k": "bare" }), "an object"),
        (json!({ "k": typed("DATE", json!(["1"])) }), "type"),
        (json!({ "k": typed("STRING", json!("one")) }), "a list"),
        (json!({ "k": typed("STRING", json!([null])) }), "STRING"),
        (json!({ "k": typed("LONG", json!(["1.5"])) }), "LONG"),
        (json!({ "k": typed("LONG", json!(["9223372036854775808"])) }), "LONG"),
        (json!({ "k": typed("DOUBLE", json!(["half"])) }), "DOUBLE"),
        (json!({ "k": typed("BOOLEAN", json!(["yes"])) }), "BOOLEAN"),
        (json!({ "k": typed("TIMESTAMP_MS", json!([NOW])) }), "TIMESTAMP_MS"),
        (json!({ "k": typed("LONG", json!(vec!["1"; 101])) }), "100 values"),
        (keyed(101, &one), "100 annotations"),
        (keyed(2, &typed("STRING", json!(vec!["x".repeat(10_000); 100]))), "in all"),
    ] {
        admin.put(&url, with(&empty, json!({ "annotations": annotations }))).fails(400, words);
    }
    admin.put(&url, with(&empty, json!({ "id": UNKNOWN }))).fails(400, "not the annotations");
    admin.put(&url, with(&empty, json!({ "etag": null }))).fails(400, "etag");
    let most = keyed(100, &typed("LONG", json!(vec!["1"; 100])));
    assert_eq!(store(&admin, &url, with(&empty, json!({ "annotations": most })))["annotations"], most);
}
