//! Reading, writing and describing a model that the engine has never heard of.

use http::Method;
use serde_json::{Value as Json, json};

use super::harbour::{Harbour, MASTER};
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(an_unrelated_model_is_written_queried_and_described);

fn an_unrelated_model_is_written_queried_and_described(dialect: SqlDialect) {
    let harbour = Harbour::new(dialect);
    assert_eq!(
        harbour.rows(MASTER, "Ships?$filter=Afloat&$select=Tons&$expand=Voyages($select=Port;$orderby=Port)"),
        json!([{"Tons": 40, "Voyages": [{"Port": "Cork"}, {"Port": "Oslo"}]}])
    );
    let links = harbour.rows(MASTER, "Ships/$ref?$top=1");
    assert_eq!(links, json!([{"@odata.id": "http://harbour.test/Ships('Dawn%2FDusk''s%20Edge')"}]));
    assert_eq!(harbour.send(MASTER, Method::DELETE, "Ships('Dawn%2FDusk''s%20Edge')", Json::Null).0, 204);
    assert_eq!(harbour.rows(MASTER, "Voyages"), json!([{"Number": 3, "ShipName": "Heron", "Port": "Oslo"}]));

    let (_, metadata) = harbour.send(MASTER, Method::GET, "$metadata", Json::Null);
    assert_eq!(metadata["Harbour"]["Ship"]["$Key"], json!(["Name"]));
    assert!(!metadata.to_string().to_lowercase().contains("scor"));

    let kittiwake =
        json!({"Name": "Kittiwake", "Voyages": [{"Number": 4, "Port": "Hull"}, {"Number": 5, "Port": "Brest"}]});
    assert_eq!(harbour.send(MASTER, Method::POST, "Ships", kittiwake).0, 201);
    assert_eq!(
        harbour.rows(MASTER, "Ships('Kittiwake')/Voyages?$select=Port"),
        json!([{"Port": "Hull"}, {"Port": "Brest"}])
    );
}
