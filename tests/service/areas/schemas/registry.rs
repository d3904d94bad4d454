use serde_json::{Value, json};

use crate::harness::study::*;

fn fetch(study: &Study, name: &str) -> crate::harness::Reply {
    study.server.anonymous().on("rest").get(&format!("repo/v1/schema/type/registered/{name}"))
}

#[test]
fn an_organization_and_its_schemas_belong_to_whoever_made_it() {
    let study = Study::open();
    let (reader, create) = (&study.reader, "schema/organization");
    let made = reader.organization("tide.watch");
    assert_eq!([&made["name"], &made["createdBy"]], [&json!("tide.watch"), &json!(reader.id.to_string())]);
    study.curator.repo.post(create, json!({ "organizationName": "tide.watch" })).expect(409);
    for name in [json!(""), json!("has-dash"), json!("a b"), json!("a/b"), json!("x".repeat(1_000)), Value::Null] {
        reader.repo.post(create, json!({ "organizationName": name })).expect(400);
    }
    let anonymous = study.server.anonymous().on("rest");
    anonymous.post("repo/v1/schema/organization", json!({ "organizationName": "other" })).expect(401);

    study.curator.try_register("tide.watch-gauge", json!({})).expect(403);
    reader.try_register("nowhere-gauge", json!({})).expect(404);
    let info = reader.register("tide.watch-gauge-1.2.3", json!({ "type": "object" }));
    let expected = json!({
        "organizationId": made["id"],
        "organizationName": "tide.watch",
        "schemaName": "gauge",
        "$id": "tide.watch-gauge-1.2.3",
        "semanticVersion": "1.2.3",
        "createdBy": reader.id.to_string(),
    });
    assert_eq!(merged(info.clone(), expected), info);
    assert!(["schemaId", "versionId", "createdOn"].iter().all(|field| info[field].is_string()), "{info}");
    assert_eq!(info["jsonSHA256Hex"].as_str().unwrap().len(), 64);
    let stored = fetch(&study, "tide.watch-gauge-1.2.3").expect(200).json();
    assert_eq!(stored, json!({ "$id": "tide.watch-gauge-1.2.3", "type": "object" }));
    study.admin().register("tide.watch-buoy", json!({}));
}

#[test]
fn a_version_is_fixed_for_good_and_a_bare_name_follows_the_newest() {
    let study = Study::open();
    let curator = &study.curator;
    let first = curator.register("lab-tag-1.0.0", constant("tag", json!("one")));
    curator.register("lab-follows", json!({ "allOf": [{ "$ref": "lab-tag" }] }));
    curator.register("lab-stays", json!({ "allOf": [{ "$ref": "lab-tag-1.0.0" }] }));
    let files = ["lab-tag", "lab-follows", "lab-tag-1.0.0", "lab-stays"].map(|schema| {
        let file = study.file(schema, json!({}));
        curator.bind(&file, schema);
        file
    });
    let tags = || files.each_ref().map(|file| study.derived(file)["tag"]["value"][0].take());
    assert_eq!(tags(), ["one"; 4]);

    refused(curator.try_register("lab-tag-1.0.0", constant("tag", json!("other"))), 400, &["lab-tag-1.0.0"]);
    let second = curator.register("lab-tag-1.1.0", constant("tag", json!("two")));
    assert_eq!(first["schemaId"], second["schemaId"]);
    assert!(first["versionId"] != second["versionId"] && first["jsonSHA256Hex"] != second["jsonSHA256Hex"]);
    assert_eq!(tags(), ["two", "two", "one", "one"]);
    assert_eq!(study.names("Annotations/any(a:a/Value eq 'two')"), ["lab-tag", "lab-follows"]);
    assert_eq!(fetch(&study, "lab-tag").json()["$id"], "lab-tag-1.1.0");

    assert_eq!(curator.register("lab-tag", constant("tag", json!("three"))).get("semanticVersion"), None);
    assert_eq!(tags(), ["three", "three", "one", "one"]);
}

#[test]
fn a_dry_run_checks_everything_and_keeps_nothing() {
    let study = Study::open();
    let try_out = |by: &Person, schema: Value| {
        let body = json!({ "schema": merged(schema, json!({ "$id": "lab-trial" })), "dryRun": true });
        by.repo.post("schema/type/create/async/start", body)
    };
    assert_eq!(study.curator.registered(try_out(&study.curator, json!({})))["$id"], "lab-trial");
    fetch(&study, "lab-trial").expect(404);
    try_out(&study.curator, json!({ "$ref": "lab-missing" })).expect(400);
    try_out(&study.reader, json!({})).expect(403);

    study.govern("lab-trial", constant("kept", json!(true)));
    try_out(&study.curator, constant("tried", json!(true))).expect(201);
    assert_eq!(study.derived(&study.project), json!({ "kept": typed("BOOLEAN", &["true"]) }));
}

