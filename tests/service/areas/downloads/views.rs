use super::*;

const VIEW: &str = "column/view/scope";

fn scope(containers: &[&Value]) -> Value {
    json!({ "viewScope": { "scope": containers.iter().map(|container| id(container)).collect::<Vec<_>>() } })
}

/// Each column's name and type.
fn columns(client: &Client, body: Value) -> Value {
    let page = job(client, VIEW, body);
    assert_eq!(page.get("nextPageToken"), None);
    let pair = |column: &Value| (column["name"].as_str().unwrap().to_owned(), column["columnType"].clone());
    page["results"].as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn a_column_has_the_narrowest_type_that_holds_its_values() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let project = project(&ann);
    let (mut first, mut second, mut expected) = (json!({}), json!({}), json!({}));
    for (key, one, other, column_type) in [
        ("text", json!(["STRING", ["a"]]), json!(["STRING", ["b"]]), "STRING"),
        ("whole", json!(["LONG", ["1"]]), json!(["LONG", ["2"]]), "INTEGER"),
        ("real", json!(["DOUBLE", ["0.5"]]), json!(["DOUBLE", ["2"]]), "DOUBLE"),
        ("flag", json!(["BOOLEAN", ["true"]]), json!(["BOOLEAN", ["false"]]), "BOOLEAN"),
        ("time", json!(["TIMESTAMP_MS", ["1"]]), json!(["TIMESTAMP_MS", ["2"]]), "DATE"),
        ("texts", json!(["STRING", ["a"]]), json!(["STRING", ["b", "c"]]), "STRING_LIST"),
        ("wholes", json!(["LONG", ["1", "1"]]), json!(["LONG", ["2"]]), "INTEGER_LIST"),
        ("reals", json!(["DOUBLE", ["0.5", "1"]]), json!(["DOUBLE", ["2"]]), "STRING_LIST"),
        ("flags", json!(["BOOLEAN", ["true", "false"]]), json!(["BOOLEAN", ["true"]]), "BOOLEAN_LIST"),
        ("times", json!(["TIMESTAMP_MS", ["1", "2"]]), json!(["TIMESTAMP_MS", ["3"]]), "DATE_LIST"),
        ("numbers", json!(["LONG", ["1"]]), json!(["DOUBLE", ["0.5"]]), "DOUBLE"),
        ("mixed", json!(["LONG", ["1"]]), json!(["BOOLEAN", ["true"]]), "STRING"),
    ] {
        (first[key], second[key], expected[key]) = (one, other, column_type.into());
    }
    annotate(&ann, &file(&ann, &project, "1"), first);
    annotate(&ann, &file(&ann, &project, "2"), second);
    assert_eq!(columns(&ann, scope(&[&project])), expected);
}

#[test]
fn a_scope_is_all_that_is_beneath_containers_which_the_caller_may_read() {
    let repo = Repo::start();
    let [ann, bob] = repo.people(["ann", "bob"]);
    let (project, other) = (project(&ann), project(&ann));
    let outer = folder(&ann, &project);
    let (top, deep) = (file(&ann, &project, "1"), file(&ann, &folder(&ann, &outer), "2"));
    for (entity, key) in [(&project, "own"), (&top, "top"), (&deep, "deep"), (&file(&ann, &other, "3"), "other")] {
        annotate(&ann, entity, json!({ key: ["STRING", ["a"]] }));
    }
    assert_eq!(columns(&ann, scope(&[&project, &outer])), json!({ "deep": "STRING", "top": "STRING" }));
    assert_eq!(columns(&ann, scope(&[&outer, &other])), json!({ "deep": "STRING", "other": "STRING" }));

    let start = format!("{VIEW}/async/start");
    grant(&ann, &project, bob.id, &["READ"]);
    assert_eq!(columns(&bob, scope(&[&outer])), json!({ "deep": "STRING" }));
    bob.post(&start, scope(&[&project, &other])).fails(403, "READ");
    ann.post(&start, scope(&[&top])).fails(400, "is a file");
    ann.post(&start, scope(&[])).fails(400, "scope");
    ann.post(&start, json!({})).fails(400, "viewScope");
    ann.post(&start, scope(&[&json!({ "id": "syn987654" })])).fails(404, "987654");
}

#[test]
fn derived_keys_come_only_when_asked_for() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let (project, terms) = (project(&ann), requirement(&repo.role("compliance"), "Terms", &[]));
    annotate(&ann, &file(&ann, &project, "1"), json!({ "assay": ["STRING", ["genomic"]] }));
    let ids = json!({ "type": "array", "contains": { "const": terms["id"] } });
    bind(&ann, &project, json!({ "properties": { "RS": { "const": true }, "_accessRequirementIds": ids } }));
    assert_eq!(columns(&ann, scope(&[&project])), json!({ "assay": "STRING" }));
    for switch in ["includeDerivedColumns", "includeDerivedAnnotations"] {
        assert_eq!(
            columns(&ann, with(&scope(&[&project]), json!({ switch: true }))),
            json!({ "assay": "STRING", "RS": "BOOLEAN", "_accessRequirementIds": "INTEGER_LIST" })
        );
    }
}

#[test]
fn more_than_a_thousand_columns_come_in_pages() {
    let repo = Repo::start();
    let [ann] = repo.people(["ann"]);
    let (project, keys) = (project(&ann), Vec::from_iter((0..1_100).map(|number| format!("k{number:04}"))));
    for some in keys.chunks(100).rev() {
        annotate(&ann, &file(&ann, &project, ""), some.iter().map(|key| (key, json!(["LONG", ["1"]]))).collect());
    }
    let first = job(&ann, VIEW, scope(&[&project]));
    let second = job(&ann, VIEW, with(&scope(&[&project]), json!({ "nextPageToken": first["nextPageToken"] })));
    let all: Vec<_> = keys.iter().map(|key| json!({ "name": key, "columnType": "INTEGER" })).collect();
    assert_eq!((&first["results"], second), (&json!(all[..1_000]), json!({ "results": all[1_000..] })));
}
