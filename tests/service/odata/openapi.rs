//! The OpenAPI document.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::harness::Server;
use crate::harness::demo::{RESULT, TASK};

fn references<'a>(value: &'a Value, found: &mut Vec<&'a str>) {
    found.extend(value["$ref"].as_str());
    let members = value.as_object().into_iter().flat_map(|object| object.values());
    members.chain(value.as_array().into_iter().flatten()).for_each(|inner| references(inner, found));
}

fn resolved<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    value["$ref"].as_str().map_or(value, |reference| document.pointer(&reference[1..]).unwrap())
}

#[test]
fn it_is_self_contained_and_declares_every_part_of_a_path() {
    let server = Server::empty();
    let admin = server.admin();
    let document = admin.read("openapi.json");
    assert_eq!(document["openapi"], "3.0.3");
    assert_eq!(document["servers"], json!([{ "url": admin.root.trim_end_matches('/') }]));
    let mut found = Vec::new();
    references(&document, &mut found);
    assert!(found.contains(&"#/components/schemas/Group"));
    assert_eq!(found.iter().find(|reference| document.pointer(&reference[1..]).is_none()), None);

    let mut ids = HashSet::new();
    for (template, item) in document["paths"].as_object().unwrap() {
        let slots: Vec<_> = template.split(['{', '}']).skip(1).step_by(2).collect();
        let parameters = item["parameters"].as_array().into_iter().flatten();
        let declared: Vec<_> =
            parameters.map(|parameter| resolved(&document, parameter)["name"].as_str().unwrap()).collect();
        assert_eq!(declared, slots, "{template}");
        for id in item.as_object().unwrap().values().filter_map(|operation| operation["operationId"].as_str()) {
            assert!(ids.insert(id), "{id} is used twice");
        }
    }
}

#[test]
fn it_lists_the_methods_and_the_properties_that_the_server_has() {
    let server = Server::demo();
    let admin = server.admin();
    let document = admin.read("openapi.json");
    let paths = document["paths"].as_object().unwrap();
    let scoring = ["/Groups", "/Questions", "/Rubrics", "/Dimension", "/Results", "/Answer", "/Scoring"];
    let described: Vec<_> = paths.iter().filter(|(path, _)| scoring.iter().any(|set| path.starts_with(set))).collect();
    assert!(described.len() > 50);
    for (template, item) in described {
        let url: String = template[1..]
            .split(['{', '}'])
            .enumerate()
            .map(|(at, piece)| if at % 2 == 1 { "1" } else { piece })
            .collect();
        let refusal = admin.request("OPTIONS", &url).send().expect(405);
        let allowed = refusal.header("allow").unwrap().to_lowercase();
        for method in ["get", "post", "put", "patch", "delete"].into_iter().filter(|method| item.get(method).is_some())
        {
            assert!(allowed.contains(method), "{method} {template}");
        }
        assert_eq!(item.get("post").is_some(), allowed.contains("post"), "{template}");
    }
    for (url, name) in [(RESULT, "Result"), (TASK, "ScoringTask")] {
        let properties = &document["components"]["schemas"][name]["properties"];
        for (name, value) in admin.read(url).as_object().unwrap().iter().filter(|(name, _)| !name.starts_with('@')) {
            match value {
                Value::Null => assert_eq!(properties[name]["nullable"], true, "{name}"),
                Value::String(_) => assert_eq!(properties[name]["type"], "string", "{name}"),
                _ => assert_eq!(properties[name]["type"], "integer", "{name}"),
            }
        }
    }
}
