use serde_json::json;

use crate::harness::study::*;

#[test]
fn an_invalid_file_is_locked_until_it_is_corrected() {
    let study = Study::open();
    let reader = &study.reader;
    let derived = study.require("Derived", TERMS, by_annotations());
    let listed = study.require("Listed", TERMS, subjects(&[&study.project]));
    reader.accept(&[derived, listed]);
    study.govern("lab-a", merged(demanding(&[derived]), json!({ "required": ["site"] })));
    let folder = study.curator.folder(&study.project, "box");
    let file = study.curator.file(&folder, "a.txt", "a");

    refused(reader.download(&file), 403, &["Invalid Annotations Lock"]);
    assert_eq!(study.requirements(&file), [LOCK, listed]);
    assert_eq!(reader.restriction(&file), json!(["CONTROLLED_BY_ACT", true]));
    assert_eq!(study.names("IsValid eq false"), ["Study", "box", "a.txt"]);
    assert_eq!(study.names("IsLocked"), ["a.txt"]);
    for exempt in [&study.curator, &study.admin()] {
        exempt.download(&file).expect(200);
    }

    study.curator.annotate(&file, json!({ "site": text("north") }));
    reader.download(&file).expect(200);
    assert_eq!(study.requirements(&file), [derived, listed]);
    assert!(study.names("IsLocked").is_empty());
}

#[test]
fn a_lock_takes_derivation_and_the_reserved_key_somewhere_in_the_schema() {
    let study = Study::open();
    let file = study.file("a.txt", json!({}));
    study.govern("lab-harmless", json!({ "required": ["site"], "description": IDS }));
    assert_eq!(study.requirements(&file), NONE);

    study.curator.register("lab-part", json!({ "definitions": { "unused": demanding(&[1]) } }));
    study.curator.register("lab-strict", json!({ "required": ["site"], "allOf": [{ "$ref": "lab-part" }] }));
    study.curator.try_bind(&study.project, "lab-strict", false).expect(200);
    study.reader.download(&file).expect(200);
    study.curator.bind(&study.project, "lab-strict");
    study.reader.download(&file).expect(403);
    assert_eq!(study.requirements(&file), [LOCK]);
}

#[test]
fn a_derived_id_must_be_that_of_a_requirement_defined_by_annotations() {
    let study = Study::open();
    let (file, other) = (study.file("a.txt", json!({})), study.curator.project("Other"));
    study.require("First", TERMS, by_annotations());
    study.govern("lab-a", demanding(&[1, 2]));
    let state = || (study.names("IsLocked and IsValid").len(), study.requirements(&file).contains(&LOCK));
    assert_eq!(state(), (1, true));
    study.require("Second", TERMS, by_annotations());
    assert_eq!(state(), (0, false));
    study.reader.accept(&[1, 2]);
    study.reader.download(&file).expect(200);

    let listing = merged(subjects(&[&other]), json!({ "subjectsDefinedByAnnotations": false }));
    study.officer.change("accessRequirement/2", listing);
    assert_eq!(state(), (1, true));
    study.officer.change("accessRequirement/2", merged(subjects(&[]), by_annotations()));
    assert_eq!(state(), (0, false));
    study.officer.repo.delete("accessRequirement/2").expect(204);
    assert_eq!(state(), (1, true));
    study.reader.download(&file).expect(403);
}

#[test]
fn an_id_that_is_no_requirements_number_locks_too() {
    let study = Study::open();
    study.require("First", TERMS, by_annotations());
    study.reader.accept(&[1]);
    for (number, ids) in [json!([0]), json!(["first"]), json!([1.5]), json!([1, -1])].into_iter().enumerate() {
        let (name, file) = (format!("lab-s{number}"), study.file(&format!("f{number}"), json!({})));
        study.curator.register(&name, constant(IDS, ids));
        study.curator.bind(&file, &name);
        assert_eq!(study.requirements(&file), [LOCK], "{name}");
    }
}

#[test]
fn the_lock_cannot_be_approved_edited_or_deleted() {
    let study = Study::open();
    let lock = study.reader.repo.read("accessRequirement/0");
    let known =
        json!({ "id": 0, "name": "Invalid Annotations Lock", "concreteType": concrete("LockAccessRequirement") });
    assert_eq!(merged(lock.clone(), known), lock);
    for person in [&study.officer, &study.admin()] {
        person.try_approve(LOCK, &study.reader).expect(400);
        person.repo.put("accessRequirement/0", lock.clone()).expect(400);
        person.repo.delete("accessRequirement/0").expect(400);
    }
    study.reader.try_approve(LOCK, &study.reader).expect(400);
}
