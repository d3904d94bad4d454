use super::*;
use crate::areas::schemas::json_schema::references;

const MAIN: &str = "some.project-main-1.3";
const ALWAYS_FALSE: &str = "NRES HMB DS POA NMDS GSO NPUNCU PUB COL TS US PS IS RTN GRU CC NPOA NPU NCU";

fn documents() -> BTreeMap<String, Json> {
    let texts = [
        include_str!("../../../../../fixtures/duo/file-entity.json"),
        include_str!("../../../../../fixtures/duo/duo.json"),
        include_str!("../../../../../fixtures/duo/main.json"),
    ];
    let schemas = texts.into_iter().map(|text| serde_json::from_str::<Json>(text).unwrap());
    schemas.map(|schema| (schema["$id"].as_str().unwrap().to_owned(), schema)).collect()
}

fn duo() -> Compiled {
    compile(MAIN, &documents()).unwrap()
}

fn file(assay: &str, location: &str) -> Json {
    json!({
        "id": "syn3",
        "name": "sample.data",
        "parentId": "syn2",
        "createdOn": "2024-01-02T03:04:05.678Z",
        "createdBy": "7",
        "versionNumber": 1,
        "concreteType": "org.sagebionetworks.repo.model.FileEntity",
        "assayType": assay,
        "patientLocation": location,
    })
}

#[track_caller]
fn assert_derives(file: Json, count: usize, particular: Json) {
    let mut expected = json!({
        "RS": ["true"], "IRB": ["true"], "MOR": ["true"], "GS": ["false"],
        "RS_research_type": ["cancer"], "MOR_date": ["2022-05-20"], "_accessRequirementIds": ["1", "2", "3"],
    });
    let keys = expected.as_object_mut().unwrap();
    keys.extend(ALWAYS_FALSE.split(' ').map(|key| (key.to_owned(), json!(["false"]))));
    keys.extend(particular.as_object().unwrap().clone());
    let derived = derived(&duo(), file);
    assert_eq!(derived, expected);
    assert_eq!(derived.as_object().unwrap().len(), count);
    assert!(derived.as_object().unwrap().keys().is_sorted());
}

#[test]
fn the_main_schema_refers_to_the_other_two_and_guards() {
    let expected = ["ebispot.duo-duo-1.0.1", "org.sagebionetworks-repo.model.FileEntity-1.0.0"];
    assert_eq!(references(&documents()[MAIN]).unwrap(), expected);
    assert!(duo().guards());
}

#[test]
fn a_german_genomic_file_derives_27_keys() {
    let german = json!({ "GS": ["true"], "GS_location": ["Germany"], "_accessRequirementIds": ["1", "2", "3", "4"] });
    assert_derives(file("genomic", "Germany"), 27, german);
}

#[test]
fn a_us_genomic_file_derives_29_keys() {
    let us = json!({ "sourceGeography": ["US"], "jurisdiction": ["HIPAA"], "dataLabel": ["De-identified"] });
    assert_derives(file("genomic", "USA"), 29, us);
}

#[test]
fn a_german_clinical_file_derives_26_keys() {
    assert_derives(file("clinical", "Germany"), 26, json!({}));
}

#[test]
fn a_file_without_a_location_is_invalid() {
    let mut file = file("genomic", "Germany");
    file.as_object_mut().unwrap().remove("patientLocation");
    assert_eq!(fault(&duo(), file)["allValidationMessages"], json!(["#: \"patientLocation\" is a required property"]));
}

#[test]
fn a_german_genomic_file_cannot_deny_its_geographical_restriction() {
    let mut file = file("genomic", "Germany");
    file["GS"] = false.into();
    let exception = &fault(&duo(), file)["validationException"];
    assert_eq!(exception["pointerToViolation"], "#/GS");
    assert_eq!(exception["schemaLocation"], format!("{MAIN}#/allOf/2/then/properties/GS/const"));
}
