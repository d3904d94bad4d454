//! The Data Use Ontology example in `fixtures/duo`.

use serde_json::{Value, json};

use crate::harness::study::*;

const TERMS_OF_DUO: &str = "NRES HMB DS POA RS NMDS GSO NPUNCU PUB COL IRB GS MOR TS US PS IS RTN GRU CC NPOA NPU NCU";

/// What every valid file of the project derives, and then `more`.
fn expected(more: Value) -> Value {
    let flag = |key: &str| typed("BOOLEAN", &[&["RS", "IRB", "MOR"].contains(&key).to_string()]);
    let flags = TERMS_OF_DUO.split(' ').map(|key| (key, flag(key))).collect();
    let constants = json!({
        "RS_research_type": text("cancer"),
        "MOR_date": text("2022-05-20"),
        IDS: typed("LONG", &["1", "2", "3"]),
    });
    merged(merged(flags, constants), more)
}

fn german() -> Value {
    let ids = typed("LONG", &["1", "2", "3", "4"]);
    expected(json!({ "GS": typed("BOOLEAN", &["true"]), "GS_location": text("Germany"), IDS: ids }))
}

fn bound() -> Study {
    let study = Study::with_duo();
    study.curator.bind(&study.project, DUO);
    study
}

#[test]
fn two_annotations_yield_all_the_others() {
    let study = bound();
    let american =
        json!({ "sourceGeography": text("US"), "jurisdiction": text("HIPAA"), "dataLabel": text("De-identified") });
    for (assay, location, derived, count, requirements) in [
        ("genomic", "Germany", german(), 27, &[1, 2, 3, 4][..]),
        ("genomic", "USA", expected(american), 29, &[1, 2, 3]),
        ("clinical", "Germany", expected(json!({})), 26, &[1, 2, 3]),
    ] {
        let file = study.file(&format!("{location}.{assay}"), sample(assay, location));
        assert_eq!(derived.as_object().unwrap().len(), count);
        assert_eq!(study.derived(&file), derived);
        assert_eq!(study.requirements(&file), requirements);
        assert_eq!(study.validation(&file)["isValid"], true);
    }
}

#[test]
fn correcting_the_location_changes_who_may_download_at_once() {
    let study = bound();
    let (file, reader) = (study.file("USGenomic.data", sample("genomic", "USA")), &study.reader);
    reader.accept(&[1, 2]);
    refused(reader.download(&file), 403, &["Moratorium"]);
    reader.accept(&[3]);
    assert_eq!(reader.download(&file).expect(200).text(), "USGenomic.data");

    study.curator.annotate(&file, sample("genomic", "Germany"));
    refused(reader.download(&file), 403, &["Germany"]);
    assert_eq!(study.derived(&file), german());
    assert_eq!(reader.restriction(&file), json!(["CONTROLLED_BY_ACT", true]));
    study.officer.try_approve(4, reader).expect(201);
    reader.download(&file).expect(200);
}

#[test]
fn a_missing_location_or_a_contradiction_derives_nothing_and_locks() {
    let study = bound();
    study.reader.accept(&[1, 2, 3]);
    study.officer.try_approve(4, &study.reader).expect(201);
    let contradicted = merged(sample("genomic", "Germany"), json!({ "GS": typed("BOOLEAN", &["false"]) }));
    for (name, annotations) in [("nowhere", json!({ "assayType": text("genomic") })), ("contrary", contradicted)] {
        let file = study.file(name, annotations);
        assert_eq!(study.validation(&file)["isValid"], false);
        assert_eq!(study.derived(&file), json!({}));
        assert_eq!(study.requirements(&file), [LOCK]);
        study.reader.download(&file).expect(403);
    }
}
