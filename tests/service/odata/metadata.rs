//! The service document and `$metadata`.

use roxmltree::{Document, Node};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::xml::{META, all, at, with};
use super::{ROOTS, each, get_with};
use crate::harness::Server;

fn names(parent: Node, element: &str, attribute: &str) -> Vec<String> {
    all(parent, element).iter().map(|node| node.attribute(attribute).unwrap().to_owned()).collect()
}

fn local(qualified: Option<&str>) -> &str {
    qualified.unwrap().trim_start_matches("Collection(").trim_end_matches(')').strip_prefix("Scorebook.").unwrap()
}

#[test]
fn every_form_of_the_service_document_lists_the_sets_of_the_metadata() {
    let server = Server::empty();
    let [v4, v3, v2] = ROOTS.map(|root| server.admin().on(root));
    let declared = |client: &crate::harness::Client| {
        let text = client.get("$metadata").expect(200).text();
        let document = Document::parse(&text).unwrap();
        names(at(document.root(), "Edmx/DataServices/Schema/EntityContainer"), "EntitySet", "Name")
    };
    let sets = declared(&v3);
    assert!(sets.contains(&"ScoringTasks".to_owned()));
    assert_eq!(declared(&v2), sets);
    let on_v4 = declared(&v4);
    assert!(sets.iter().all(|set| on_v4.contains(set)));

    for (client, context) in [(&v4, "@odata.context"), (&v3, "odata.metadata")] {
        let document = client.read("");
        assert_eq!(document[context], format!("{}$metadata", client.root));
        assert_eq!(each(&document["value"], "url"), json!(declared(client)));
        assert_eq!(client.read(client.root.trim_end_matches('/')), document);
    }
    assert_eq!(v2.read("")["d"]["EntitySets"], json!(sets));

    let reply = get_with(&v3, "", "Accept", "application/atomsvc+xml").expect(200);
    assert_eq!(reply.header("content-type"), Some("application/atomsvc+xml;charset=utf-8"));
    let text = reply.text();
    assert_eq!(names(at(Document::parse(&text).unwrap().root(), "service/workspace"), "collection", "href"), sets);
    for set in &on_v4 {
        assert!(v4.read(&format!("{set}?$top=1"))["value"].is_array());
    }
}

#[test]
fn v4_metadata_is_consistent_and_says_the_same_in_xml_and_json() {
    let server = Server::empty();
    let admin = server.admin();
    let reply = admin.get("$metadata").expect(200);
    assert_eq!(reply.header("content-type"), Some("application/xml"));
    let text = reply.text();
    let document = Document::parse(&text).unwrap();
    let schema = at(document.root(), "Edmx/DataServices/Schema");
    assert_eq!(schema.tag_name().namespace(), Some("http://docs.oasis-open.org/odata/ns/edm"));
    let json = get_with(&admin, "$metadata", "Accept", "application/json").expect(200).json();
    assert_eq!(json, admin.read("$metadata?$format=json"));
    assert_eq!(json["$EntityContainer"], "Scorebook.Container");

    for set in all(at(schema, "EntityContainer"), "EntitySet") {
        let name = local(set.attribute("EntityType"));
        let (ty, twin) = (with(schema, "EntityType", "Name", name), &json["Scorebook"][name]);
        assert_eq!(twin["$Key"], json!(names(at(ty, "Key"), "PropertyRef", "Name")));
        for property in all(ty, "Property") {
            let twin = &twin[property.attribute("Name").unwrap()];
            assert_eq!(twin["$Type"].as_str().or(Some("Edm.String")), property.attribute("Type"));
            assert_eq!(twin["$Nullable"] == true, property.attribute("Nullable") == Some("true"));
        }
        for navigation in all(ty, "NavigationProperty") {
            let (path, target) = (navigation.attribute("Name").unwrap(), local(navigation.attribute("Type")));
            assert_eq!(local(twin[path]["$Type"].as_str()), target);
            let bound = with(set, "NavigationPropertyBinding", "Path", path).attribute("Target").unwrap();
            assert_eq!(local(json["Scorebook"]["Container"][bound]["$Type"].as_str()), target);
            if let Some(partner) = navigation.attribute("Partner") {
                assert_eq!(json["Scorebook"][target][partner]["$Partner"], path);
            }
        }
    }
    let stamp = with(with(schema, "EntityType", "Name", "ScoringResult"), "Property", "Name", "ModifiedDateTime");
    assert_eq!([stamp.attribute("Type"), stamp.attribute("Precision")], [Some("Edm.DateTimeOffset"), Some("3")]);
    assert_eq!(with(schema, "EntityType", "Name", "Answer").attribute("HasStream"), Some("true"));

    let vocabularies: Vec<_> = document.descendants().filter(|node| node.tag_name().name() == "Include").collect();
    for term in document.descendants().filter_map(|node| node.attribute("Term")) {
        let vocabulary = term.rsplit_once('.').map(|(vocabulary, _)| vocabulary);
        assert!(vocabularies.iter().any(|include| include.attribute("Namespace") == vocabulary), "{term}");
    }
    let newer = get_with(&admin, "$metadata?$format=json", "OData-MaxVersion", "4.01").json();
    assert_eq!([&json["$Version"], &newer["$Version"]], ["4.0", "4.01"]);
}

