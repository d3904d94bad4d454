//! A project with a curator, a reader and a compliance officer, and short ways to govern it.

use serde_json::{Value, json};

pub use super::contest::{Person, concrete, id, merged, refused};
use super::{Reply, Server};

pub const SELF_SIGN: &str = "SelfSignAccessRequirement";
pub const TERMS: &str = "TermsOfUseAccessRequirement";
pub const MANAGED: &str = "ManagedACTAccessRequirement";
pub const IDS: &str = "_accessRequirementIds";
pub const LOCK: i64 = 0;
pub const NONE: [i64; 0] = [];
pub const DUO: &str = "some.project-main-1.3";

/// An address below an entity. `rest` is empty or starts with a slash.
pub fn at(entity: &Value, rest: &str) -> String {
    format!("entity/syn{}{rest}", id(entity))
}

pub fn typed(kind: &str, values: &[&str]) -> Value {
    json!({ "type": kind, "value": values })
}

pub fn text(value: &str) -> Value {
    typed("STRING", &[value])
}

pub fn sample(assay: &str, location: &str) -> Value {
    json!({ "assayType": text(assay), "patientLocation": text(location) })
}

/// A schema that derives `key` for everything.
pub fn constant(key: &str, value: Value) -> Value {
    json!({ "properties": { key: { "const": value } } })
}

/// A schema that puts everything under these requirements.
pub fn demanding(requirements: &[i64]) -> Value {
    let each: Value = requirements.iter().map(|id| json!({ "contains": { "const": id } })).collect();
    json!({ "properties": { IDS: { "type": "array", "allOf": each } } })
}

pub fn requirement_body(name: &str, kind: &str, fields: Value) -> Value {
    merged(json!({ "name": name, "concreteType": concrete(kind), "accessType": "DOWNLOAD" }), fields)
}

pub fn subjects(entities: &[&Value]) -> Value {
    let listed: Value = entities.iter().map(|entity| json!({ "id": entity["id"], "type": "ENTITY" })).collect();
    json!({ "subjectIds": listed })
}

pub fn by_annotations() -> Value {
    json!({ "subjectsDefinedByAnnotations": true })
}

impl Person {
    pub fn organization(&self, name: &str) -> Value {
        self.create("schema/organization", json!({ "organizationName": name }))
    }

    pub fn try_register(&self, name: &str, schema: Value) -> Reply {
        self.repo.post("schema/type/create/async/start", json!({ "schema": merged(schema, json!({ "$id": name })) }))
    }

    /// The VersionInfo that a registration led to.
    #[track_caller]
    pub fn registered(&self, start: Reply) -> Value {
        let token = start.expect(201).json()["token"].as_str().unwrap().to_owned();
        self.repo.read(&format!("schema/type/create/async/get/{token}"))["newVersionInfo"].take()
    }

    #[track_caller]
    pub fn register(&self, name: &str, schema: Value) -> Value {
        self.registered(self.try_register(name, schema))
    }

    pub fn try_bind(&self, entity: &Value, schema: &str, derives: bool) -> Reply {
        let body = json!({ "entityId": entity["id"], "schema$id": schema, "enableDerivedAnnotations": derives });
        self.repo.put(&at(entity, "/schema/binding"), body)
    }

    /// With derivation on.
    #[track_caller]
    pub fn bind(&self, entity: &Value, schema: &str) -> Value {
        self.try_bind(entity, schema, true).expect(200).json()
    }

    pub fn unbind(&self, entity: &Value) -> Reply {
        self.repo.delete(&at(entity, "/schema/binding"))
    }

    #[track_caller]
    pub fn folder(&self, parent: &Value, name: &str) -> Value {
        self.create("entity", json!({ "concreteType": concrete("Folder"), "name": name, "parentId": parent["id"] }))
    }

    pub fn try_move(&self, entity: &Value, parent: &Value) -> Reply {
        self.repo.put(&at(entity, ""), merged(self.repo.read(&at(entity, "")), json!({ "parentId": parent["id"] })))
    }

    #[track_caller]
    pub fn annotate(&self, entity: &Value, annotations: Value) -> Value {
        self.change(&at(entity, "/annotations2"), json!({ "annotations": annotations }))
    }

    /// Gives a file new bytes, and so a new version.
    #[track_caller]
    pub fn revise(&self, file: &Value, content: &str) -> Value {
        self.change(&at(file, ""), json!({ "dataFileHandleId": self.upload("next.txt", content)["id"] }))
    }

    pub fn download(&self, file: &Value) -> Reply {
        self.repo.get(&at(file, "/file"))
    }

    pub fn try_approve(&self, requirement: i64, accessor: &Person) -> Reply {
        self.repo.post("accessApproval", json!({ "requirementId": requirement, "accessorId": accessor.id.to_string() }))
    }

    #[track_caller]
    pub fn accept(&self, requirements: &[i64]) {
        for requirement in requirements {
            self.try_approve(*requirement, self).expect(201);
        }
    }

    /// The caller's restriction level on an entity, and whether a requirement is unmet.
    #[track_caller]
    pub fn restriction(&self, entity: &Value) -> Value {
        let body = json!({ "objectId": entity["id"], "restrictableObjectType": "ENTITY" });
        let reply = self.repo.post("restrictionInformation", body).expect(200).json();
        let bundle = self.repo.post(&at(entity, "/bundle2"), json!({})).expect(200).json();
        assert_eq!(bundle["restrictionInformation"]["hasUnmetAccessRequirement"], reply["hasUnmetAccessRequirement"]);
        json!([reply["restrictionLevel"], reply["hasUnmetAccessRequirement"]])
    }
}

