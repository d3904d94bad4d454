use serde_json::{Value, json};

use crate::harness::study::*;

#[test]
fn anyone_reads_a_requirement_and_only_compliance_writes_one() {
    let study = Study::open();
    let (officer, curator) = (&study.officer, &study.curator);
    let body = requirement_body("Terms", TERMS, subjects(&[&study.project]));
    curator.repo.post("accessRequirement", body.clone()).expect(403);
    let made = officer.create("accessRequirement", body.clone());
    let stamps = json!({
        "id": 1,
        "etag": made["etag"].as_str().unwrap(),
        "versionNumber": 1,
        "subjectsDefinedByAnnotations": false,
        "createdOn": made["createdOn"].as_str().unwrap(),
        "modifiedOn": made["createdOn"],
        "createdBy": officer.id.to_string(),
        "modifiedBy": officer.id.to_string(),
    });
    assert_eq!(made, merged(body, stamps));
    assert_eq!(study.server.anonymous().on("rest").read("repo/v1/accessRequirement/1"), made);

    let path = "accessRequirement/1";
    curator.repo.put(path, made.clone()).expect(403);
    curator.repo.delete(path).expect(403);
    let renamed = study.admin().change(path, json!({ "name": "New terms" }));
    assert_eq!([&renamed["name"], &renamed["versionNumber"]], [&json!("New terms"), &json!(2)]);
    officer.repo.put(path, made).expect(412);
    for fixed in [json!({ "id": 2 }), json!({ "concreteType": concrete(MANAGED) })] {
        officer.repo.put(path, merged(renamed.clone(), fixed)).expect(400);
    }
    study.reader.accept(&[1]);
    officer.repo.delete(path).expect(204);
    officer.repo.get(path).expect(404);
    assert_eq!(study.requirements(&study.project), NONE);
    assert_eq!(study.require("Next", TERMS, by_annotations()), 2, "a schema may still name the old id");
}

#[test]
fn a_requirement_is_checked_before_it_is_kept() {
    let study = Study::open();
    let body = requirement_body(&"n".repeat(50), SELF_SIGN, subjects(&[&study.project]));
    let post = |change: Value| study.officer.repo.post("accessRequirement", merged(body.clone(), change));
    for change in [
        json!({ "name": "n".repeat(51) }),
        json!({ "accessType": "UPDATE" }),
        json!({ "concreteType": null }),
        json!({ "concreteType": concrete("LockAccessRequirement") }),
        json!({ "subjectIds": null }),
        json!({ "subjectIds": [{ "id": study.project["id"], "type": "TEAM" }] }),
        json!({ "subjectIds": [{ "type": "ENTITY" }] }),
        by_annotations(),
    ] {
        assert_eq!(post(change.clone()).status, 400, "{change}");
    }
    post(subjects(&[&json!({ "id": "syn987654" })])).expect(404);
    assert_eq!(post(subjects(&[&study.project, &study.project])).expect(201).json()["id"], 1);
    post(json!({})).expect(409);
    post(json!({ "name": "Other", "subjectIds": [], "subjectsDefinedByAnnotations": true })).expect(201);
}

#[test]
fn a_requirement_covers_all_beneath_its_subjects_as_they_change() {
    let study = Study::open();
    let (curator, reader) = (&study.curator, &study.reader);
    let folder = curator.folder(&study.project, "closed");
    let inside = curator.file(&curator.folder(&folder, "deeper"), "inside", "inside");
    let outside = study.file("outside", json!({}));
    study.require("Terms", TERMS, subjects(&[&folder, &inside]));
    assert_eq!([study.requirements(&inside), study.requirements(&outside)], [vec![1], vec![]]);
    assert_eq!([&inside, &outside].map(|file| reader.download(file).status), [403, 200]);
    assert_eq!(reader.repo.read(&at(&inside, "")), inside);
    assert_eq!(study.requirements(&curator.file(&folder, "later", "later")), [1]);

    study.officer.change("accessRequirement/1", subjects(&[&outside]));
    assert_eq!([study.requirements(&inside), study.requirements(&outside)], [vec![], vec![1]]);
    assert_eq!([&inside, &outside].map(|file| reader.download(file).status), [200, 403]);
    curator.repo.delete(&at(&outside, "")).expect(204);
    assert_eq!(reader.repo.read("accessRequirement/1")["subjectIds"], json!([]));
}