#[test]
fn capabilities_tell_which_sets_take_a_post() {
    let server = Server::empty();
    let admin = server.admin();
    let container = admin.read("$metadata?$format=json")["Scorebook"]["Container"].take();
    let capability = |holder: &Value, term: &str| holder[format!("@Org.OData.Capabilities.V1.{term}")].clone();
    assert_eq!(container["@Org.OData.Core.V1.ODataVersions"], "4.0 4.01");
    assert_eq!(capability(&container, "ConformanceLevel"), "Advanced");
    assert_eq!(
        capability(&container, "BatchSupport")["SupportedFormats"],
        json!(["multipart/mixed", "application/json"])
    );
    for (name, set) in container.as_object().unwrap().iter().filter(|(_, member)| member["$Collection"] == true) {
        let is_offered = admin.post(name, json!({ "NoSuchProperty": 1 })).status != 405;
        assert_eq!(capability(set, "InsertRestrictions")["Insertable"], is_offered, "{name}");
    }
    let upsertable = |set: &str| capability(&container[set], "UpdateRestrictions")["Upsertable"].clone();
    assert_eq!(["Groups", "Questions", "ScoringTasks"].map(upsertable), [true, false, false]);
    assert_eq!(container["ScoringResults"]["@Org.OData.Core.V1.OptimisticConcurrency"], json!(["ModifiedDateTime"]));
}

#[test]
fn older_metadata_has_an_association_and_a_set_of_it_for_every_navigation() {
    let server = Server::empty();
    for (root, version, edition) in [("deliveryodata", "3.0", "2009/11"), ("odatav2", "2.0", "2008/09")] {
        // Clients send the Accept that they use for data.
        let text = get_with(&server.admin().on(root), "$metadata", "Accept", "application/json").expect(200).text();
        let document = Document::parse(&text).unwrap();
        let services = at(document.root(), "Edmx/DataServices");
        assert_eq!(services.attribute((META, "DataServiceVersion")), Some(version));
        let schema = at(services, "Schema");
        assert_eq!(schema.tag_name().namespace().unwrap(), format!("http://schemas.microsoft.com/ado/{edition}/edm"));
        let container = at(schema, "EntityContainer");
        for ty in all(schema, "EntityType") {
            for navigation in all(ty, "NavigationProperty") {
                let relationship = navigation.attribute("Relationship");
                let association = with(schema, "Association", "Name", local(relationship));
                let association_set = with(container, "AssociationSet", "Association", relationship.unwrap());
                let [from, _] = ["FromRole", "ToRole"].map(|side| {
                    let role = navigation.attribute(side).unwrap();
                    let end = with(association, "End", "Role", role).attribute("Type");
                    let set = with(association_set, "End", "Role", role).attribute("EntitySet").unwrap();
                    assert_eq!(with(container, "EntitySet", "Name", set).attribute("EntityType"), end);
                    local(end)
                });
                assert_eq!(Some(from), ty.attribute("Name"));
            }
        }
        let stamp = with(with(schema, "EntityType", "Name", "ScoringResult"), "Property", "Name", "ModifiedDateTime");
        let facets = ["Type", "Precision", "ConcurrencyMode"].map(|facet| stamp.attribute(facet).unwrap());
        assert_eq!(facets, ["Edm.DateTime", "3", "Fixed"]);
        assert_eq!(with(schema, "EntityType", "Name", "Question").attribute((META, "HasStream")), Some("true"));
    }
}

/// A generated v2 or v3 client fails on a member that it does not know. The digests are of what format 1's release serves.
#[test]
fn the_metadata_of_the_older_roots_is_as_released() {
    let server = Server::empty();
    for (root, released) in [
        ("odatav2", "424cb6d0a5d1b5fdc61d5b0f5ac39df7da9a51ce106b972174c37accd5031048"),
        ("deliveryodata", "eb633c754886c76f46262c157dbfcccef42d0434dafac0dc768ce837f3b2b7e0"),
    ] {
        let digest = Sha256::digest(server.admin().on(root).get("$metadata").expect(200).text());
        let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(digest, released, "/{root} has changed. Mark each new set, column and navigation v4_only()");
    }
}