pub struct Study {
    pub server: Server,
    /// Owns the project and the organization `lab`.
    pub curator: Person,
    /// Holds READ and DOWNLOAD on the project.
    pub reader: Person,
    /// Of the compliance team, and in no access list.
    pub officer: Person,
    pub project: Value,
}

impl Study {
    pub fn open() -> Self {
        let server = Server::empty();
        let [curator, reader, officer] = Self::people(&server);
        let project = curator.project("Study");
        curator.grant_on_entity(&project, reader.id, &["READ", "DOWNLOAD"]);
        curator.organization("lab");
        Self { server, curator, reader, officer, project }
    }

    fn people(server: &Server) -> [Person; 3] {
        [("curator", "participant"), ("reader", "participant"), ("officer", "compliance")]
            .map(|(name, role)| Person::new(server, name, role))
    }

    pub fn crash_and_restart(self) -> Self {
        let server = self.server.crash_and_restart(&["serve"]);
        let [curator, reader, officer] = Self::people(&server);
        Self { server, curator, reader, officer, project: self.project }
    }

    /// Registers the example's schemas and its requirements 1 to 4, and binds nothing.
    pub fn with_duo() -> Self {
        let study = Self::open();
        for source in [
            include_str!("../../../fixtures/duo/file-entity.json"),
            include_str!("../../../fixtures/duo/duo.json"),
            include_str!("../../../fixtures/duo/main.json"),
        ] {
            let schema: Value = serde_json::from_str(source).unwrap();
            let name = schema["$id"].as_str().unwrap();
            study.curator.organization(name.split('-').next().unwrap());
            study.curator.register(name, schema.clone());
        }
        let made = [("Cancer", SELF_SIGN), ("Ethics", SELF_SIGN), ("Moratorium", TERMS), ("Germany", MANAGED)]
            .map(|(name, kind)| study.require(name, kind, by_annotations()));
        assert_eq!(made, [1, 2, 3, 4]);
        study
    }

    pub fn person(&self, name: &str) -> Person {
        Person::new(&self.server, name, "participant")
    }

    pub fn admin(&self) -> Person {
        Person::new(&self.server, "admin", "admin")
    }

    /// The curator's file in the project. It holds its own name.
    pub fn file(&self, name: &str, annotations: Value) -> Value {
        let file = self.curator.file(&self.project, name, name);
        self.curator.annotate(&file, annotations);
        self.curator.repo.read(&at(&file, ""))
    }

    /// Registers a schema, and binds it to the project with derivation on.
    #[track_caller]
    pub fn govern(&self, name: &str, schema: Value) {
        self.curator.register(name, schema);
        self.curator.bind(&self.project, name);
    }

    #[track_caller]
    pub fn require(&self, name: &str, kind: &str, fields: Value) -> i64 {
        self.officer.create("accessRequirement", requirement_body(name, kind, fields))["id"].as_i64().unwrap()
    }

    /// The ids of the requirements on an entity, ascending. The REST route and the OData rows must agree.
    #[track_caller]
    pub fn requirements(&self, entity: &Value) -> Vec<i64> {
        let ids = |rows: &[Value], field: &str| {
            let mut ids: Vec<_> = rows.iter().map(|row| row[field].as_i64().unwrap()).collect();
            ids.sort_unstable();
            ids
        };
        let page = self.curator.repo.read(&at(entity, "/accessRequirement"));
        let live = ids(page["results"].as_array().unwrap(), "id");
        assert_eq!(page["totalNumberOfResults"], live.len());
        let cached = self.curator.odata.rows(&format!("Entities({})/AccessRequirements", id(entity)));
        assert_eq!(ids(&cached, "ID"), live, "the OData rows differ");
        live
    }

    /// The annotations that `derivedKeys` names. The OData rows must have the same keys.
    #[track_caller]
    pub fn derived(&self, entity: &Value) -> Value {
        let keys: Vec<String> =
            serde_json::from_value(self.curator.repo.read(&at(entity, "/derivedKeys"))["keys"].take()).unwrap();
        let rows = self.curator.odata.rows(&format!("Annotations?$filter=EntityID eq {} and IsDerived", id(entity)));
        let cached: std::collections::BTreeSet<_> = rows.iter().map(|row| row["Key"].as_str().unwrap()).collect();
        assert_eq!(Vec::from_iter(cached), keys, "the OData rows differ");
        let all = self.curator.repo.read(&at(entity, "/annotations2?includeDerivedAnnotations=true"));
        keys.into_iter().map(|key| (key.clone(), all["annotations"][key].clone())).collect()
    }

    #[track_caller]
    pub fn validation(&self, entity: &Value) -> Value {
        self.curator.repo.read(&at(entity, "/schema/validation"))
    }

    /// The names of the entities that pass an OData filter, oldest first.
    #[track_caller]
    pub fn names(&self, filter: &str) -> Vec<String> {
        let rows = self.curator.odata.rows(&format!("Entities?$filter={filter}&$orderby=ID&$select=Name"));
        rows.iter().map(|row| row["Name"].as_str().unwrap().to_owned()).collect()
    }
}
