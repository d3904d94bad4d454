//! The world's schemas, annotations and access requirements. They lie on folders that nothing is submitted from.

use serde_json::json;

use super::model::WORD;
use super::world::World;

impl World {
    pub(super) fn stage_schema(&self) {
        self.make("schema/organization", json!({ "organizationName": WORD }));
        let schema = json!({ "$id": format!("{WORD}-nest"), "properties": { "bird": { "default": WORD } } });
        self.owner.post("repo/v1/schema/type/create/async/start", json!({ "schema": schema })).expect(201);
    }

    /// With one actual annotation and one derived.
    pub(super) fn annotated_folder(&self, project: i64, name: &str, eggs: i64) -> i64 {
        let folder = self.entity("Folder", name, json!({ "parentId": project }));
        let annotations = json!({ "annotations": { "eggs": { "type": "LONG", "value": [eggs] } } });
        self.revise(&format!("entity/{folder}/annotations2"), annotations);
        let binding = json!({ "schema$id": format!("{WORD}-nest"), "enableDerivedAnnotations": true });
        self.owner.put(&format!("repo/v1/entity/{folder}/schema/binding"), binding).expect(200);
        folder
    }

    /// Also listed by a requirement, for which every viewer is approved.
    pub(super) fn governed_folder(&self, project: i64, name: &str, eggs: i64) -> i64 {
        let (folder, admin) = (self.annotated_folder(project, name, eggs), self.server.admin().on("rest"));
        let requirement = json!({
            "name": format!("{WORD} {folder}"),
            "concreteType": "org.sagebionetworks.repo.model.ManagedACTAccessRequirement",
            "subjectIds": [{ "id": folder, "type": "ENTITY" }],
        });
        let requirement = admin.post("repo/v1/accessRequirement", requirement).expect(201).json();
        for viewer in self.viewers() {
            admin
                .post("repo/v1/accessApproval", json!({ "requirementId": requirement["id"], "accessorId": viewer }))
                .expect(201);
        }
        folder
    }
}
