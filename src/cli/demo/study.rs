//! A study whose files take their terms of use from the Data Use Ontology, by a bound schema.

use serde_json::{Value as Json, json};

use super::script::{Script, id};
use super::{ADMIN, COMPLIANCE};
use crate::areas::people::users::SIGNED_IN;
use crate::areas::shapes::concrete_type;
use crate::cli::Result;

/// Each comes after those that it refers to, and the last is the one bound.
const SCHEMAS: [&str; 3] = [
    include_str!("../../../fixtures/duo/file-entity.json"),
    include_str!("../../../fixtures/duo/duo.json"),
    include_str!("../../../fixtures/duo/main.json"),
];

/// The schema knows these as 1 to 4, so they must be the tenant's first.
const REQUIREMENTS: [(&str, &str, &str); 4] = [
    ("Cancer Research Requirement", "SelfSignAccessRequirement", "I will use these data only for research on cancer."),
    ("Ethics Approval Required", "ManagedACTAccessRequirement", "An ethics committee must have approved your study."),
    ("Publication Moratorium", "TermsOfUseAccessRequirement", "I will publish no results until the moratorium ends."),
    ("Germany Geographical Restriction", "ManagedACTAccessRequirement", "These data may be used only within Germany."),
];

const FILES: [(&str, &str); 2] = [("GermanGenomic.data", "Germany"), ("USGenomic.data", "USA")];

pub(super) fn stage(script: &Script) -> Result {
    for (name, type_name, description) in REQUIREMENTS {
        let requirement = json!({
            "name": name,
            "description": description,
            "concreteType": concrete_type(type_name),
            "accessType": "DOWNLOAD",
            "subjectsDefinedByAnnotations": true,
        });
        script.call(COMPLIANCE, "POST /repo/v1/accessRequirement", &requirement)?;
    }
    let schemas = SCHEMAS.iter().map(|text| register(script, text)).collect::<Result<Vec<_>>>()?;

    let project = script.add_entity(ADMIN, "Project", json!({ "name": "Cancer Study" }))?;
    let path = format!("/repo/v1/entity/{}", id(&project));
    script.grant(ADMIN, [&format!("{path}/acl"); 2], &SIGNED_IN.into(), &["READ", "DOWNLOAD"])?;
    let binding = json!({ "entityId": project["id"], "schema$id": schemas.last(), "enableDerivedAnnotations": true });
    script.call(ADMIN, &format!("PUT {path}/schema/binding"), &binding)?;
    FILES.iter().try_for_each(|(name, location)| add_sample(script, &project, name, location))
}

/// Returns its `$id`.
fn register(script: &Script, text: &str) -> Result<String> {
    let schema: Json = serde_json::from_str(text)?;
    let id = schema["$id"].as_str().ok_or("a schema has an $id")?;
    script.call(ADMIN, "POST /repo/v1/schema/organization", &json!({ "organizationName": id.split('-').next() }))?;
    script.call(ADMIN, "POST /repo/v1/schema/type/create/async/start", &json!({ "schema": schema }))?;
    Ok(id.to_owned())
}

fn add_sample(script: &Script, project: &Json, name: &str, location: &str) -> Result {
    let file = script.add_file(ADMIN, project, name, "text/plain", &format!("Made-up sample, {location}: GATTACA"))?;
    let text = |value: &str| json!({ "type": "STRING", "value": [value] });
    let annotations = json!({
        "id": file["id"],
        "etag": file["etag"],
        "annotations": { "assayType": text("genomic"), "patientLocation": text(location) },
    });
    script.call(ADMIN, &format!("PUT /repo/v1/entity/{}/annotations2", id(&file)), &annotations).map(drop)
}