#[test]
fn what_a_folder_derives_covers_its_files_and_is_never_listed() {
    let study = Study::open();
    let curator = &study.curator;
    study.require("Embargo", TERMS, by_annotations());
    let is_embargoed = json!({ "required": ["embargo"] });
    study.govern("lab-a", json!({ "if": is_embargoed, "then": demanding(&[1]) }));
    let folder = curator.folder(&study.project, "box");
    let file = curator.file(&folder, "a.txt", "a");
    study.reader.download(&file).expect(200);
    curator.annotate(&folder, json!({ "embargo": text("yes") }));
    study.reader.download(&file).expect(403);
    assert_eq!(study.requirements(&file), [1]);
    let listed = curator.repo.read("accessRequirement/1")["subjectIds"].take();
    assert!(listed.is_null() || listed == json!([]), "{listed}");
}

#[test]
fn users_accept_terms_for_themselves_and_compliance_approves_the_rest() {
    let study = Study::open();
    let (reader, officer, stranger) = (&study.reader, &study.officer, study.person("stranger"));
    let file = study.file("a.txt", json!({}));
    assert_eq!(reader.restriction(&file), json!(["OPEN", false]));
    let [signed, terms] = [SELF_SIGN, TERMS].map(|kind| study.require(kind, kind, subjects(&[&file])));
    assert_eq!(reader.restriction(&file), json!(["RESTRICTED_BY_TERMS_OF_USE", true]));
    study.curator.try_approve(signed, reader).expect(403);
    reader.try_approve(987_654, reader).expect(404);
    let approval = reader.try_approve(signed, reader).expect(201).json();
    let expected = json!({ "requirementId": signed, "accessorId": reader.id.to_string(), "state": "APPROVED" });
    assert_eq!(merged(approval.clone(), expected), approval);
    assert_eq!(id(&reader.try_approve(signed, reader).expect(201).json()), id(&approval));
    reader.download(&file).expect(403);
    reader.accept(&[terms]);
    assert_eq!(reader.restriction(&file), json!(["RESTRICTED_BY_TERMS_OF_USE", false]));
    reader.download(&file).expect(200);

    let managed = study.require("Ethics", MANAGED, subjects(&[&study.project]));
    assert_eq!(reader.restriction(&file), json!(["CONTROLLED_BY_ACT", true]));
    reader.try_approve(managed, reader).expect(403);
    officer.repo.post("accessApproval", json!({ "requirementId": managed, "accessorId": 987_654 })).expect(404);
    for accessor in [reader, &stranger] {
        officer.try_approve(managed, accessor).expect(201);
    }
    reader.download(&file).expect(200);
    stranger.accept(&[signed, terms]);
    refused(stranger.download(&file), 403, &["DOWNLOAD"]);

    let revoke = format!("accessApproval?requirementId={managed}&accessorId={}", reader.id);
    study.curator.repo.delete(&revoke).expect(403);
    officer.repo.delete(&revoke).expect(204);
    reader.download(&file).expect(403);
}

#[test]
fn only_a_files_creator_and_an_admin_are_exempt() {
    let study = Study::open();
    study.curator.grant_on_entity(&study.project, study.officer.id, &["READ", "DOWNLOAD"]);
    let provider = study.person("provider");
    study.curator.grant_on_entity(&study.project, provider.id, &["READ", "CREATE", "DOWNLOAD"]);
    let file = provider.file(&study.project, "a.txt", "a");
    study.require("Ethics", MANAGED, subjects(&[&study.project]));
    for (person, is_held) in
        [(&provider, false), (&study.admin(), false), (&study.curator, true), (&study.officer, true)]
    {
        assert_eq!(person.download(&file).status, if is_held { 403 } else { 200 }, "{}", person.name);
        assert_eq!(person.restriction(&file), json!(["CONTROLLED_BY_ACT", is_held]));
    }
    let ask = |kind: &str| json!({ "objectId": file["id"], "restrictableObjectType": kind });
    provider.repo.post("restrictionInformation", ask("TEAM")).expect(400);
}

#[test]
fn an_approval_of_terms_that_have_changed_since_is_refused() {
    let study = Study::open();
    let requirement = study.require("Terms", TERMS, subjects(&[&study.project]));
    study.officer.change(&format!("accessRequirement/{requirement}"), json!({ "termsOfUse": "Share nothing." }));
    for approver in [&study.reader, &study.officer] {
        let approve = |version: Value| {
            let body =
                json!({ "requirementId": requirement, "accessorId": approver.id, "requirementVersion": version });
            approver.repo.post("accessApproval", body)
        };
        let own = format!("AccessApprovals?$filter=AccessorID eq {}", approver.id);
        assert!(approve(json!(1)).expect(409).text().contains("at version 2, not 1"));
        approve(json!("first")).expect(400);
        assert_eq!(approver.odata.rows(&own).len(), 0);
        approve(json!(2)).expect(201);
        assert_eq!(approver.odata.rows(&own).len(), 1);
    }
}
