//! Governance as OData shows it.

use serde_json::{Value, json};

use crate::harness::study::*;

fn example() -> Study {
    let study = Study::with_duo();
    study.file("german", sample("genomic", "Germany"));
    study.curator.bind(&study.project, DUO);
    study.file("american", sample("genomic", "USA"));
    study.file("unplaced", json!({ "assayType": text("genomic") }));
    study
}

#[test]
fn derived_values_filter_like_actual_ones() {
    let study = example();
    let having =
        |key: &str, value: &str| study.names(&format!("Annotations/any(a:a/Key eq '{key}' and a/Value eq '{value}')"));
    assert_eq!(having("patientLocation", "USA"), ["american"]);
    assert_eq!(having("jurisdiction", "HIPAA"), ["american"]);
    assert_eq!(having("GS", "true"), ["german"]);
    assert_eq!(having(IDS, "3"), ["german", "american"]);
    assert_eq!(study.names("AccessRequirements/any(r:r/ID eq 4)"), ["german"]);
    assert_eq!(study.names("AccessRequirements/any(r:r/Name eq 'Ethics')"), ["german", "american"]);
    assert_eq!(study.names("IsValid"), ["german", "american"]);
    assert_eq!(study.names("IsLocked"), ["unplaced"]);

    let counted =
        study.reader.odata.rows("Annotations?$apply=groupby((IsDerived),aggregate($count as Rows))&$orderby=IsDerived");
    let counted: Vec<_> = counted.iter().map(|row| json!([row["IsDerived"], row["Rows"]])).collect();
    assert_eq!(counted, [json!([false, 5]), json!([true, (26 + 4) + (28 + 3)])]);
    study.officer.change("accessRequirement/4", json!({ "name": "Renamed" }));
    assert_eq!(study.names("AccessRequirements/any(r:r/Name eq 'Renamed')"), ["german"]);
}

#[test]
fn an_entity_without_a_schema_is_neither_valid_nor_locked_and_has_a_row_for_each_value() {
    let study = Study::open();
    let file = study.file("a.txt", json!({ "sizes": typed("LONG", &["3", "1", "3"]) }));
    let row = study.reader.odata.read(&format!("Entities({})?$expand=Annotations($orderby=Position)", id(&file)));
    assert_eq!([&row["IsValid"], &row["IsLocked"]], [&Value::Null, &json!(false)]);
    let values: Vec<_> = row["Annotations"].as_array().unwrap().iter().map(|row| &row["Value"]).collect();
    assert_eq!(values, ["3", "1", "3"]);
    study.curator.annotate(&file, json!({}));
    assert!(study.reader.odata.rows("Annotations").is_empty());
}

#[test]
fn annotations_are_read_with_their_entity_and_written_by_nobody() {
    let study = example();
    let stranger = study.person("stranger").odata;
    for set in ["Annotations", "EntityAccessRequirements", "SchemaBindings"] {
        assert!(!study.reader.odata.rows(set).is_empty() && stranger.rows(set).is_empty(), "{set}");
    }
    assert_eq!(stranger.rows("AccessRequirements?$filter=ID gt 0").len(), 4);
    let row = json!({ "EntityID": id(&study.project), "Key": IDS, "Position": 0, "Type": "LONG", "Value": "1" });
    study.admin().odata.post("Annotations", row).expect(405);
}
