//! The demo's study, which is the Data Use Ontology example.

use serde_json::json;

use crate::harness::Server;

#[test]
fn the_two_files_derive_27_and_29_keys_and_the_views_have_them_from_the_start() {
    let server = Server::first_demo();
    let reader = server.user("reader", "participant");
    for (name, count, requirements) in [("GermanGenomic.data", 27, 1..=4), ("USGenomic.data", 29, 1..=3)] {
        let file = &reader.rows(&format!("Entities?$filter=Name eq '{name}'&$expand=AccessRequirements"))[0];
        assert_eq!((&file["IsValid"], &file["IsLocked"]), (&json!(true), &json!(false)), "{name}");
        let ids: Vec<_> = file["AccessRequirements"].as_array().unwrap().iter().map(|row| &row["ID"]).collect();
        assert_eq!(json!(ids), json!(requirements.collect::<Vec<_>>()), "{name}");

        let derived = reader.get(&format!("/rest/12345/repo/v1/entity/syn{}/derivedKeys", file["ID"]));
        assert_eq!(derived.expect(200).json()["keys"].as_array().unwrap().len(), count, "{name}");
    }
}
