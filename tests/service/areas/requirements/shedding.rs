//! Those who provide data cannot free it from its restrictions.

use serde_json::{Value, json};

use crate::harness::study::*;

/// The project is bound to `lab-strict`, which takes requirement 1 from the newest `lab-part`.
/// The file is in the folder, and is invalid.
fn restricted() -> (Study, Value, Value) {
    let study = Study::open();
    study.require("Ethics", MANAGED, by_annotations());
    study.curator.register("lab-loose", json!({}));
    study.curator.register("lab-part-1.0.0", demanding(&[1]));
    study.govern("lab-strict", json!({ "required": ["site"], "allOf": [{ "$ref": "lab-part" }] }));
    let folder = study.curator.folder(&study.project, "box");
    let file = study.curator.file(&folder, "a.txt", "a");
    (study, folder, file)
}

#[test]
fn only_compliance_changes_removes_or_shadows_a_restricting_binding() {
    let (study, folder, file) = restricted();
    let (curator, officer, project) = (&study.curator, &study.officer, &study.project);
    for entity in [project, &folder, &file] {
        refused(curator.try_bind(entity, "lab-loose", true), 403, &["compliance"]);
        curator.try_bind(entity, "lab-strict", false).expect(403);
    }
    curator.unbind(project).expect(403);
    assert_eq!(study.requirements(&file), [LOCK]);

    officer.bind(&folder, "lab-loose");
    study.reader.download(&file).expect(200);
    curator.bind(&file, "lab-loose");
    officer.unbind(project).expect(204);
    curator.bind(project, "lab-strict");
    study.admin().try_bind(project, "lab-strict", false).expect(200);
    curator.unbind(project).expect(204);
}

#[test]
fn only_compliance_moves_an_entity_out_from_under_a_restricting_binding() {
    let (study, folder, file) = restricted();
    let (curator, other) = (&study.curator, study.curator.project("Other"));
    let free = curator.folder(&study.project, "free");
    study.officer.bind(&free, "lab-loose");
    for entity in [&file, &folder] {
        for place in [&other, &free] {
            refused(curator.try_move(entity, place), 403, &["compliance"]);
        }
    }
    curator.try_move(&file, &study.project).expect(200);
    curator.try_move(curator.work(), &folder).expect(200);
    curator.try_move(&free, &other).expect(200);
    study.officer.try_move(&file, &other).expect(200);
    assert_eq!(study.requirements(&file), NONE);
}

#[test]
fn only_compliance_moves_in_a_binding_that_would_shadow_a_restricting_one() {
    let (study, folder, _) = restricted();
    let (curator, other) = (&study.curator, study.curator.project("Other"));
    let [outer, plain] = ["outer", "plain"].map(|name| curator.folder(&other, name));
    let inner = curator.folder(&outer, "inner");
    curator.bind(&inner, "lab-loose");
    for entity in [&inner, &outer] {
        refused(curator.try_move(entity, &study.project), 403, &["shadow"]);
    }
    curator.try_move(&plain, &study.project).expect(200);
    study.admin().try_move(&outer, &study.project).expect(200);
    curator.try_move(&inner, &folder).expect(200);
}

#[test]
fn only_compliance_registers_a_version_that_a_restricting_binding_would_pick_up() {
    let (study, _, file) = restricted();
    let curator = &study.curator;
    for name in ["lab-strict", "lab-strict-2.0.0", "lab-part", "lab-part-1.0.1"] {
        refused(curator.try_register(name, json!({})), 403, &["compliance"]);
    }
    curator.register("lab-loose", json!({ "title": "Unrelated" }));
    study.officer.register("lab-strict-2.0.0", json!({ "allOf": [{ "$ref": "lab-part-1.0.0" }] }));
    assert_eq!(study.requirements(&file), [1]);
    curator.register("lab-part-1.0.1", json!({}));
    study.officer.bind(&study.project, "lab-strict-2.0.0");
    curator.register("lab-strict", json!({}));
    assert_eq!(study.requirements(&file), [1]);
}

#[test]
fn only_compliance_moves_an_entity_out_of_a_container_with_a_requirement() {
    let study = Study::open();
    let (curator, project) = (&study.curator, &study.project);
    let closed = curator.folder(project, "closed");
    let inner = curator.folder(&closed, "inner");
    let file = curator.file(&inner, "a.txt", "a");
    study.require("Ethics", MANAGED, subjects(&[&closed]));
    for entity in [&file, &inner] {
        refused(curator.try_move(entity, project), 403, &["compliance"]);
    }
    curator.try_move(&file, &closed).expect(200);
    curator.try_move(&closed, &curator.folder(project, "shelf")).expect(200);
    assert_eq!(study.requirements(&file), [1]);
    study.officer.try_move(&file, project).expect(200);
    assert_eq!(study.requirements(&file), NONE);
}

#[test]
fn compliance_needs_no_access_list_entry_but_gains_no_bytes_by_it() {
    let (study, _, file) = restricted();
    let officer = &study.officer;
    for path in ["/schema/binding", "/accessRequirement"] {
        officer.repo.get(&at(&file, path)).expect(200);
    }
    officer.try_approve(1, officer).expect(201);
    refused(officer.download(&file), 403, &["DOWNLOAD"]);
    officer.try_move(&file, &officer.project("Mine")).expect(403);
    let renamed = merged(file.clone(), json!({ "name": "b.txt" }));
    officer.repo.put(&at(&file, ""), renamed).expect(403);
    officer.unbind(&study.project).expect(204);
    officer.repo.get(&at(&file, "")).expect(403);
}