#[test]
fn a_reference_is_to_the_registry_or_the_same_schema_and_is_never_fetched() {
    let study = Study::open();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, on_disk) = (listener.local_addr().unwrap(), study.server.folder.path().join("schema.json"));
    std::fs::write(&on_disk, "{}").unwrap();
    let elsewhere = [format!("http://{address}/schema.json"), format!("file://{}", on_disk.display())];
    for target in ["lab-missing", "lab-own-9.9.9", "#/definitions/missing", &elsewhere[0], &elsewhere[1]] {
        for place in ["properties", "definitions"] {
            study.curator.try_register("lab-own", json!({ place: { "a": { "$ref": target } } })).expect(400);
        }
    }
    study.govern("lab-dialect", json!({ "$schema": elsewhere[0] }));
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);

    let local =
        |value: i64| json!({ "allOf": [{ "$ref": "#/definitions/it" }], "definitions": { "it": { "const": value } } });
    study.curator.register("lab-part", local(1));
    let properties = json!({ "far": { "$ref": "lab-part" }, "near": { "$ref": "#/definitions/it" } });
    study.govern("lab-own", json!({ "properties": properties, "definitions": { "it": { "const": 2 } } }));
    assert_eq!(study.derived(&study.project), json!({ "far": typed("LONG", &["1"]), "near": typed("LONG", &["2"]) }));
}

#[test]
fn what_is_no_schema_is_refused_and_not_kept() {
    let study = Study::open();
    let register =
        |schema: Value| study.curator.repo.post("schema/type/create/async/start", json!({ "schema": schema }));
    for schema in [Value::Null, json!(true), json!("lab-a"), json!({}), json!({ "$id": 7 })] {
        register(schema).expect(400);
    }
    for name in ["lab", "lab-", "-a", "lab-a-1", "lab-a-one.two", "lab-a-1.0.0-b", "lab-a b", "lab-a#b"] {
        refused(study.curator.try_register(name, json!({})), 400, &["$id"]);
    }
    let wide: serde_json::Map<_, _> = (0..100_000).map(|number| (format!("k{number}"), json!({}))).collect();
    for schema in [
        json!({ "type": "whole" }),
        json!({ "required": "a" }),
        json!({ "properties": { "a": { "pattern": "(" } } }),
        json!({ "properties": { "a": 1 } }),
        json!({ "properties": wide }),
        (0..100).fold(json!({}), |inner, _| json!({ "not": inner })),
    ] {
        study.curator.try_register("lab-a", schema).expect(400);
    }
    let misspelt = json!({ "definitions": { "a": { "properties": { "_accessRequirmentIds": {} } } } });
    refused(study.curator.try_register("lab-a", misspelt), 400, &[IDS]);
    fetch(&study, "lab-a").expect(404);
}

/// Either outcome is right, so long as there is one.
fn refused_or_derives(study: &Study, name: &str, schema: Value) {
    let reply = study.curator.try_register(name, merged(schema, constant("tag", json!("a"))));
    if reply.status == 201 {
        study.curator.bind(&study.project, name);
        assert_eq!(study.derived(&study.project), json!({ "tag": text("a") }), "{name}");
    } else {
        reply.expect(400);
    }
}

#[test]
fn a_cyclic_or_exploding_schema_gets_an_answer() {
    let study = Study::open();
    refused_or_derives(&study, "lab-loop", json!({ "allOf": [{ "$ref": "#" }] }));
    refused_or_derives(&study, "lab-either", json!({ "if": { "$ref": "#" }, "then": {} }));
    study.curator.register("lab-ping", json!({}));
    study.curator.register("lab-pong", json!({ "allOf": [{ "$ref": "lab-ping" }] }));
    refused_or_derives(&study, "lab-ping", json!({ "allOf": [{ "$ref": "lab-pong" }] }));

    let step = |level: usize| json!({ "$ref": format!("#/definitions/d{level}") });
    for (name, levels, width) in [("lab-doubling", 40_usize, 2), ("lab-chain", 3_000, 1)] {
        let next =
            |level: usize| if level < levels { json!({ "allOf": vec![step(level + 1); width] }) } else { json!({}) };
        let definitions: Value = (0..=levels).map(|level| (format!("d{level}"), next(level))).collect();
        refused_or_derives(&study, name, json!({ "allOf": [step(0)], "definitions": definitions }));
    }

    study.govern("lab-tree", json!({ "properties": { "child": { "$ref": "#" }, "tag": { "const": "a" } } }));
    assert_eq!(study.derived(&study.project), json!({ "tag": text("a") }));
}
