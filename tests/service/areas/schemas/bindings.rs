use serde_json::{Value, json};

use crate::harness::study::*;

#[test]
fn the_nearest_binding_alone_is_in_force() {
    let study = Study::open();
    let (curator, project) = (&study.curator, &study.project);
    let folder = curator.folder(project, "inner");
    let file = curator.file(&curator.folder(&folder, "deeper"), "a.txt", "a");
    let binding = || study.reader.repo.get(&at(&file, "/schema/binding"));
    binding().expect(404);
    curator.repo.get(&at(&file, "/schema/validation")).expect(404);
    assert_eq!(study.derived(&file), json!({}));

    let info = curator.register("lab-outer-1.0.0", constant("outer", json!("o")));
    curator.register("lab-inner", constant("inner", json!("i")));
    let outer = curator.bind(project, "lab-outer-1.0.0");
    let expected = json!({
        "jsonSchemaVersionInfo": info,
        "objectId": id(project),
        "objectType": "entity",
        "createdOn": outer["createdOn"].as_str().unwrap(),
        "createdBy": curator.id.to_string(),
        "enableDerivedAnnotations": true,
        "automaticallyIncludeDerivedAnnotations": true,
    });
    assert_eq!([&outer, &binding().json()], [&expected; 2]);
    assert_eq!(study.derived(&file), json!({ "outer": text("o") }));

    curator.bind(&folder, "lab-inner");
    assert_eq!(binding().json()["objectId"], id(&folder));
    assert_eq!(study.derived(&file), json!({ "inner": text("i") }));
    curator.try_bind(&folder, "lab-inner", false).expect(200);
    assert_eq!(study.derived(&file), json!({}));

    curator.unbind(&file).expect(404);
    curator.unbind(&folder).expect(204);
    assert_eq!(study.derived(&file), json!({ "outer": text("o") }));
    curator.unbind(project).expect(204);
    binding().expect(404);
    assert_eq!(study.derived(&file), json!({}));
}

#[test]
fn what_moves_takes_the_binding_of_its_new_place() {
    let study = Study::open();
    let curator = &study.curator;
    study.govern("lab-here", constant("here", json!("h")));
    let (folder, other) = (curator.folder(&study.project, "box"), curator.project("Other"));
    let [plain, own] = ["plain", "own"].map(|name| curator.file(&folder, name, name));
    curator.bind(&own, "lab-here");
    curator.register("lab-there", constant("there", json!("t")));
    curator.bind(&other, "lab-there");
    curator.try_move(&folder, &other).expect(200);
    assert_eq!(study.derived(&plain), json!({ "there": text("t") }));
    assert_eq!(study.derived(&own), json!({ "here": text("h") }));
    curator.repo.delete(&at(&other, "")).expect(204);
    assert_eq!(study.admin().odata.rows("Annotations").len(), 1);
}

#[test]
fn the_switch_is_off_unless_either_of_its_names_sets_it() {
    let study = Study::open();
    study.curator.register("lab-needs", merged(constant("tag", json!("a")), json!({ "required": ["tag"] })));
    let file = study.file("a.txt", json!({}));
    let names = ["enableDerivedAnnotations", "automaticallyIncludeDerivedAnnotations"];
    for (switch, is_on) in [(json!({}), false), (json!({ names[0]: true }), true), (json!({ names[1]: true }), true)] {
        let body = merged(json!({ "entityId": study.project["id"], "schema$id": "lab-needs" }), switch);
        let binding = study.curator.repo.put(&at(&study.project, "/schema/binding"), body).expect(200).json();
        assert_eq!(names.map(|name| binding[name].as_bool()), [Some(is_on); 2]);
        assert_eq!(study.validation(&file)["isValid"], is_on);
        assert_eq!(study.derived(&file), if is_on { json!({ "tag": text("a") }) } else { json!({}) });
    }
}

#[test]
fn binding_takes_permission_and_a_registered_schema() {
    let study = Study::open();
    let (project, stranger, editor) = (&study.project, study.person("stranger"), study.person("editor"));
    study.govern("lab-a", json!({}));
    study.curator.grant_on_entity(project, editor.id, &["READ", "UPDATE"]);
    study.reader.try_bind(project, "lab-a", true).expect(403);
    editor.bind(project, "lab-a");
    editor.unbind(project).expect(403);
    for path in ["/schema/binding", "/schema/validation", "/derivedKeys", "/json", "/accessRequirement"] {
        study.reader.repo.get(&at(project, path)).expect(200);
        stranger.repo.get(&at(project, path)).expect(403);
        stranger.repo.get(&format!("entity/syn987654{path}")).expect(404);
    }
    editor.try_bind(project, "lab-missing", true).expect(404);
    for change in [
        json!({ "schema$id": Value::Null }),
        json!({ "entityId": "syn987654" }),
        json!({ "enableDerivedAnnotations": "perhaps" }),
    ] {
        let body = merged(json!({ "entityId": project["id"], "schema$id": "lab-a" }), change);
        editor.repo.put(&at(project, "/schema/binding"), body).expect(400);
    }
}
